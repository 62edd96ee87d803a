//! A change to the desk that is ready to be stored, with the way back.

use crate::desk::{
    Act,
    cases::{CaseChange, CaseId},
};

#[derive(Debug, Default)]
pub struct Plan {
    pub acts: Vec<Act>,
    pub undo: Vec<Act>,
    /// What to say when it is done, and when it is undone.
    pub words: String,
    pub undo_words: String,
}

impl Plan {
    /// Adds a change, with the entry that takes it back.
    pub fn add_to_case(&mut self, case: CaseId, change: CaseChange) {
        let act = Act::on_case(case, change);
        let retraction = Act::on_case(case, CaseChange::Retracted { entry: act.id });
        self.undo.push(Act {
            is_undo: true,
            ..retraction
        });
        self.acts.push(act);
    }
}
