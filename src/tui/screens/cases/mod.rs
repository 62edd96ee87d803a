//! The queue: the cases, the most urgent first, with the selected one's evidence and timeline below them.

mod actions;
mod columns;
mod deciding;
mod details;
mod documents;
mod draw;
mod exporting;
mod following;
mod hints;
mod screen;
mod state;
mod writing;

pub use self::{documents::CaseDocuments, screen::registration};
