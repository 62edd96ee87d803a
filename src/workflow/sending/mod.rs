//! Sends what is in the outbox, and does what follows an accepted message.

mod attempt;
mod background;
mod flush;
mod queueing;
mod scheduler;
mod tally;

#[cfg(test)]
mod tests;

pub use self::{
    attempt::attempt,
    background::{Order, SendingNews, keep_sending},
    flush::{FlushScope, flush},
    queueing::{queue, sent_folder},
    tally::Stop,
};
