//! Tests of the desk's work, with no screen.

mod answering;
mod bench;
mod commands;
mod customer_mail;
mod export;
mod follow_ups;
mod forwarding;
mod leaks;
mod leaving;
mod linking;
mod live_index;
mod queueing;
mod screening;
mod search;
mod triage;
