//! The list as a screen: where each key, command and piece of news goes.

use crossterm::event::{MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::{
    actions::{self, CaseLink, Finding, HandOver, ListAction, TrayAction, TriageAction},
    draw, folders, hints,
    overview_layout::OverviewLayout,
    state::{Browse, Marks},
};
use crate::{
    tui::{
        framework::{
            action::{Action, ActionSet, Command, Group},
            app_state::{AppState, News},
            effect::Effect,
            general::{General, Motion},
            key::Key,
            screen::{Context, Hint, Screen, Step, Title},
        },
        screens::{page::TextAction, reader::PaneAction},
        widgets::{
            canvas::Canvas,
            layout::{self, Frame},
            menu::Choice,
        },
    },
    workflow::{queries::search::Shape, triage::Restored},
};

impl Screen for Browse {
    fn key_groups(&self) -> Vec<&'static Group> {
        let mut groups = Vec::new();
        if !self.listing.is_of_rows() {
            groups.push(ListAction::group());
            groups.extend(actions::always_active());
            groups.push(General::group());
        } else if self.reader.is_focused {
            groups.extend([TextAction::group(), PaneAction::group()]);
            groups.extend(actions::always_active());
            groups.push(General::group());
        } else {
            groups.extend([General::group(), ListAction::group()]);
            groups.extend(actions::always_active());
            groups.push(PaneAction::group());
        }
        groups
    }

    /// The list's own actions work from a pane too, by name.
    fn named_groups(&self) -> Vec<&'static Group> {
        let mut groups = self.key_groups();
        groups.push(ListAction::group());
        groups
    }

    fn title(&self, app: &AppState) -> Option<Title> {
        Some(hints::title(self, app))
    }

    fn hints(&self, app: &AppState) -> Vec<Hint> {
        hints::hints(self, app)
    }

    fn status(&self, app: &AppState) -> Vec<String> {
        hints::status(self, app)
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        let areas = self.areas(body);
        match self.listing.shape {
            Shape::Rows => {
                draw::list::draw(self, app, areas.list, canvas);
                self.reader.draw(areas.panes, None, canvas);
                self.reader
                    .draw_key_to_sources(areas.panes, &app.keymap, canvas);
                self.reader
                    .draw_warnings(areas.warnings, &app.keymap, canvas);
            }
            Shape::Groups(column) => {
                draw::groups::draw(self, app, column, areas.list, canvas);
                if let Some(details) = &self.group_details {
                    draw::group_details::draw(details, areas.group_details, canvas);
                }
            }
            Shape::Overview => draw::overview::draw(self, app, areas.list, canvas),
        }
    }

    fn draw_own_prompt(&self, app: &AppState, canvas: &mut Canvas) -> bool {
        if let Some(filter) = &self.filter {
            filter.draw(&Frame::of(app.area), canvas);
        }
        self.filter.is_some()
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        if let Some(action) = command.action.of::<ListAction>() {
            match action {
                ListAction::Filter if command.argument.is_empty() => self.open_filter(),
                ListAction::Filter => self.set_query(&command.argument, context),
                ListAction::NextUnread => self.go_to_next_unread(context),
            }
        } else if let Some(action) = command.action.of::<TriageAction>() {
            self.triage(action, command, context);
        } else if let Some(action) = command.action.of::<Finding>() {
            self.find(action, &command.argument, context);
        } else if let Some(action) = command.action.of::<HandOver>() {
            self.hand_over(action, command, context);
        } else if let Some(action) = command.action.of::<CaseLink>() {
            self.follow_case_link(action, command, context);
        } else if let Some(action) = command.action.of::<TrayAction>() {
            self.perform_in_tray(action, command, context);
        } else {
            let area = self.areas(context.app.body()).panes;
            self.reader.perform(command, area, context);
        }
    }

    fn choices(&self, action: Action, app: &AppState) -> Vec<Choice> {
        if let Some(action) = action.of::<TriageAction>() {
            self.triage_choices(action, app)
        } else if let Some(action) = action.of::<Finding>() {
            self.finding_choices(action, app)
        } else if let Some(action) = action.of::<HandOver>() {
            self.hand_over_choices(action, app)
        } else {
            self.reader.choices(action)
        }
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        let areas = self.areas(context.app.body());
        if self.reader.is_focused {
            self.reader.scroll(motion, areas.panes);
        } else {
            let rows = match self.listing.shape {
                // The chart and the headings take about half of the overview.
                Shape::Overview => areas.list.height / 2,
                Shape::Rows | Shape::Groups(_) => areas.list.height.saturating_sub(1),
            };
            self.listing.move_to(motion.applied_to(
                self.listing.cursor.index,
                self.listing.len(),
                rows,
            ));
        }
    }

    fn open(&mut self, context: &mut Context) {
        if self.listing.is_of_rows() {
            self.open_report(context)
        } else {
            self.drill_in(context)
        }
    }

    /// Esc takes one step back. `q` skips the marks and the filter, and quits when no step is left.
    fn go_back(&mut self, command: &Command, context: &mut Context) {
        let is_escape = command.action == General::Back.into();
        if self.reader.is_zoomed {
            self.reader.is_zoomed = false;
        } else if self.reader.is_focused {
            self.reader.unfocus();
        } else if is_escape && !self.marks.messages.is_empty() {
            self.marks = Marks::default();
        } else if let Some(earlier) = self.earlier.pop() {
            self.listing = earlier;
            if std::mem::take(&mut self.listing.is_behind_queue) {
                self.drop_marks(context);
                context.step(Step::BringBack);
            }
            self.request(context);
        } else if is_escape {
            self.set_query("", context);
        } else {
            context.effect(Effect::Quit);
        }
    }

    fn takes_text(&self) -> bool {
        self.filter.is_some()
    }

    fn type_key(&mut self, key: Key, bound: Option<Action>, context: &mut Context) -> bool {
        let Some(filter) = self
            .filter
            .as_mut()
            .filter(|_| bound != Some(General::Suspend.into()))
        else {
            return false;
        };
        let outcome = filter.type_key(key, &self.query_history, context.app);
        self.take_filter_outcome(outcome, context);
        true
    }

    fn paste(&mut self, text: &str, context: &mut Context) -> bool {
        let Some(filter) = &mut self.filter else {
            return false;
        };
        let outcome = filter.paste(text, context.app);
        self.take_filter_outcome(outcome, context);
        true
    }

    fn point_at(&mut self, mouse: MouseEvent, context: &mut Context) {
        let position = Position::new(mouse.column, mouse.row);
        let areas = self.areas(context.app.body());
        if self.filter.is_some()
            || self.reader.focus_at(position, areas.panes)
            || !areas.list.contains(position)
        {
            return;
        }
        self.reader.is_focused = false;
        if !matches!(mouse.kind, MouseEventKind::Down(_)) {
            return;
        }
        let (_, rows) = layout::split_top(areas.list, 1);
        if let Some(overview) = &self.listing.found.overview {
            let placed = OverviewLayout::new(overview, self.listing.cursor.index, areas.list);
            if let Some(index) = placed.row_at(position) {
                self.listing.move_to(index);
            }
        } else if rows.contains(position) {
            self.listing
                .move_to(self.listing.cursor.top + usize::from(position.y - rows.y));
        }
    }

    fn is_ready_for(&self, action: Action) -> bool {
        let leaves = matches!(
            action.of(),
            Some(General::Back | General::Close | General::Quit)
        );
        if self.filter.is_some() || leaves || action == ListAction::Filter.into() {
            return true;
        }
        let needs_panes = [PaneAction::group(), TextAction::group()].contains(&action.group)
            || [Action::from(HandOver::Copy), General::Command.into()].contains(&action);
        let has_panes = self
            .listing
            .row()
            .is_none_or(|row| self.shown_row == Some(row));
        self.search.is_answered && (has_panes || !needs_panes)
    }

    fn is_in_long_wait(&self) -> bool {
        !self.search.is_answered && self.search.reads_files
    }

    fn pin_selection(&mut self, app: &AppState) {
        self.pinned = self.selection(app);
    }

    fn hear(&mut self, news: &News, context: &mut Context) {
        match news {
            News::Answer(answer) => {
                self.take_answer(answer, context.app);
                let folder_count = context.app.table.read().folders().count();
                if folder_count != self.folder_count {
                    self.folder_count = folder_count;
                    folders::refill_menu_to_open(context);
                }
            }
            News::Decisions(_) | News::Pending(_) => self.wanted_row = None,
            News::Restored(Restored::Message(message)) => match self
                .listing
                .position_of(&context.app.table.read(), *message)
            {
                Some(position) => self.listing.move_to(position),
                None => self.listing.cursor.go_to_when_listed = Some(*message),
            },
            News::Queued(_) => self.marks = Marks::default(),
            News::CaseOpened(id) => self.list_case(*id, context),
            News::TrayOpened => self.list_tray_for_queue(context),
            News::StatusMessage(_)
            | News::Restored(Restored::Case(_))
            | News::Queue(_)
            | News::Progress(_)
            | News::DeskOutage(_)
            | News::DeskRead
            | News::Viewers(_)
            | News::Fetching(_)
            | News::Theme(_) => {}
        }
    }

    fn settle(&mut self, context: &mut Context) {
        let is_first_time = self.search.ticket == 0;
        if is_first_time {
            self.request(context);
            Self::load_query_history(context);
        }
        self.follow_cursor(context);
    }
}
