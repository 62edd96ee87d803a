//! Working on cases. `index::cases` says which there are, and `desk::cases` what is stored about them.

pub mod actions;
pub mod casework;
pub mod storing;
