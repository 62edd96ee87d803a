//! The queue's own actions, and those of the list that work here too.

use crate::tui::{
    framework::action::{Action, actions},
    screens::{
        browse::{CaseLink, Finding, HandOver, ListAction, TrayAction, TriageAction},
        reader::PaneAction,
    },
};

actions! {
    pub enum QueueAction: "In the queue", Own {
        Take "take" "a" "Assign the case to yourself, or give up one that is yours";
        Assign "assign" "A" "Assign the case to an analyst by name";
        Unassign "unassign" "" "Leave the case to anyone";
        Resolve "resolve" "x" "Resolve the case with an outcome; a later incident reopens it";
        ResolveAndArchive "resolve-and-archive" "D" "Resolve the case, and archive its mail";
        Reopen "reopen" "X" "Put a resolved case back in the queue";
        Due "due" "e" "Set or extend the deadline; it also turns a proposed measure down for now";
        Snooze "snooze" "z" "Let the case rest until a time; a reply wakes it";
        Measure "measure" "m" "Approve the proposed measure, or apply, lift or settle one";
        Customer "customer" "c" "Show the offender's cases, measures and strikes";
        RunOnCase "run-on-case" "!" "Run an action from the config, once for the case";
        Merge "merge" "M" "Merge the case into another";
        Write "write" "w" "Write a mail in the case, to the customer, a reporter or anyone else";
        NewCase "new-case" "n" "Open a case that has no mail";
    }
}

/// An action that the list or the panes have declared, by what it means for cases. It keeps its name and its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SharedAction {
    Filter,
    Sort,
    NextCase,
    PreviousCase,
    Mark,
    MarkRange,
    MarkAll,
    Unmark,
    Undo,
    Note,
    Tag,
    Untag,
    WholeTimeline,
    Notify,
    Export,
    Reply,
    ToggleAnswer,
    Unsorted,
    NextPart,
    PreviousPart,
}

impl SharedAction {
    pub fn of(action: Action) -> Option<Self> {
        let meanings: [(Action, Self); 20] = [
            (HandOver::Export.into(), Self::Export),
            (Finding::Sort.into(), Self::Sort),
            (ListAction::Filter.into(), Self::Filter),
            (TriageAction::NextReport.into(), Self::NextCase),
            (TriageAction::PreviousReport.into(), Self::PreviousCase),
            (TriageAction::Mark.into(), Self::Mark),
            (TriageAction::MarkRange.into(), Self::MarkRange),
            (TriageAction::MarkAll.into(), Self::MarkAll),
            (TriageAction::Unmark.into(), Self::Unmark),
            (TriageAction::Undo.into(), Self::Undo),
            (TriageAction::Note.into(), Self::Note),
            (TriageAction::Tag.into(), Self::Tag),
            (TriageAction::Untag.into(), Self::Untag),
            (TriageAction::History.into(), Self::WholeTimeline),
            (HandOver::Forward.into(), Self::Notify),
            (HandOver::Reply.into(), Self::Reply),
            (CaseLink::ToggleAnswer.into(), Self::ToggleAnswer),
            (TrayAction::Unsorted.into(), Self::Unsorted),
            (PaneAction::NextPane.into(), Self::NextPart),
            (PaneAction::PreviousPane.into(), Self::PreviousPart),
        ];
        let (_, meaning) = meanings.into_iter().find(|(known, _)| *known == action)?;
        Some(meaning)
    }
}
