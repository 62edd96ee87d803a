//! The page itself.

use ratatui::layout::Rect;
use regex::bytes::Regex;

use super::search::{Searchable, TextAction};
use crate::{
    present::document::Document,
    tui::{
        framework::{
            action::{Action, ActionSet, Command, Group},
            app_state::AppState,
            general::{General, Motion},
            registration::Registration,
            screen::{Context, Hint, Screen, Step, Title, hint},
        },
        widgets::{canvas::Canvas, layout, text_view::TextView},
    },
};

pub fn registration() -> Registration {
    Registration {
        groups: vec![TextAction::group()],
        global: Vec::new(),
    }
}

/// The screen below a page, whose keys for other such pages go on working.
struct ParentScreen {
    opened_by: Action,
    group: &'static Group,
}

pub struct Page {
    title: String,
    document: Document,
    view: TextView,
    pattern: Option<Regex>,
    parent: Option<ParentScreen>,
    /// An action of the screen below that works on what this page shows, and so leaves it open.
    companion: Option<Hint>,
    /// Actions of the screen below that close the page.
    ways_out: Vec<Hint>,
}

impl Page {
    pub fn new(title: impl Into<String>, document: Document) -> Self {
        Self {
            title: title.into(),
            document,
            view: TextView::default(),
            pattern: None,
            parent: None,
            companion: None,
            ways_out: Vec::new(),
        }
    }

    /// The keys of `group` close the page and go to the screen below. The key that opened it only closes it.
    pub fn passing_on(self, group: &'static Group, opened_by: impl Into<Action>) -> Self {
        Self {
            parent: Some(ParentScreen {
                opened_by: opened_by.into(),
                group,
            }),
            ..self
        }
    }

    pub fn with_ways_out(self, ways_out: Vec<Hint>) -> Self {
        Self { ways_out, ..self }
    }

    pub fn with_companion(self, companion: Hint) -> Self {
        Self {
            companion: Some(companion),
            ..self
        }
    }
}

impl Screen for Page {
    fn key_groups(&self) -> Vec<&'static Group> {
        let mut groups = vec![TextAction::group()];
        groups.extend(self.parent.as_ref().map(|parent| parent.group));
        groups.extend(self.ways_out.iter().map(|way| way.action.group));
        groups.push(General::group());
        groups
    }

    fn offers(&self, action: Action) -> bool {
        let mut ways = self.ways_out.iter();
        ways.clone().any(|way| way.action == action)
            || !ways.any(|way| way.action.group == action.group)
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        None
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        if let Some(companion) = &self.companion {
            return vec![
                hint(companion.action, companion.label),
                hint(General::Back, "back"),
            ];
        }
        let mut hints = Vec::from_iter(self.ways_out.iter().map(|way| hint(way.action, way.label)));
        hints.extend([
            hint(General::Down, "scroll"),
            hint(General::PageDown, "page"),
            hint(TextAction::Search, "search"),
            hint(TextAction::NextMatch, "next"),
            hint(General::Back, "back"),
        ]);
        hints
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        let title = canvas.frame(body, true);
        canvas.put(title, &format!(" {} ", self.title), app.theme.focus);
        let highlights: Vec<_> = self.pattern.iter().collect();
        canvas.boxed_document(body, &self.document, self.view.top, &highlights);
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        if let Some(action) = command.action.of::<TextAction>() {
            let area = layout::inside(context.app.body());
            let text = Searchable {
                document: &self.document,
                area,
                view: &mut self.view,
                pattern: &mut self.pattern,
            };
            return text.perform(action, &command.argument, context);
        }
        if self
            .parent
            .as_ref()
            .is_none_or(|parent| parent.opened_by != command.action)
        {
            context.step(Step::PassDown(command.clone()));
        }
        if self
            .companion
            .as_ref()
            .is_none_or(|companion| companion.action != command.action)
        {
            context.close();
        }
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        let area = layout::inside(context.app.body());
        self.view
            .scroll(&self.document, area, motion.rows(area.height));
    }
}
