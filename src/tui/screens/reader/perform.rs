//! What the actions on the panes and their text do.

use ratatui::layout::Rect;

use super::{
    actions::PaneAction,
    evidence::{self, Evidence},
    panes::Pane,
    state::Reader,
};
use crate::{
    present::panes::Header,
    tui::{
        framework::{
            action::{Action, Command},
            screen::Context,
        },
        screens::page::{Searchable, TextAction},
        widgets::{menu::Choice, text_view::TextView},
    },
};

impl Reader {
    /// Performs a pane action or a text action, and ignores any other. `area` is the reader's place.
    pub fn perform(&mut self, command: &Command, area: Rect, context: &mut Context) {
        let Some(panes) = self.panes.clone() else {
            return context.fail("No message is selected");
        };
        if let Some(action) = command.action.of::<TextAction>() {
            let text = Searchable {
                document: panes.document(self.pane, self.header),
                area: self.text_area(area),
                view: &mut self.views[self.pane as usize],
                pattern: &mut self.pattern,
            };
            return text.perform(action, &command.argument, context);
        }
        let Some(action) = command.action.of::<PaneAction>() else {
            return;
        };
        // With all three in view, the first Tab enters at the edge.
        let enters = self.shows_all_panes(area) && !self.is_focused;
        match action {
            PaneAction::Description => self.focus_pane(Pane::Description),
            PaneAction::Fields => self.focus_pane(Pane::Fields),
            PaneAction::Original => self.focus_pane(Pane::Original),
            PaneAction::NextPane if enters => self.focus_pane(Pane::Description),
            PaneAction::NextPane => self.focus_pane(self.current_pane().next()),
            PaneAction::PreviousPane if enters => self.focus_pane(Pane::Original),
            PaneAction::PreviousPane => self.focus_pane(self.current_pane().previous()),
            PaneAction::Zoom => {
                self.focus();
                self.is_zoomed = !self.is_zoomed;
            }
            PaneAction::Headers => self.toggle_headers(),
            PaneAction::Raw => Evidence::Raw.open(action, panes, context),
            PaneAction::Warnings => Evidence::Warnings.open(action, panes, context),
            PaneAction::Hops => Evidence::Hops.open(action, panes, context),
            PaneAction::Links => Evidence::Links.open(action, panes, context),
            PaneAction::Attachments => Evidence::Attachments.open(action, panes, context),
            PaneAction::SaveAttachment => {
                evidence::save_attachment(&panes, &command.argument, context)
            }
        }
    }

    pub fn choices(&self, action: Action) -> Vec<Choice> {
        match (&self.panes, action.of()) {
            (Some(panes), Some(PaneAction::SaveAttachment)) => evidence::attachment_choices(panes),
            _ => Vec::new(),
        }
    }

    pub fn focus_pane(&mut self, pane: Pane) {
        self.pane = pane;
        self.is_focused = true;
    }

    fn toggle_headers(&mut self) {
        self.pane = Pane::Original;
        self.header = match self.header {
            Header::Main => Header::All,
            Header::All => Header::Main,
        };
        self.views[Pane::Original as usize] = TextView::default();
    }
}
