//! An index that keeps itself in step with the folders, and answers one standing request again whenever they change.
//!
//! Three threads do that. One watches the folders, one scans those that need it, and one is the table's only writer
//! and answers the request.

mod agenda;
mod answering;
mod handle;
mod scanning;

pub use self::{answering::News, handle::LiveIndex};
