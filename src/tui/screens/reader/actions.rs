//! The actions on the panes.

use crate::tui::framework::{
    action::{ActionSet, actions},
    registration::Registration,
};

actions! {
    pub enum PaneAction: "Panes and evidence", List {
        Description "pane-1" "1" "Focus the description";
        Fields "pane-2" "2" "Focus the report's fields";
        Original "pane-3" "3" "Focus the original";
        NextPane "next-pane" "tab right" "Focus the next pane";
        PreviousPane "previous-pane" "backtab left" "Focus the previous pane";
        Zoom "zoom" "z" "Give the pane the whole screen, or take that back";
        Headers "headers" "h" "Show all of the original's header, or the main fields";
        Raw "raw" "v" "Show the raw source";
        Warnings "warnings" "w" "Show all warnings, and why the mail was read as it was";
        Hops "hops" "R" "Show the Received chain as hops";
        Links "links" "L" "Show the links, defanged";
        Attachments "attachments" "A" "Show the attachments, with their SHA-256";
        SaveAttachment "save-attachment" "x" "Save an attachment in the current directory";
    }
}

pub fn registration() -> Registration {
    Registration {
        groups: vec![PaneAction::group()],
        global: Vec::new(),
    }
}
