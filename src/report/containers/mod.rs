//! Opens archives, Office and Outlook files and signed mail, so that no reader of a format has to know about them.
//!
//! The members of an archive become parts, which `Entity::leaves` yields in its place. The MIME tree
//! itself stays as it is, and so does whatever is saved or sent from it.

mod allowance;
mod cursor;
mod deflate;
mod gzip;
mod member;
mod office;
mod opener;
mod outlook;
mod problem;
mod remarks;
mod smime;
mod tar;
mod zip;

#[cfg(any(test, fuzzing))]
pub mod bare;
#[cfg(test)]
mod tests;

pub use self::{opener::Opener, outlook::is_converted, remarks::add_warnings};
