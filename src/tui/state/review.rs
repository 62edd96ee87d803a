//! The review screen: the very messages that would leave, and the only place from which mail does.

use std::sync::Arc;

use ratatui::layout::Rect;
use regex::bytes::Regex;

use super::{
    Awaited, Screen, State,
    event::{Effect, Writing},
    reader::Reader,
    reviewed::{Outgoing, Reviewed},
};
use crate::{
    compose::NAME_MARK,
    present::panes::Header,
    text,
    tui::{actions::Action, layout, wrap::Wrapped},
    workflow::composing::Ready,
};

pub struct Review {
    pub messages: Vec<Reviewed>,
    pub index: usize,
    pub reader: Reader,
    /// Matches what redaction put in.
    pub changes: Option<Regex>,
}

impl Review {
    /// The summary, with as many rows as it needs, and the panes.
    pub fn layout(&self, area: Rect) -> [Rect; 2] {
        let [_, body, _] = layout::frame(area);
        let summary = Wrapped {
            document: &self.messages[self.index].summary,
            width: usize::from(body.width.saturating_sub(2)),
        };
        let height = if self.reader.is_zoomed {
            0
        } else {
            summary
                .rows(0)
                .take(usize::from(body.height.saturating_sub(6)))
                .count()
        };
        layout::split_top(body, height as u16).into()
    }

    fn show(&mut self, index: usize) {
        self.index = index % self.messages.len();
        let message = &self.messages[self.index];
        self.reader.show(Arc::clone(&message.panes), false);
        self.changes = match &message.outgoing {
            Outgoing::New(ready) if !ready.composed.tokens.is_empty() => Regex::new(&format!(
                "{}|{}",
                ready.composed.tokens.join("|"),
                regex::escape(NAME_MARK)
            ))
            .ok(),
            _ => None,
        };
        if self.changes.is_some() {
            self.reader.header = Header::All;
        }
    }
}

impl State {
    pub(super) fn open_review(&mut self, mut messages: Vec<Reviewed>) {
        // A `y` typed before the review could be seen is not a yes to it.
        self.held.clear();
        self.arrived(Awaited::Screen);
        let redact_key = self.key_for(Action::RedactRemaining);
        for message in &mut messages {
            message.offer_to_redact_remaining(&redact_key);
        }
        if !messages.is_empty() {
            let mut review = Review {
                messages,
                index: 0,
                reader: Reader {
                    is_focused: true,
                    pane: 0,
                    ..Reader::default()
                },
                changes: None,
            };
            review.show(
                review
                    .messages
                    .iter()
                    .position(Reviewed::is_blocked)
                    .unwrap_or(0),
            );
            self.screens.push(Screen::Review(Box::new(review)));
        }
    }

    pub(super) fn in_review(&mut self, action: Action) {
        let [.., under, Screen::Review(review)] = self.screens.as_mut_slice() else {
            return;
        };
        match (action, under, &review.messages[0].outgoing) {
            (Action::NextMessage, ..) => review.show(review.index + 1),
            (Action::PreviousMessage, ..) => review.show(review.index + review.messages.len() - 1),
            (Action::Send, _, Outgoing::Queued(id)) => {
                self.effects.push(Effect::SendAgain(id.clone()));
                self.screens.pop();
                self.say("Sending…");
            }
            (Action::Send, Screen::Form(form), _) => {
                let allowed =
                    review
                        .messages
                        .iter()
                        .filter_map(|message| match &message.outgoing {
                            Outgoing::New(ready) if !ready.is_blocked() => {
                                Some(Ready::clone(ready))
                            }
                            _ => None,
                        });
                match (form.id.clone(), allowed.collect::<Vec<_>>()) {
                    (_, allowed) if allowed.is_empty() => {
                        self.fail("Not sent: the recipient is on the do-not-report list")
                    }
                    (id, allowed) => {
                        self.await_screen(Effect::Writing(Writing::Queue(id, allowed)))
                    }
                }
            }
            (Action::RedactRemaining, ..) => self.toggle_redact_remaining(),
            (_, _, Outgoing::Queued(id)) => {
                // The outbox may have changed under the review, so its cursor may be on another entry by now.
                let edit = Writing::EditEntry(id.clone());
                self.screens.pop();
                self.await_screen(Effect::Writing(edit));
            }
            _ => _ = self.screens.pop(),
        }
    }

    /// Changes the draft, and asks for its review again: what is sent is always what was shown.
    fn toggle_redact_remaining(&mut self) {
        let [.., Screen::Form(form), Screen::Review(review)] = self.screens.as_mut_slice() else {
            let edit_key = self.key_for(Action::Revise);
            return self.fail(format!(
                "A queued message cannot change; {edit_key} makes it a draft again"
            ));
        };
        if !form.draft.redact {
            return self.fail("Redaction is off; turn it on in the form first");
        }
        let has_remaining = review.messages.iter().any(|message| {
            matches!(&message.outgoing, Outgoing::New(ready) if !ready.composed.remaining.is_empty())
        });
        if !has_remaining && !form.draft.redact_remaining {
            return self.say("No other address was found in the message");
        }
        form.draft.redact_remaining = !form.draft.redact_remaining;
        let save = Writing::Save(form.id.clone(), form.draft.clone());
        let review_again = Writing::Review(form.draft.clone());
        self.screens.pop();
        self.effects.push(Effect::Writing(save));
        self.await_screen(Effect::Writing(review_again));
    }

    pub(super) fn leave_review(&mut self, count: usize) {
        self.screens
            .retain(|screen| !matches!(screen, Screen::Form(_) | Screen::Review(_)));
        self.marks = Default::default();
        self.say(format!("Sending {}…", text::counted(count, "message")));
        self.arrived(Awaited::Screen);
    }
}
