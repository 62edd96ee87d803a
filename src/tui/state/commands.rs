//! Runs a named action, whether it came from a key, `:` or a picker.

use super::{
    Screen, State,
    event::{Effect, Errand, Leaving},
    prompt::Purpose,
    reader::Page,
};
use crate::mailbox::Kind;
use crate::tui::{
    actions::{Action, Context},
    help, layout,
};

impl State {
    /// The list's actions work from a pane too, by name, and the do-not-report list can be added to from anywhere.
    pub(super) fn allows(&self, action: Action) -> bool {
        let context = action.spec().context;
        self.contexts().contains(&context)
            || (context == Context::List && self.screens.is_empty())
            || action == Action::Block
    }

    pub(super) fn perform(&mut self, action: Action, argument: &str) {
        let spec = action.spec();
        if !self.allows(action) {
            return self.fail(format!("{} does not apply on this screen", spec.name));
        }
        if argument.is_empty() && self.ask_for_argument(action) {
            return;
        }
        match spec.context {
            Context::Anywhere => self.anywhere(action, argument),
            Context::List | Context::Mailbox => self.browse(action, argument),
            Context::Panes => self.in_panes(action, argument),
            Context::Text => self.in_text(action, argument),
            Context::Form => self.in_form(action),
            Context::Review => self.in_review(action),
            Context::Outbox => self.in_outbox(action, argument),
            Context::Blocked => self.in_blocked(action, argument),
        }
    }

    /// Opens the picker or the prompt that an action needs, and says whether it needs one.
    fn ask_for_argument(&mut self, action: Action) -> bool {
        if action == Action::Folder
            && self
                .folder
                .as_ref()
                .is_some_and(|folder| folder.mailbox.kind != Kind::Maildir)
        {
            self.say("Only a Maildir has folders");
            return true;
        } else if action == Action::Move && self.refuses_change() {
            return true;
        } else if matches!(
            action,
            Action::Note | Action::Tag | Action::Untag | Action::Pipe | Action::Move | Action::Run
        ) {
            self.pinned = self.targets();
            if self.pinned.is_none() {
                return true;
            }
        }
        let label = match action {
            Action::Note => "Note",
            Action::Tag => "Tag",
            Action::Pipe => "Pipe to",
            Action::Export => "Export to (.jsonl, .csv or .mbox)",
            Action::Block => "Never report to (address or domain)",
            _ => return self.open_picker(action),
        };
        self.open_prompt(Purpose::Argument(action, label), "");
        true
    }

    fn anywhere(&mut self, action: Action, argument: &str) {
        let page = self.page_height() as isize;
        match action {
            Action::Down => self.move_by(1),
            Action::Up => self.move_by(-1),
            Action::PageDown => self.move_by(page),
            Action::PageUp => self.move_by(-page),
            Action::Top => self.move_by(isize::MIN),
            Action::Bottom => self.move_by(isize::MAX),
            Action::Open => match self.screens.last() {
                None => self.open(),
                Some(Screen::Outbox { .. }) => self.in_outbox(action, ""),
                Some(_) => {}
            },
            Action::Back | Action::Close
                if matches!(self.screens.last(), Some(Screen::Form(_))) =>
            {
                self.leave(Leaving::Form, argument)
            }
            Action::Back | Action::Close => {
                if !self.back(action) && action == Action::Close {
                    self.effects.push(Effect::Quit);
                }
            }
            Action::Quit => self.leave(Leaving::Console, argument),
            Action::Help => self.screens.push(Screen::Page(Page::new(
                "Help",
                help::page(&self.keymap, &self.config, self.contexts()),
            ))),
            Action::Command => {
                self.pinned = self.selection();
                self.open_prompt(Purpose::Command, argument);
            }
            Action::Theme => self
                .effects
                .push(Effect::Errand(Errand::LoadTheme(argument.into()))),
            Action::Suspend => self.effects.push(Effect::Suspend),
            _ => self.effects.push(Effect::Redraw),
        }
    }

    /// Takes one step back, and says whether there was one to take.
    fn back(&mut self, action: Action) -> bool {
        let is_page = matches!(self.screens.last(), Some(Screen::Page(_)));
        if let Some(reader) = self
            .reader_mut()
            .filter(|reader| reader.is_zoomed && !is_page)
        {
            reader.is_zoomed = false;
        } else if !self.screens.is_empty() {
            self.screens.pop();
        } else if self.reader.is_focused {
            self.reader.unfocus();
        } else if !self.marks.is_empty() && action == Action::Back {
            self.marks = Default::default();
        } else if let Some(earlier) = self.earlier.pop() {
            self.listing = earlier;
            self.request();
        } else if !self.listing.query.is_empty() && action == Action::Back {
            self.set_query("");
        } else {
            return false;
        }
        true
    }

    fn page_height(&self) -> usize {
        let area = match self.screens.last() {
            None if !self.reader.is_focused => layout::split_top(self.browse_layout()[0], 1).1,
            _ => self.text_area(),
        };
        usize::from(area.height).saturating_sub(1).max(1)
    }

    /// Moves whatever has the focus: a cursor, or text.
    pub(super) fn move_by(&mut self, rows: isize) {
        let moved = |cursor: usize, length: usize| {
            cursor
                .saturating_add_signed(rows)
                .min(length.saturating_sub(1))
        };
        if let Some(picker) = &mut self.picker {
            picker.cursor = moved(picker.cursor, picker.choices.len());
            return;
        }
        match self.screens.last_mut() {
            Some(Screen::Outbox { cursor }) => *cursor = moved(*cursor, self.outbox.len()),
            Some(Screen::Blocked { cursor }) => *cursor = moved(*cursor, self.blocked.len()),
            Some(Screen::Form(_)) => {}
            None if !self.reader.is_focused && !self.listing.is_overview() => self
                .listing
                .move_to(moved(self.listing.cursor, self.listing.len())),
            _ => self.scroll(rows),
        }
    }
}
