//! Outlook's two forms of a message, .msg and winmail.dat. Both are lists of MAPI properties, which
//! `msg` and `tnef` read into a `Message`, and `mail` writes as an Internet message.

mod header;
mod mail;
mod message;
pub mod msg;
mod properties;
pub mod rich_text;
mod rtf;
pub mod tnef;

pub use self::{header::is_converted, mail::to_mail};
