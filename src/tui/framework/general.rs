//! The actions that apply on every screen.

use super::action::actions;

actions! {
    pub enum General: "Moving around", List {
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
}

/// How far to move a cursor or a text. A negative number goes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Rows(isize),
    Pages(isize),
}

impl Motion {
    pub fn of(action: General) -> Option<Self> {
        match action {
            General::Down => Some(Self::Rows(1)),
            General::Up => Some(Self::Rows(-1)),
            General::PageDown => Some(Self::Pages(1)),
            General::PageUp => Some(Self::Pages(-1)),
            General::Top => Some(Self::Rows(isize::MIN)),
            General::Bottom => Some(Self::Rows(isize::MAX)),
            _ => None,
        }
    }

    /// The rows to move in a place of this height. A page keeps one row in view.
    pub fn rows(self, height: u16) -> isize {
        match self {
            Self::Rows(rows) => rows,
            Self::Pages(pages) => pages * (height as isize - 1).max(1),
        }
    }

    /// Where a cursor ends in a list of `length` entries.
    pub fn applied_to(self, cursor: usize, length: usize, height: u16) -> usize {
        cursor
            .saturating_add_signed(self.rows(height))
            .min(length.saturating_sub(1))
    }
}
