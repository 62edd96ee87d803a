//! The form as a screen: its title and hints, and what each action does.

use ratatui::layout::Rect;

use super::{
    actions::FormAction,
    draw,
    rows::{Direction, Row},
    saving::Leaving,
    state::Form,
};
use crate::{
    compose::Purpose,
    tui::{
        framework::{
            action::{Action, ActionSet, Command, Group},
            app_state::AppState,
            effect::{Lane, Services},
            general::{General, Motion},
            key::Key,
            screen::{Context, Hint, Screen, Then, Title, hint},
        },
        screens::review::{Review, ReviewAction, Reviewed, WayBack},
        widgets::canvas::Canvas,
    },
    workflow::drafts::{
        change_source,
        drafting::{self, Start, Unfit},
        recipients::Reach,
    },
};

impl Screen for Form {
    fn key_groups(&self) -> Vec<&'static Group> {
        vec![FormAction::group(), General::group()]
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        let kind = self.draft.title();
        if self.is_batch() {
            Title::plain(format!(
                "Compose {} of {}: {kind}",
                self.item + 1,
                self.draft.items.len()
            ))
        } else {
            Title::plain(format!("Compose: {kind}"))
        }
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        let mut hints = vec![
            hint(FormAction::Review, "review"),
            hint(FormAction::NextField, "next field"),
        ];
        if self.is_batch() {
            let words = if self.is_about_cases() {
                "next mail"
            } else {
                "next report"
            };
            hints.push(hint(FormAction::NextOriginal, words));
        }
        hints.extend([
            hint(General::Back, "close"),
            hint(FormAction::Editor, "editor"),
        ]);
        if self.incident().is_some() {
            hints.push(hint(FormAction::NextType, "category"));
        } else if self.is_report() {
            hints.push(hint(FormAction::NextType, "type"));
            hints.push(hint(FormAction::Redact, "redact"));
        }
        if self.has_look_ups() {
            hints.push(hint(FormAction::LookUp, "look up"));
        }
        if self.rows().contains(&Row::Stage) {
            hints.push(hint(FormAction::NextType, "stage"));
        }
        if self.rows().contains(&Row::AnswerDue) {
            hints.push(hint(FormAction::NextType, "answer due"));
        }
        hints.push(hint(General::Help, "help"));
        hints
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        draw::draw(self, &app.keymap, body, canvas);
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        if command.action == ReviewAction::RedactRemaining.into() {
            self.draft.redact_remaining = !self.draft.redact_remaining;
            self.save(context);
            return self.ask_for_review(context);
        }
        let Some(action) = command.action.of::<FormAction>() else {
            return;
        };
        // The operator is at work in the form, and so expects to come back to it.
        self.way_back_from_review = WayBack::ToForm;
        match action {
            FormAction::NextField => self.step_row(Direction::Next),
            FormAction::PreviousField => self.step_row(Direction::Previous),
            FormAction::NextOriginal => self.step_item(Direction::Next),
            FormAction::PreviousOriginal => self.step_item(Direction::Previous),
            FormAction::NextSuggestion => self.suggest(Direction::Next, context),
            FormAction::PreviousSuggestion => self.suggest(Direction::Previous, context),
            FormAction::Accept => self.accept(context),
            FormAction::Review => self.ask_for_review(context),
            FormAction::LookUp => self.look_up_all(Reach::NetworkAndLinks, context),
            FormAction::NextHop => self.change_source(change_source::next_hop, context),
            FormAction::OurRelay => self.change_source(change_source::remember_relay, context),
            FormAction::NextType if self.draft.purpose == Purpose::Message => {
                self.choose(Row::AnswerDue, Direction::Next, context)
            }
            FormAction::NextType if self.is_about_cases() => {
                self.choose(Row::Stage, Direction::Next, context)
            }
            FormAction::NextType if self.incident().is_some() => {
                self.choose(Row::Category, Direction::Next, context)
            }
            FormAction::NextType => self.choose(Row::Type, Direction::Next, context),
            FormAction::Redact => self.choose(Row::Redact, Direction::Next, context),
            FormAction::Editor => {
                context.edit(self.draft.note.clone(), Then::on(Self::take_edited_note))
            }
        }
    }

    /// The form has keys of its own for moving.
    fn move_by(&mut self, _: Motion, _: &mut Context) {}

    fn go_back(&mut self, command: &Command, context: &mut Context) {
        if self.may_leave(Leaving::Form, command, context) {
            context.close();
        }
    }

    fn may_quit(&mut self, command: &Command, context: &mut Context) -> bool {
        self.may_leave(Leaving::Console, command, context)
    }

    fn takes_text(&self) -> bool {
        true
    }

    fn type_key(&mut self, key: Key, bound: Option<Action>, context: &mut Context) -> bool {
        let is_typing = self.is_typing(key, bound);
        if is_typing {
            self.take_key(key, context);
        }
        is_typing
    }

    fn paste(&mut self, text: &str, context: &mut Context) -> bool {
        self.take_paste(text, context);
        true
    }

    fn settle(&mut self, context: &mut Context) {
        self.look_up_if_wanted(context);
        if std::mem::take(&mut self.wants_review) {
            self.way_back_from_review = WayBack::PastForm;
            self.ask_for_review(context);
        }
    }
}

impl Form {
    fn step_row(&mut self, direction: Direction) {
        let rows = self.rows();
        let present = rows.iter().position(|row| *row == self.row).unwrap_or(0);
        self.focus(rows[direction.from(present, rows.len())]);
    }

    fn step_item(&mut self, direction: Direction) {
        self.item = direction.from(self.item, self.draft.items.len());
        self.focus(self.row);
    }

    /// Enter does the next thing that is missing.
    fn accept(&mut self, context: &mut Context) {
        let lacks_recipient = self.draft.to.is_empty() && !self.is_batch();
        if self.row == Row::File && !self.file.trim().is_empty() {
            self.replace_originals(Start::FromText(self.file.clone()), context);
        } else if self.row == Row::Zone && self.problem(Row::Zone).is_none() {
            self.focus(Row::To);
        } else if self.row != Row::File && lacks_recipient && !self.suggestions().is_empty() {
            self.suggest(Direction::Next, context);
        } else {
            self.ask_for_review(context);
        }
    }

    fn first_problem(&self) -> Option<(Row, String)> {
        if self.recipients().trim().is_empty() && !self.is_for_all(Row::To) {
            return Some((Row::To, "needs an address".to_owned()));
        }
        self.rows()
            .into_iter()
            .find_map(|row| Some((row, self.problem(row)?)))
    }

    fn ask_for_review(&mut self, context: &mut Context) {
        if let Some((row, problem)) = self.first_problem() {
            self.focus(row);
            return context.fail(format!("{}: {problem}", row.label()));
        }
        let draft = self.draft.clone();
        let redact_key = context.key_for(ReviewAction::RedactRemaining);
        let now = context.app.now.clone();
        let prepare = move |services: &Services| {
            let messages = drafting::prepare_all(&services.config, &services.desk, &draft);
            Ok(messages.map(|messages| Reviewed::all(messages, &redact_key, &now)))
        };
        context.wait_for(Lane::Drafts, prepare, Then::on(Self::take_review));
    }

    fn take_review(&mut self, outcome: Result<Vec<Reviewed>, Unfit>, context: &mut Context) {
        match outcome {
            Ok(messages) => Review::open_draft(
                self.id.clone(),
                self.way_back_from_review,
                messages,
                context,
            ),
            Err(unfit) if self.is_batch() => {
                self.item = unfit.item;
                self.focus(self.row);
                context.fail(format!("Message {}: {}", unfit.item + 1, unfit.problem));
            }
            Err(unfit) => context.fail(unfit.problem),
        }
    }
}
