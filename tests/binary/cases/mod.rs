//! Cases: how events form them, and what analysts, customers and rules do to them.

mod attribution;
mod by_hand;
mod clocks;
mod confidential;
mod console;
mod conversation;
mod demo;
mod forming;
mod hosts;
mod kept;
mod lifecycle;
mod model;
mod notice_once;
mod notice_texts;
mod notices;
mod replies;
mod reply_kinds;
mod rules;
mod setup;
mod stored_replies;
mod summary;
mod told;
mod unsorted;
mod writing;
