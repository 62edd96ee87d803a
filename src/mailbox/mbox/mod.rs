//! The mbox format in its common dialects: many messages in one file, each after a `From ` line.

mod header;
mod message;
mod separator;
mod span;
mod split;

pub use self::message::append;
pub(super) use self::{
    header::starts_with_field,
    message::read,
    separator::is_mbox,
    split::{has_several, list},
};
