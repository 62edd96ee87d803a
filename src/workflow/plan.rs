//! A change to the desk that is ready to be stored, with the way back.

use crate::desk::Act;

#[derive(Debug, Default)]
pub struct Plan {
    pub acts: Vec<Act>,
    pub undo: Vec<Act>,
    /// What to say when it is done, and when it is undone.
    pub words: String,
    pub undo_words: String,
}
