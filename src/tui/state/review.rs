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
    pub(super) fn open_review(&mut self, messages: Vec<Reviewed>) {
        // A `y` typed before the review could be seen is not a yes to it.
        self.held.clear();
        self.arrived(Awaited::Screen);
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
            (_, _, Outgoing::Queued(_)) => {
                self.screens.pop();
                self.in_outbox(Action::Edit, "");
            }
            _ => _ = self.screens.pop(),
        }
    }

    pub(super) fn leave_review(&mut self, count: usize) {
        self.screens
            .retain(|screen| !matches!(screen, Screen::Form(_) | Screen::Review(_)));
        self.marks = Default::default();
        self.say(format!("Sending {}…", text::counted(count, "message")));
        self.arrived(Awaited::Screen);
    }
}
