//! Which mail is about a case that this desk has written to.
//!
//! The index keeps what each mail refers to, which depends on the mail alone. Whether that is anything of ours depends
//! on the desk, and is decided whenever it is asked.

mod accusations;
mod link;
mod references;

pub use self::{
    accusations::{notices_to_author, sort_out, sort_out_customers_own},
    link::{Link, Relation},
    references::References,
};
