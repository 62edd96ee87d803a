//! Asking whom the form's reports should go to, and choosing among the answers.

use super::{
    rows::{Direction, Row},
    state::Form,
};
use crate::{
    send::contact::{Findings, Suggestion},
    tui::framework::{
        effect::{Lane, Services},
        screen::{Context, Then},
    },
    workflow::drafts::recipients::{self, Reach},
};

impl Form {
    /// Whether an answer from the network is still to come.
    pub(super) fn is_looking_up(&self) -> bool {
        self.look_ups.reach != Reach::Offline && !self.look_ups.waiting.is_empty()
    }

    /// How far a look-up may go that the analyst has not asked for this time.
    pub(super) fn unasked_reach(&self) -> Reach {
        match self.look_ups.reach {
            Reach::Offline => Reach::Offline,
            Reach::Network | Reach::NetworkAndLinks => Reach::Network,
        }
    }

    pub(super) fn suggestions(&self) -> &[Suggestion] {
        self.backgrounds
            .get(self.item)
            .map_or(&[], |background| &background.findings.suggestions)
    }

    /// Shows an item's suggestions, and makes the best its own recipient.
    pub(super) fn set_findings(&mut self, item: usize, findings: Findings) {
        let best = findings.suggestions.first();
        self.draft.items[item].to = best.map(|best| best.address.clone()).unwrap_or_default();
        self.backgrounds[item].findings = findings;
    }

    pub(super) fn look_up_all(&mut self, reach: Reach, context: &mut Context) {
        let all: Vec<_> = (0..self.draft.items.len()).collect();
        self.look_up(&all, reach, context);
    }

    pub(super) fn look_up(&mut self, items: &[usize], reach: Reach, context: &mut Context) {
        if !self.has_look_ups() {
            return;
        }
        self.look_ups.reach = reach;
        self.look_ups
            .waiting
            .retain(|waiting| !items.contains(waiting));
        self.look_ups.waiting.extend(items);
        self.start_next_look_up(context);
    }

    fn start_next_look_up(&mut self, context: &mut Context) {
        self.look_ups.ticket += 1;
        let Some(&index) = self.look_ups.waiting.front() else {
            return;
        };
        let item = self.draft.items[index].clone();
        let feedback_type = self.draft.feedback_type.clone();
        let reach = self.look_ups.reach;
        let find = move |services: &Services| {
            recipients::find(&services.config, &item, &feedback_type, reach)
        };

        let ticket = self.look_ups.ticket;
        let take = move |form: &mut Self, findings, context: &mut Context| {
            if form.look_ups.ticket == ticket {
                form.look_ups.waiting.pop_front();
                form.set_findings(index, findings);
                form.start_next_look_up(context);
            }
        };
        context.start(Lane::Own, find, Then::on(take));
    }

    /// Puts the next or the previous suggestion in To, or in a batch in the shown item's own recipient.
    pub(super) fn suggest(&mut self, direction: Direction, context: &mut Context) {
        let suggestions = self.suggestions();
        if suggestions.is_empty() {
            return;
        }
        let present = if self.is_batch() {
            &self.draft.items[self.item].to
        } else {
            &self.draft.to
        };
        let position = suggestions
            .iter()
            .position(|suggestion| suggestion.address == *present);
        let next = position.map_or(0, |position| direction.from(position, suggestions.len()));
        let address = suggestions[next].address.clone();
        if self.is_batch() {
            self.draft.items[self.item].to = address;
        } else {
            self.draft.to = address;
        }
        self.focus(Row::To);
        self.save(context);
    }
}
