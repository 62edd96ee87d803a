//! What an analyst does with the default keys, by name.

use super::bench::Bench;
use crate::{
    tui::framework::effect::Effect,
    workflow::triage::{Job, Rename},
};

/// A change to the mailbox that was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AskedFor {
    pub rename: Rename,
    pub messages: usize,
}

impl AskedFor {
    pub fn moving(messages: usize, folder: &str) -> Self {
        Self {
            rename: Rename::MoveTo(folder.into()),
            messages,
        }
    }

    pub fn archiving(messages: usize) -> Self {
        Self::moving(messages, "Archive")
    }
}

impl Bench {
    pub fn renames(&self) -> Vec<AskedFor> {
        let mut renames = Vec::new();
        for effect in &self.left {
            if let Effect::Triage(Job::Rename { targets, rename }) = effect {
                renames.push(AskedFor {
                    rename: rename.clone(),
                    messages: targets.len(),
                });
            }
        }
        renames
    }

    pub fn go_down(&mut self) -> &mut Self {
        self.press("j")
    }

    pub fn go_up(&mut self) -> &mut Self {
        self.press("k")
    }

    pub fn go_back(&mut self) -> &mut Self {
        self.press("esc")
    }

    /// Opens the report, group or entry under the cursor.
    pub fn open(&mut self) -> &mut Self {
        self.press("enter")
    }

    pub fn mark(&mut self) -> &mut Self {
        self.press("space")
    }

    pub fn mark_up_to_here(&mut self) -> &mut Self {
        self.press("V")
    }

    pub fn archive(&mut self) -> &mut Self {
        self.press("a")
    }

    pub fn undo(&mut self) -> &mut Self {
        self.press("u").carry_out_triage()
    }

    pub fn start_filter(&mut self, query: &str) -> &mut Self {
        self.press("/").type_text(query)
    }

    pub fn filter(&mut self, query: &str) -> &mut Self {
        self.start_filter(query).press("enter")
    }

    pub fn group_by_source(&mut self) -> &mut Self {
        self.press("b enter")
    }

    pub fn change_folder(&mut self, name: &str) -> &mut Self {
        self.press("c").type_text(name).press("enter")
    }

    pub fn show_all_folders(&mut self) -> &mut Self {
        self.change_folder("All")
    }

    pub fn zoom_report_pane(&mut self) -> &mut Self {
        self.press("2 z")
    }

    pub fn show_history(&mut self) -> &mut Self {
        self.press("H")
    }

    pub fn show_outbox(&mut self) -> &mut Self {
        self.press("o")
    }

    pub fn add_note(&mut self, text: &str) -> &mut Self {
        self.press("N")
            .type_text(text)
            .press("enter")
            .carry_out_triage()
    }
}
