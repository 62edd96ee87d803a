//! The demo's messages, made from the templates in assets/demo. The same time gives the same
//! messages. Each kind of mail has a file here, and a line where the demo fills its Maildir.

mod choice;
mod complaints;
mod incident;
mod junk;
mod notices;
mod replies;
mod senders;
mod template;

pub use self::{
    complaints::{earlier_reports, opening_report, reports},
    incident::Mail,
    junk::junk,
    notices::notices,
    replies::{Reaction, ReceivedNotice, reply},
};
