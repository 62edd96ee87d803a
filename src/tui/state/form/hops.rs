//! Stepping Source-IP along the Received chain, and remembering a hop as our relay.

use std::net::IpAddr;

use super::Form;
use crate::{
    compose::{Item, Purpose},
    text,
    tui::state::{
        Awaited, State,
        event::{Effect, Reblamed, Writing},
    },
    workflow::{
        recipients::Reach,
        source_hop::{Chain, PeerHop},
    },
};

/// The fields that describe one connection. A report may have stated them, and then the header
/// cannot give them back.
const CONNECTION_FIELDS: [&str; 2] = ["Source-Port", "Arrival-Date"];

impl Form {
    /// The hop that the shown item blames, and its chain.
    pub fn blamed_hop(&self) -> Option<(&PeerHop, &Chain)> {
        let chain = self.chains.get(self.item)?;
        let hop = chain.blamed_in(self.draft.items.get(self.item)?)?;
        Some((hop, chain))
    }

    pub fn next_hop(&self) -> Option<&PeerHop> {
        let chain = self.chains.get(self.item)?;
        chain.next_for(self.draft.items.get(self.item)?)
    }

    /// Puts an item with another source in place of the present one.
    fn replace_source(&mut self, change: Reblamed) {
        let index = change.index;
        let mut item = change.item;
        self.restore_connection(index, &mut item);
        let left = std::mem::replace(&mut self.draft.items[index], item);
        self.earlier_sources
            .insert((index, left.field("Source-IP").to_owned()), left);

        // A recipient that was suggested for the old source is wrong for the new one. One that
        // was typed stays.
        let mut suggested = self.findings[index].suggestions.iter();
        if !self.is_batch() && suggested.any(|one| one.address == self.draft.to) {
            self.draft.to.clear();
        }
        self.awaited_contacts.remove(&index);
        self.set_findings(index, change.findings);
    }

    fn restore_connection(&self, index: usize, item: &mut Item) {
        let key = (index, item.field("Source-IP").to_owned());
        let Some(earlier) = self.earlier_sources.get(&key) else {
            return;
        };
        for name in CONNECTION_FIELDS {
            if let Some(value) = earlier.fields.get(name) {
                item.fields.insert(name.to_owned(), value.clone());
            }
        }
    }

    fn describe_source(&self) -> String {
        let source = self.draft.items[self.item].field("Source-IP");
        match self.blamed_hop() {
            Some((hop, chain)) => {
                format!(
                    "Source-IP is {source}, hop {} of {}",
                    hop.number, chain.length
                )
            }
            None if source.is_empty() => "No earlier hop names a source".to_owned(),
            None => format!("Source-IP is {source}"),
        }
    }
}

impl State {
    pub(super) fn step_to_next_hop(&mut self) {
        let Some(form) = self.form() else { return };
        if form.draft.purpose != Purpose::Report {
            return self.fail("Only a new report has a Source-IP to change");
        }
        let job = Writing::NextHop {
            draft: form.draft.clone(),
            item: form.item,
        };
        self.await_screen(Effect::Writing(job));
    }

    pub(super) fn remember_relay(&mut self) {
        let Some(form) = self.form() else { return };
        if form.draft.purpose != Purpose::Report {
            return self.fail("Only a new report has a Source-IP to change");
        }
        let job = Writing::RememberRelay {
            draft: form.draft.clone(),
            item: form.item,
        };
        self.await_screen(Effect::Writing(job));
    }

    pub(in crate::tui::state) fn take_chains(&mut self, chains: Vec<Chain>) {
        if let Some(form) = self.form() {
            form.chains = chains;
        }
    }

    pub(in crate::tui::state) fn take_sources(
        &mut self,
        changes: Vec<Reblamed>,
        remembered: Option<IpAddr>,
    ) {
        self.arrived(Awaited::Screen);
        let Some(form) = self.form() else { return };
        let changed: Vec<_> = changes.iter().map(|change| change.index).collect();
        for change in changes {
            form.replace_source(change);
        }
        form.focus(form.row);

        let mut news = form.describe_source();
        if changed.len() > 1 {
            let others = text::counted(changed.len() - 1, "other report");
            news = format!("{news}; {others} stepped on too");
        }
        if let Some(relay) = remembered {
            news = format!("{relay} is remembered as our relay (see `arfdesk doctor`). {news}");
        }
        let reach = form.unasked_reach();
        if reach != Reach::Offline {
            self.look_up_items(&changed, reach);
        }
        self.save_draft();
        self.say(news);
    }
}
