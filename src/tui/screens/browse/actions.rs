//! The list's actions.

use crate::tui::framework::{
    action::{ActionSet, Group, actions},
    registration::Registration,
};

actions! {
    /// Their keys search the text while a pane has the focus.
    pub enum ListAction: "In the list", List {
        Filter "filter" "/" "Filter as you type; Up and Down go through earlier queries";
        NextUnread "next-unread" "n" "Go to the next unread report";
    }
}

actions! {
    pub enum TriageAction: "Triage", List {
        NextReport "next-report" "J" "Go to the next report, also from a pane";
        PreviousReport "previous-report" "K" "Go to the previous report, also from a pane";
        Mark "mark" "space" "Mark or unmark; actions then apply to all that are marked";
        MarkRange "mark-range" "V" "Mark from the last mark to the cursor";
        MarkAll "mark-all" "*" "Mark all that match";
        Unmark "unmark" "U" "Clear the marks";
        Seen "seen" "s" "Toggle seen";
        Flag "flag" "F" "Toggle the flag";
        Archive "archive" "a" "Move to the archive folder";
        Trash "trash" "d" "Move to the trash folder";
        Move "move" "M" "Move to a folder";
        Undo "undo" "u" "Undo the last change to flags, folders, notes, tags, corrections or cases";
        Note "note" "N" "Add a note";
        EditNote "edit-note" "ctrl-e" "Edit a note; the history keeps what it said";
        DeleteNote "delete-note" "ctrl-x" "Delete a note; the history keeps what it said";
        Tag "tag" "t" "Add a tag";
        Untag "untag" "T" "Remove a tag";
        Correct "correct" "e" "Correct the source, category, customer, URL or time, or whether it is a complaint";
        History "history" "H" "Show notes, tags, who did what, and the source's past";
    }
}

actions! {
    pub enum Finding: "Triage", List {
        Group "group" "b" "Group by source, domain, reporter or another key";
        Overview "overview" "O" "Chart the result over time";
        PivotIp "pivot-ip" "i" "List all reports with this source IP";
        PivotDomain "pivot-domain" "D" "List all reports with this domain";
        PivotReporter "pivot-reporter" "P" "List all reports from this reporter";
        PivotOriginal "pivot-original" "=" "List all reports about this original";
        Named "named" "'" "Use a named query from the config";
        Sort "sort" "S" "Sort by a column; again to reverse";
        Columns "columns" "C" "Show or hide a column";
        Folder "folder" "c" "Change folder, or see all folders together";
    }
}

actions! {
    /// These give messages to the form, a file, a command or the clipboard.
    pub enum HandOver: "Triage", List {
        Compose "compose" "m" "Write a report about this or the marked messages, or about a URL, an address, a log or a file";
        Forward "forward" "f" "Forward the report to the customer, redacted";
        PassOn "pass-on" "ctrl-p" "Pass a complaint that is not ours on to the right desk";
        Reply "reply" "r" "Reply to the reporter";
        Export "export" "E" "Export the result to a .jsonl, .csv or .mbox file, or in the queue a case to a zip";
        Pipe "pipe" "|" "Pipe the message to a command and show its output";
        Copy "copy" "Y" "Copy a value to the clipboard, also over SSH";
        Run "run" "!" "Run an action from the config";
        Stop "stop" "X" "Stop the pipes and actions that are running";
    }
}

actions! {
    /// The queue performs this. It is declared here, since the list leads there too.
    pub enum QueueEntrance: "Cases", List {
        Cases "cases" "W" "Show the queue of cases, or go back to the list";
    }
}

actions! {
    pub enum CaseLink: "Cases", List {
        GoToCase "case" "I" "Go to the report's case in the queue";
        MoveToCase "move-to-case" ">" "Put the message in a case, or move it to another";
        ToggleAnswer "toggle-answer" "~" "Count a reply as an answer, or as none; in the queue, the case's latest";
    }
}

actions! {
    pub enum TrayAction: "Cases", List {
        Unsorted "unsorted" "Z" "List the mail in the inbox that is in no case";
        Count "count" "+" "Count the message as a complaint, with the values that were guessed";
        PdfText "pdf-text" "ctrl-t" "Show the text of the message's PDF, if the config allows that";
    }
}

/// The groups that apply whether the list or a pane has the focus.
pub fn always_active() -> [&'static Group; 5] {
    [
        TriageAction::group(),
        Finding::group(),
        HandOver::group(),
        CaseLink::group(),
        TrayAction::group(),
    ]
}

pub fn registration() -> Registration {
    let mut groups = vec![ListAction::group()];
    groups.extend(always_active());
    Registration {
        groups,
        global: Vec::new(),
    }
}

impl TriageAction {
    /// Whether its key is followed by free text.
    pub fn takes_text(self) -> bool {
        matches!(self, Self::Note | Self::Tag)
    }
}
