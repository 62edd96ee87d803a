//! The queue as a screen: how it opens, and where each key, command and piece of news goes.

use crossterm::event::{MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::{
    actions::{QueueAction, SharedAction},
    deciding, draw, following, hints,
    state::{Part, QueueScreen},
};
use crate::{
    desk::cases::CaseId,
    index::cases::Settings,
    tui::{
        framework::{
            action::{Action, ActionSet, Command, Group},
            app_state::{AppState, News},
            effect::{Effect, Lane, Services},
            general::{General, Motion},
            key::Key,
            registration::{GlobalActions, Reach, Registration},
            screen::{Context, Hint, Screen, Step, Then, Title},
        },
        screens::{
            browse::{
                CaseLink, Finding, HandOver, ListAction, QueueEntrance, TrayAction, TriageAction,
            },
            reader::PaneAction,
        },
        widgets::{
            canvas::Canvas,
            cursor::MarkSpan,
            filter_line::FilterLine,
            layout::{self, Frame},
            menu::Choice,
        },
    },
    workflow::{
        cases::storing,
        status_message::StatusMessage,
        triage::{Job, Restored},
    },
};

pub fn registration() -> Registration {
    let entrance = GlobalActions {
        actions: vec![QueueEntrance::Cases.into()],
        reach: Reach::List,
        perform: open,
    };
    Registration {
        groups: vec![QueueEntrance::group(), QueueAction::group()],
        global: vec![entrance],
    }
}

/// The argument, if there is one, is the case to go to.
fn open(command: &Command, context: &mut Context) {
    let mut queue = QueueScreen::default();
    if !command.argument.is_empty() {
        match command.argument.parse() {
            Ok(id) => queue.cursor.go_to_when_listed = Some(id),
            Err(problem) => return context.fail(problem),
        }
    }
    if !context.app.desk.is_unread {
        begin_using_cases(context);
    }
    context.push(queue);
}

fn begin_using_cases(context: &mut Context) {
    let app = context.app;
    let now = app.now.timestamp();
    if app.is_read_only || Settings::stored_beginning(app.decisions.cases(), now).is_some() {
        return;
    }
    let begin = move |services: &Services| {
        storing::begin(&services.desk, &services.config.index.cases, now)
    };
    let tell_failure = |outcome: Result<(), _>, context: &mut Context| {
        if let Err(error) = outcome {
            let words = format!("The queue may lack what analysts have done: {error}");
            context.step(Step::Say(StatusMessage::warning(words)));
        }
    };
    context.start(Lane::Own, begin, Then::always(tell_failure));
}

fn shared_groups() -> [&'static Group; 7] {
    [
        Finding::group(),
        CaseLink::group(),
        ListAction::group(),
        TriageAction::group(),
        HandOver::group(),
        PaneAction::group(),
        TrayAction::group(),
    ]
}

impl QueueScreen {
    fn perform_shared(&mut self, action: SharedAction, command: &Command, context: &mut Context) {
        match action {
            SharedAction::Filter if command.argument.is_empty() => {
                self.focus = Part::List;
                self.filter = Some(FilterLine::new(&self.query));
            }
            SharedAction::Filter => self.set_query(&command.argument, context),
            SharedAction::Sort => self.sort_by(&command.argument, context),
            SharedAction::NextCase => self.move_to(self.cursor.index + 1),
            SharedAction::PreviousCase => self.move_to(self.cursor.index.saturating_sub(1)),
            SharedAction::Mark => self.mark(MarkSpan::Row),
            SharedAction::MarkRange => self.mark(MarkSpan::FromLastMark),
            SharedAction::MarkAll => self.mark_all(),
            SharedAction::Unmark => self.marks.clear(),
            SharedAction::Undo => context.effect(Effect::Triage(Job::Undo)),
            SharedAction::Note => self.note(command, context),
            SharedAction::Tag => self.tag(command, context),
            SharedAction::Untag => self.untag(command, context),
            SharedAction::WholeTimeline => self.open_whole_timeline(context),
            SharedAction::Notify => self.notify(command, context),
            SharedAction::Export => self.export(command, context),
            SharedAction::Reply => self.reply(command, context),
            SharedAction::ToggleAnswer => self.toggle_answer(command, context),
            SharedAction::Unsorted => self.open_tray(context),
            SharedAction::NextPart => self.focus = self.focus.next(),
            SharedAction::PreviousPart => self.focus = self.focus.previous(),
        }
    }

    fn open_tray(&mut self, context: &mut Context) {
        self.stop_following(context);
        context.step(Step::StandAside);
        context.step(Step::Tell(News::TrayOpened));
    }

    fn close(&mut self, context: &mut Context) {
        self.stop_following(context);
        context.close();
    }
}

impl Screen for QueueScreen {
    fn key_groups(&self) -> Vec<&'static Group> {
        let mut groups = vec![
            QueueAction::group(),
            General::group(),
            QueueEntrance::group(),
        ];
        groups.extend(shared_groups());
        groups
    }

    fn offers(&self, action: Action) -> bool {
        !shared_groups().contains(&action.group) || SharedAction::of(action).is_some()
    }

    fn stands_in_for_the_list(&self) -> bool {
        true
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        Some(hints::title(self))
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        hints::hints(self)
    }

    fn status(&self, app: &AppState) -> Vec<String> {
        hints::status(self, app)
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        draw::draw(self, app, body, canvas);
    }

    fn draw_own_prompt(&self, app: &AppState, canvas: &mut Canvas) -> bool {
        if let Some(filter) = &self.filter {
            filter.draw(&Frame::of(app.area), canvas);
        }
        self.filter.is_some()
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        if let Some(action) = command.action.of::<QueueAction>() {
            self.act(action, command, context);
        } else if let Some(action) = SharedAction::of(command.action) {
            self.perform_shared(action, command, context);
        } else if command.action == QueueEntrance::Cases.into() {
            self.close(context);
            if !command.argument.is_empty() {
                open(command, context);
            }
        }
    }

    fn choices(&self, action: Action, app: &AppState) -> Vec<Choice> {
        match SharedAction::of(action) {
            Some(SharedAction::Tag | SharedAction::Untag) => deciding::all_tags(app),
            None if action == QueueAction::Assign.into() => deciding::analysts(app),
            Some(SharedAction::Sort) => following::sort_choices(),
            None if matches!(
                action.of(),
                Some(QueueAction::Resolve | QueueAction::ResolveAndArchive)
            ) =>
            {
                deciding::outcomes()
            }
            None if action == QueueAction::Measure.into() => app
                .config
                .measures
                .keys()
                .map(|name| Choice::new(name, ""))
                .collect(),
            Some(_) | None => Vec::new(),
        }
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        let areas = self.areas(context.app.body());
        let (text, area) = match (self.focus, &mut self.details) {
            (Part::Evidence, Some(details)) => (&mut details.evidence, areas.evidence),
            (Part::Timeline, Some(details)) => (&mut details.timeline, areas.timeline),
            (Part::Evidence | Part::Timeline, None) => return,
            (Part::List, _) if matches!(motion, Motion::Rows(-1)) && self.cursor.index == 0 => {
                self.is_on_tray = true;
                return;
            }
            (Part::List, _) if matches!(motion, Motion::Rows(1)) && self.is_on_tray => {
                return self.move_to(0);
            }
            (Part::List, _) => {
                let height = areas.list.height.saturating_sub(1);
                return self.move_to(motion.applied_to(
                    self.cursor.index,
                    self.rows().len(),
                    height,
                ));
            }
        };
        let area = layout::inside(area);
        text.view
            .scroll(&text.document, area, motion.rows(area.height));
    }

    fn open(&mut self, context: &mut Context) {
        if let Some(id) = self.current() {
            self.cursor.is_anchored = true;
            self.stop_following(context);
            context.step(Step::StandAside);
            context.step(Step::Tell(News::CaseOpened(id)));
        } else {
            self.open_tray(context);
        }
    }

    /// Esc takes one step back. `q` skips the marks and the filter.
    fn go_back(&mut self, command: &Command, context: &mut Context) {
        let is_escape = command.action == General::Back.into();
        if self.focus != Part::List {
            self.focus = Part::List;
        } else if is_escape && !self.marks.is_empty() {
            self.marks.clear();
        } else if is_escape && !self.query.is_empty() {
            self.set_query("", context);
        } else {
            self.close(context);
        }
    }

    fn takes_text(&self) -> bool {
        self.filter.is_some()
    }

    fn type_key(&mut self, key: Key, bound: Option<Action>, context: &mut Context) -> bool {
        let suspends = bound == Some(General::Suspend.into());
        let Some(filter) = self.filter.as_mut().filter(|_| !suspends) else {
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
        if self.filter.is_some() {
            return;
        }
        let position = Position::new(mouse.column, mouse.row);
        let areas = self.areas(context.app.body());
        let (_, rows) = layout::split_top(areas.list, 1);
        if areas.evidence.contains(position) {
            self.focus = Part::Evidence;
        } else if areas.timeline.contains(position) {
            self.focus = Part::Timeline;
        } else if areas.tray.contains(position) && matches!(mouse.kind, MouseEventKind::Down(_)) {
            self.focus = Part::List;
            self.is_on_tray = true;
        } else if rows.contains(position) {
            self.focus = Part::List;
            if matches!(mouse.kind, MouseEventKind::Down(_)) {
                self.move_to(self.cursor.top + usize::from(position.y - rows.y));
            }
        }
    }

    /// Until all folders are read, a case may lack reports and the order may be wrong. So only looking goes on.
    fn is_ready_for(&self, action: Action) -> bool {
        let leaves = action == QueueEntrance::Cases.into()
            || matches!(
                action.of(),
                Some(General::Back | General::Close | General::Quit)
            );
        if self.filter.is_some() || leaves || action == ListAction::Filter.into() {
            return true;
        }
        // No answer is coming, and no key can act on a case.
        if self.are_cases_unknown {
            return true;
        }
        let only_looks = [General::group(), PaneAction::group()].contains(&action.group)
            && action != General::Command.into();
        self.search.is_answered && (only_looks || self.is_all_read())
    }

    fn is_in_long_wait(&self) -> bool {
        let is_searching = !self.search.is_answered && !self.query.is_empty();
        let is_reading = self.answer.is_some() && !self.is_all_read();
        is_searching || is_reading || self.waits_for_desk
    }

    fn pin_selection(&mut self, _: &AppState) {
        self.pinned = self.selection();
    }

    fn open_case(&self) -> Option<CaseId> {
        self.current()
    }

    fn hear(&mut self, news: &News, context: &mut Context) {
        match news {
            News::Queue(answer) => self.take_answer(answer, context),
            News::Restored(Restored::Case(id)) => self.return_to(*id),
            News::DeskRead => begin_using_cases(context),
            News::Queued(cases) => {
                self.marks.clear();
                if !cases.all.is_empty() {
                    deciding::mark_mail_as_seen(cases.all.clone(), context);
                }
                if !cases.notified.is_empty() {
                    self.move_past(&cases.notified);
                }
            }
            _ => {}
        }
    }

    fn settle(&mut self, context: &mut Context) {
        let desk = &context.app.desk;
        self.waits_for_desk = desk.is_unread;
        self.are_cases_unknown = desk.outage_from_the_start().is_some();
        if self.search.ticket.is_none() {
            self.request(context);
        }
        if self.is_tray_selected() {
            self.focus = Part::List;
        }
        let list = self.areas(context.app.body()).list;
        let height = usize::from(list.height).saturating_sub(1).max(1);
        self.cursor.scroll_into_view(height, self.rows().len());
        self.load_details_if_needed(context);
    }
}
