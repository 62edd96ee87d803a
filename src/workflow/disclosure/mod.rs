//! What a customer may learn from complaints, in a notice and in a forward alike.
//!
//! `exhibits` takes from each report what its `addressee` may see, and `facts` sums that up. Before the mail leaves,
//! `premises` checks that nothing has changed since, `recipient` whom it goes to, and `note` and `attachments`
//! what the analyst has added.

mod addressee;
pub mod attachments;
mod exhibits;
pub mod facts;
pub mod note;
pub mod premises;
pub mod recipient;

pub use self::exhibits::Exhibits;
