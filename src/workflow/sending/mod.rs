//! Sends what is in the outbox, and does what follows an accepted message.
//!
//! [`queue`] puts a reviewed message there. [`attempt()`] takes one claimed entry: it asks the desk whether the mail may
//! still leave, sends it, and records the outcome. [`flush()`] makes an attempt at each waiting entry, and sums them up in
//! a `Tally`. [`keep_sending`] is the console's thread, whose `Scheduler` decides when to flush and when to pause.

mod attempt;
mod background;
mod flush;
mod queueing;
mod scheduler;
mod tally;

#[cfg(test)]
mod tests;

pub use self::{
    attempt::{Attempt, attempt},
    background::{Order, SendingNews, keep_sending},
    flush::{FlushScope, flush},
    queueing::{queue, sent_folder},
    tally::Stop,
};
