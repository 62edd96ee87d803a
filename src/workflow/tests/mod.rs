//! Tests of the desk's work, with no screen.

mod answering;
mod bench;
mod commands;
mod export;
mod forwarding;
mod linking;
mod live_index;
mod queueing;
mod search;
mod triage;
