//! Cases: how events form them, and what analysts, customers and rules do to them.

mod attribution;
mod clocks;
mod confidential;
mod console;
mod demo;
mod forming;
mod hosts;
mod kept;
mod lifecycle;
mod model;
mod notice_once;
mod notices;
mod replies;
mod reply_kinds;
mod rules;
mod setup;
mod stored_replies;
mod summary;
mod told;
mod unsorted;
