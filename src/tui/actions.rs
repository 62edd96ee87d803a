//! The one table of named actions. Keys, hints, help, `:` and docs/keys.md all come from it.

/// Where an action applies. A screen has several contexts, and the first that binds a key wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Anywhere,
    List,
    Mailbox,
    Panes,
    Text,
    Form,
    Review,
    Outbox,
    Blocked,
}

impl Context {
    pub const TITLED: [(Self, &str); 9] = [
        (Self::Anywhere, "Moving around"),
        (Self::List, "In the list"),
        (Self::Mailbox, "Triage"),
        (Self::Panes, "Panes and evidence"),
        (Self::Text, "In a pane or a page"),
        (Self::Form, "In the form"),
        (Self::Review, "On the review screen"),
        (Self::Outbox, "In the outbox"),
        (Self::Blocked, "In the do-not-report list"),
    ];
}

pub struct Spec {
    pub action: Action,
    /// A public interface: users' configs bind keys to it.
    pub name: &'static str,
    pub context: Context,
    /// The default keys, with spaces between them.
    pub keys: &'static str,
    pub description: &'static str,
}

macro_rules! actions {
    ($($context:ident { $($variant:ident $name:literal $keys:literal $description:literal;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Action {
            $($($variant,)*)*
        }

        pub const ACTIONS: &[Spec] = &[$($(
            Spec { action: Action::$variant, name: $name, context: Context::$context, keys: $keys, description: $description },
        )*)*];
    };
}

actions! {
    Anywhere {
        Down "down" "j down" "Move or scroll down";
        Up "up" "k up" "Move or scroll up";
        PageDown "page-down" "pgdn ctrl-f" "One page down";
        PageUp "page-up" "pgup ctrl-b" "One page up";
        Top "top" "g home" "Go to the top";
        Bottom "bottom" "G end" "Go to the bottom";
        Open "open" "enter" "Open the report and mark it seen, or the group, draft or entry";
        Back "back" "esc" "Go back; in the list, clear the marks, then the filter";
        Close "close" "q" "Go back, or quit from the list";
        Quit "quit" "Q ctrl-c" "Quit";
        Help "help" "? f1" "Show this help";
        Command "command" ":" "Run an action by its name; Tab completes";
        Theme "theme" "" "Change the theme";
        Suspend "suspend" "ctrl-z" "Suspend to the shell";
        Redraw "redraw" "ctrl-l" "Draw the screen again";
    }
    List {
        Filter "filter" "/" "Filter as you type; Up and Down go through earlier queries";
        NextUnread "next-unread" "n" "Go to the next unread report";
    }
    Mailbox {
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
        Undo "undo" "u" "Undo the last change to flags, folders, notes or tags";
        Note "note" "N" "Add a note";
        EditNote "edit-note" "ctrl-e" "Edit a note; the history keeps what it said";
        DeleteNote "delete-note" "ctrl-x" "Delete a note; the history keeps what it said";
        Tag "tag" "t" "Add a tag";
        Untag "untag" "T" "Remove a tag";
        History "history" "H" "Show notes, tags and who did what";
        Group "group" "b" "Group by source, domain, reporter or another key";
        Overview "overview" "O" "Chart the result over time";
        PivotIp "pivot-ip" "i" "List all reports with this source IP";
        PivotDomain "pivot-domain" "D" "List all reports with this domain";
        PivotReporter "pivot-reporter" "P" "List all reports from this reporter";
        PivotOriginal "pivot-original" "=" "List all reports about this original";
        Named "named" "'" "Use a named query from the config";
        Sort "sort" "S" "Sort by a column; again to reverse";
        Columns "columns" "C" "Show or hide a column";
        Folder "folder" "c" "Change folder";
        Compose "compose" "m" "Write a report about this or the marked messages, or about a file";
        Forward "forward" "f" "Forward the report to the customer, redacted";
        Reply "reply" "r" "Reply to the reporter";
        Outbox "outbox" "o" "Show the outbox and the drafts";
        DoNotReport "do-not-report" "B" "Edit the do-not-report list";
        Export "export" "E" "Export the result to a .jsonl, .csv or .mbox file";
        Pipe "pipe" "|" "Pipe the message to a command and show its output";
        Copy "copy" "Y" "Copy a value to the clipboard, also over SSH";
        Run "run" "!" "Run an action from the config";
        Stop "stop" "X" "Stop the pipes and actions that are running";
    }
    Panes {
        Pane1 "pane-1" "1" "Focus the description";
        Pane2 "pane-2" "2" "Focus the report's fields";
        Pane3 "pane-3" "3" "Focus the original";
        NextPane "next-pane" "tab right" "Focus the next pane";
        PreviousPane "previous-pane" "backtab left" "Focus the previous pane";
        Zoom "zoom" "z" "Give the pane the whole screen, or take that back";
        Headers "headers" "h" "Show all of the original's header, or the main fields";
        Raw "raw" "v" "Show the raw source";
        Warnings "warnings" "w" "Show all warnings and notes";
        Hops "hops" "R" "Show the Received chain as hops";
        Links "links" "L" "Show the links, defanged";
        Attachments "attachments" "A" "Show the attachments, with their SHA-256";
        SaveAttachment "save-attachment" "x" "Save an attachment in the current directory";
    }
    Text {
        Search "search" "/" "Search the text";
        NextMatch "next-match" "n" "Go to the next match";
        PreviousMatch "previous-match" "p" "Go to the previous match";
    }
    Form {
        NextField "next-field" "tab down" "Go to the next field";
        PreviousField "previous-field" "backtab up" "Go to the previous field";
        Accept "accept" "enter" "Take the suggested recipient, load the file, or go to the review";
        Review "review" "ctrl-s" "Go to the review";
        NextSuggestion "next-suggestion" "ctrl-n" "Use the next suggested recipient";
        PreviousSuggestion "previous-suggestion" "ctrl-p" "Use the previous suggested recipient";
        LookUp "look-up" "ctrl-l" "Look recipients up by DNS and RDAP";
        NextType "next-type" "ctrl-t" "Change the feedback type";
        NextHop "next-hop" "ctrl-o" "Take Source-IP from the next hop of the Received chain";
        OurRelay "our-relay" "ctrl-y" "Remember this hop as our relay";
        Redact "redact" "ctrl-r" "Turn redaction on or off";
        Editor "editor" "ctrl-e" "Edit the note in $EDITOR";
        NextOriginal "next-original" "pgdn" "Edit the next of several reports";
        PreviousOriginal "previous-original" "pgup" "Edit the previous of several reports";
    }
    Review {
        Send "send" "y" "Send";
        Revise "revise" "e" "Go back to the form";
        RedactRemaining "redact-remaining" "r" "Redact the addresses that remain too";
        NextMessage "next-message" "] J" "Show the next of several messages";
        PreviousMessage "previous-message" "[ K" "Show the previous of several messages";
    }
    Outbox {
        Edit "edit" "e" "Take the entry back as a draft, and edit it";
        Discard "discard" "d" "Discard the entry or draft";
    }
    Blocked {
        Block "block" "a" "Add an address or a domain";
        Unblock "unblock" "d" "Remove the entry";
    }
}

impl Action {
    pub fn spec(self) -> &'static Spec {
        &ACTIONS[self as usize]
    }

    pub fn named(name: &str) -> Result<Self, String> {
        crate::text::choose(
            "action",
            name,
            &ACTIONS
                .iter()
                .map(|spec| (spec.name, spec.action))
                .collect::<Vec<_>>(),
        )
    }
}
