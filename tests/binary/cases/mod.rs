//! Cases: how events form them, and what analysts, customers and rules do to them.

mod confidential;
mod console;
mod demo;
mod forming;
mod hosts;
mod kept;
mod lifecycle;
mod notice_once;
mod notices;
mod replies;
mod rules;
mod setup;
mod stored_replies;
mod summary;
mod unsorted;
