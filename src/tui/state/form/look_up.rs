//! Asking whom the form's reports should go to, and taking the answers.

use std::sync::Arc;

use super::Form;
use crate::{
    compose::Purpose,
    send::contact::Findings,
    tui::state::{
        State,
        event::{ContactQuery, Effect, Errand, Ticket},
    },
    workflow::recipients::Reach,
};

impl Form {
    /// Whether an answer from the network is still to come.
    pub fn is_looking_up(&self) -> bool {
        self.reach != Reach::Offline && !self.awaited_contacts.is_empty()
    }

    /// How far a look-up may go that the analyst has not asked for this time.
    pub(super) fn unasked_reach(&self) -> Reach {
        match self.reach {
            Reach::Offline => Reach::Offline,
            Reach::Network | Reach::NetworkAndLinks => Reach::Network,
        }
    }

    /// Shows an item's suggestions, and makes the best its own recipient.
    pub(super) fn set_findings(&mut self, item: usize, findings: Findings) {
        let best = findings.suggestions.first();
        self.draft.items[item].to = best.map(|best| best.address.clone()).unwrap_or_default();
        self.findings[item] = findings;
    }
}

impl State {
    pub(super) fn look_up(&mut self, reach: Reach) {
        let Some(form) = self.form() else { return };
        let all: Vec<_> = (0..form.draft.items.len()).collect();
        self.look_up_items(&all, reach);
    }

    pub(super) fn look_up_items(&mut self, items: &[usize], reach: Reach) {
        let Some(form) = self.form() else { return };
        if form.draft.purpose != Purpose::Report {
            return;
        }
        form.reach = reach;
        let mut queries = Vec::new();
        for &index in items {
            // Dropping the item's earlier ticket calls that look-up off.
            let held = Arc::new(());
            queries.push(ContactQuery {
                item: form.draft.items[index].clone(),
                ticket: Ticket::held_by(&held),
            });
            form.awaited_contacts.insert(index, held);
        }
        let errand = Errand::LookUp {
            queries,
            feedback_type: form.draft.feedback_type.clone(),
            reach,
        };
        self.effects.push(Effect::Errand(errand));
    }

    /// Takes an answer, unless its question has been replaced or its form closed.
    pub(in crate::tui::state) fn take_contacts(&mut self, ticket: &Ticket, findings: Findings) {
        let Some(form) = self.form() else { return };
        let mut awaited = form.awaited_contacts.iter();
        let Some((&item, _)) = awaited.find(|(_, held)| ticket.is_held_by(held)) else {
            return;
        };
        form.awaited_contacts.remove(&item);
        form.set_findings(item, findings);
    }
}
