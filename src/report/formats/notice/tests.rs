//! Notices
