//! Sends what is in the outbox, and does what follows an accepted message.

mod attempt;
mod flush;
mod queueing;
mod scheduler;
mod tally;

#[cfg(test)]
mod tests;

pub use self::{
    attempt::attempt,
    flush::{Patience, flush},
    queueing::{queue, sent_folder},
    scheduler::Scheduler,
    tally::{Stop, Tally},
};
