//! An index that keeps itself in step with the folders, and answers its standing requests again whenever they change.
//! There is one for the list, and one for the queue of cases while that is open.
//!
//! Three threads do that. One watches the folders, one scans those that need it, and one is the table's only writer
//! and answers the requests.

mod agenda;
mod answering;
mod handle;
mod scanning;

pub use self::{answering::News, handle::LiveIndex};
