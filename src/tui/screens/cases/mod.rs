//! The queue: the cases, the most urgent first, with the selected one's evidence and timeline below them.
//!
//! `state::QueueScreen` holds the index's latest answer, which `following` asks for. `screen` sends each command to
//! `deciding`, `writing` or `exporting`. A decision is planned on the desk's lane, and then stored as a triage job, so
//! that it can be undone. `details` loads the two panes of the case under the cursor.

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
