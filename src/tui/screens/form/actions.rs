//! The form's actions.

use crate::tui::framework::{
    action::{ActionSet, actions},
    registration::Registration,
};

actions! {
    pub enum FormAction: "In the form", Own {
        NextField "next-field" "tab down" "Go to the next field";
        PreviousField "previous-field" "backtab up" "Go to the previous field";
        Accept "accept" "enter" "Take the suggested recipient, load the file, or go to the review; in the note, start a line";
        Review "review" "ctrl-s" "Go to the review";
        NextSuggestion "next-suggestion" "ctrl-n" "Use the next suggested recipient";
        PreviousSuggestion "previous-suggestion" "ctrl-p" "Use the previous suggested recipient";
        LookUp "look-up" "ctrl-l" "Look recipients up by DNS and RDAP";
        NextHop "next-hop" "ctrl-o" "Take Source-IP from the next hop of the Received chain";
        OurRelay "our-relay" "ctrl-y" "Remember this hop as our relay";
        NextType "next-type" "ctrl-t" "Change the feedback type";
        Redact "redact" "ctrl-r" "Turn redaction on or off";
        Editor "editor" "ctrl-e" "Edit the note in $EDITOR";
        NextOriginal "next-original" "pgdn" "Edit the next of several reports";
        PreviousOriginal "previous-original" "pgup" "Edit the previous of several reports";
    }
}

pub fn registration() -> Registration {
    Registration {
        groups: vec![FormAction::group()],
        global: Vec::new(),
    }
}
