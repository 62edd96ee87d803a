//! The review's state, actions and drawing.

use std::sync::Arc;

use crossterm::event::MouseEvent;
use ratatui::layout::{Margin, Position, Rect};
use regex::bytes::Regex;

use super::summary::Reviewed;
use crate::{
    compose::NAME_MARK,
    desk::cases::CaseId,
    present::panes::Header,
    text,
    tui::{
        framework::{
            action::{Action, ActionSet, Command, Group, actions},
            app_state::{AppState, News, QueuedCases},
            effect::{Effect, Lane, Services},
            general::{General, Motion},
            registration::Registration,
            screen::{Context, Hint, Screen, Step, Then, Title, hint},
        },
        screens::{
            page::TextAction,
            reader::{Author, Pane, PaneAction, Reader},
        },
        widgets::{canvas::Canvas, layout, menu::Choice, wrap::Wrapped},
    },
    workflow::{
        drafts::{composing::Ready, drafting},
        sending,
    },
};

actions! {
    pub enum ReviewAction: "On the review screen", Own {
        Send "send" "y" "Send";
        Revise "revise" "e" "Go back to the form";
        RedactRemaining "redact-remaining" "r" "Redact the addresses that remain too";
        NextMessage "next-message" "] J" "Show the next of several messages";
        PreviousMessage "previous-message" "[ K" "Show the previous of several messages";
    }
}

pub fn registration() -> Registration {
    Registration {
        groups: vec![ReviewAction::group()],
        global: Vec::new(),
    }
}

/// Opens the form on the outbox entry with this id.
pub type EditEntry = fn(String, &mut Context);

/// Where Esc leads from the review of a draft.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WayBack {
    ToForm,
    /// The form went on to the review by itself, so the operator came from the screen below it.
    PastForm,
}

enum Origin {
    /// The form of this draft is the screen below.
    Draft {
        id: String,
        way_back: WayBack,
    },
    Outbox {
        id: String,
        edit: EditEntry,
    },
}

pub struct Review {
    origin: Origin,
    /// At least one.
    messages: Vec<Reviewed>,
    index: usize,
    reader: Reader,
    /// Matches what redaction put in.
    redactions: Option<Regex>,
}

pub fn open_queued(id: String, edit: EditEntry, context: &mut Context) {
    let now = context.app.now.clone();
    let origin = Origin::Outbox {
        id: id.clone(),
        edit,
    };
    let read = move |services: &Services| {
        let outbox = services.config.outbox();
        let claim = drafting::claim(&outbox, &id)?;
        Ok(Reviewed::queued(&claim.entry, outbox.message(&id)?, &now))
    };
    context.wait_for(
        Lane::Drafts,
        read,
        Then::always(|message, context| Review::open(origin, vec![message], context)),
    );
}

impl Review {
    /// Opens over the form of the draft.
    pub fn open_draft(
        id: String,
        way_back: WayBack,
        messages: Vec<Reviewed>,
        context: &mut Context,
    ) {
        Self::open(Origin::Draft { id, way_back }, messages, context);
    }

    fn open(origin: Origin, messages: Vec<Reviewed>, context: &mut Context) {
        // A `y` typed before the review could be seen is not a yes to it.
        context.step(Step::DropTypedKeys);
        if messages.is_empty() {
            return;
        }
        let first_blocked = messages.iter().position(Reviewed::is_blocked);
        let mut review = Self {
            origin,
            messages,
            index: 0,
            reader: Reader::new(Author::Us),
            redactions: None,
        };
        review.reader.focus_pane(Pane::Description);
        review.show(first_blocked.unwrap_or(0));
        context.push(review);
    }

    fn show(&mut self, index: usize) {
        self.index = index % self.messages.len();
        let message = &self.messages[self.index];
        self.reader.show(Arc::clone(&message.panes));
        let tokens = message
            .ready
            .as_ref()
            .map(|ready| &ready.composed.tokens)
            .filter(|tokens| !tokens.is_empty());
        self.redactions = tokens.and_then(|tokens| {
            Regex::new(&format!(
                "{}|{}",
                tokens.join("|"),
                regex::escape(NAME_MARK)
            ))
            .ok()
        });
        if self.redactions.is_some() {
            self.reader.header = Header::All;
        }
    }

    /// The summary gets as many rows as it needs, and the panes the rest.
    fn split(&self, body: Rect) -> (Rect, Rect) {
        const FEWEST_PANE_ROWS: u16 = 6;
        let summary = Wrapped {
            document: &self.messages[self.index].summary,
            width: body.width.saturating_sub(2).into(),
        };
        let room = if self.reader.is_zoomed {
            0
        } else {
            body.height.saturating_sub(FEWEST_PANE_ROWS)
        };
        layout::split_top(body, summary.rows(0).take(room.into()).count() as u16)
    }

    fn reader_area(&self, context: &Context) -> Rect {
        let (_, panes) = self.split(context.app.body());
        panes
    }

    fn send(&self, context: &mut Context) {
        match &self.origin {
            Origin::Outbox { id, .. } => {
                context.effect(Effect::Send(sending::Order::Again(id.clone())));
                context.close();
                context.say("Sending…");
            }
            Origin::Draft { id, .. } => self.queue(id.clone(), context),
        }
    }

    fn queue(&self, draft_id: String, context: &mut Context) {
        let allowed = self.messages.iter().filter(|message| !message.is_blocked());
        let allowed: Vec<_> = allowed
            .filter_map(|message| message.ready.clone())
            .collect();
        if allowed.is_empty() {
            let ready = self.messages[self.index].ready.as_ref();
            let reason = match ready.and_then(|ready| ready.checks.first()) {
                Some(check) if check.name != "do-not-report" => &check.message,
                _ => "the recipient is on the do-not-report list",
            };
            return context.fail(format!("Not sent: {reason}"));
        }
        let cases = cases_of(&allowed);
        let may_file_beside = !context.app.is_read_only;
        let queue = move |services: &Services| {
            let folders = services.archive.folders();
            let mailbox = folders
                .first()
                .filter(|_| may_file_beside)
                .map(|folder| folder.mailbox.path.as_path());
            drafting::queue_all(&services.config, &draft_id, &allowed, mailbox)?;
            Ok(allowed.len())
        };
        let leave = |count: usize, context: &mut Context| {
            // The review and its form.
            context.step(Step::CloseTop(2));
            context.step(Step::Tell(News::Queued(cases)));
            context.effect(Effect::Send(sending::Order::Flush));
            context.say(format!("Sending {}…", text::counted(count, "message")));
        };
        context.wait_for(Lane::Drafts, queue, Then::always(leave));
    }

    /// The form changes its draft and asks for the review again, so that what is sent is always what was shown.
    fn redact_remaining(&self, command: &Command, context: &mut Context) {
        let mut all = self
            .messages
            .iter()
            .filter_map(|message| message.ready.as_ref());
        let Some(draft) = all.clone().next().map(|ready| &ready.draft) else {
            let key = context.key_for(ReviewAction::Revise);
            return context.fail(format!(
                "A queued message cannot change; {key} makes it a draft again"
            ));
        };
        if !draft.redact {
            return context.fail("Redaction is off; turn it on in the form first");
        }
        if !draft.redact_remaining && all.all(|ready| ready.composed.remaining.is_empty()) {
            return context.say("No other address was found in the message");
        }
        context.step(Step::PassDown(command.clone()));
        context.close();
    }
}

fn cases_of(messages: &[Ready]) -> QueuedCases {
    let mut cases = QueuedCases::default();
    for mail in messages.iter().filter_map(|ready| ready.draft.case_mail()) {
        cases.all.extend(mail.case.parse::<CaseId>());
        let notified = mail.notice.iter().flat_map(|notice| &notice.cases);
        cases
            .notified
            .extend(notified.flat_map(|id| id.parse::<CaseId>()));
    }
    cases.all.extend(&cases.notified);
    cases
}

impl Screen for Review {
    fn key_groups(&self) -> Vec<&'static Group> {
        vec![
            ReviewAction::group(),
            TextAction::group(),
            PaneAction::group(),
            General::group(),
        ]
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        match self.messages.len() {
            1 => Title::plain("Review: this is the message as it would leave"),
            count => Title::plain(format!(
                "Review {} of {count}: nothing is sent yet",
                self.index + 1
            )),
        }
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        let is_batch = self.messages.len() > 1;
        let mut hints = Vec::new();
        if !self.messages.iter().all(Reviewed::is_blocked) {
            hints.push(hint(
                ReviewAction::Send,
                if is_batch { "send all" } else { "send" },
            ));
        }
        if is_batch {
            hints.push(hint(ReviewAction::NextMessage, "next message"));
        }
        hints.extend([
            hint(ReviewAction::Revise, "edit"),
            hint(PaneAction::NextPane, "pane"),
        ]);
        if !is_batch {
            hints.extend([
                hint(General::Down, "scroll"),
                hint(PaneAction::Headers, "headers"),
            ]);
        }
        hints.extend([
            hint(PaneAction::Raw, "raw"),
            hint(General::Back, "back"),
            hint(General::Help, "help"),
        ]);
        hints
    }

    fn draw(&self, _: &AppState, body: Rect, canvas: &mut Canvas) {
        let (summary, panes) = self.split(body);
        canvas.document(
            summary.inner(Margin::new(1, 0)),
            &self.messages[self.index].summary,
            0,
            &[],
        );
        self.reader.draw(panes, self.redactions.as_ref(), canvas);
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        match command.action.of() {
            Some(ReviewAction::Send) => self.send(context),
            Some(ReviewAction::Revise) => {
                context.close();
                if let Origin::Outbox { id, edit } = &self.origin {
                    edit(id.clone(), context);
                }
            }
            Some(ReviewAction::RedactRemaining) => self.redact_remaining(command, context),
            Some(ReviewAction::NextMessage | ReviewAction::PreviousMessage)
                if self.messages.len() == 1 =>
            {
                context.say("This is the only message");
            }
            Some(ReviewAction::NextMessage) => self.show(self.index + 1),
            Some(ReviewAction::PreviousMessage) => self.show(self.index + self.messages.len() - 1),
            None => self
                .reader
                .perform(command, self.reader_area(context), context),
        }
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        self.reader.scroll(motion, self.reader_area(context));
    }

    fn go_back(&mut self, command: &Command, context: &mut Context) {
        if std::mem::take(&mut self.reader.is_zoomed) {
            return;
        }
        context.close();
        if let Origin::Draft { way_back, .. } = self.origin
            && way_back == WayBack::PastForm
        {
            // The form closes itself, since it may have a draft to save first.
            context.step(Step::Perform(command.clone()));
        }
    }

    fn point_at(&mut self, mouse: MouseEvent, context: &mut Context) {
        self.reader.focus_at(
            Position::new(mouse.column, mouse.row),
            self.reader_area(context),
        );
    }

    fn choices(&self, action: Action, _: &AppState) -> Vec<Choice> {
        self.reader.choices(action)
    }
}
