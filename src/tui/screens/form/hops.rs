//! Stepping Source-IP along the Received chain, and remembering a hop as our relay.

use super::state::Form;
use crate::{
    compose::{Draft, Item},
    config::Config,
    text,
    tui::framework::{
        effect::Lane,
        screen::{Context, Then},
    },
    workflow::drafts::{
        change_source::{Reblamed, Reblaming},
        recipients::Reach,
        source_hop::{Chain, PeerHop},
    },
};

/// The fields that describe one connection. A report may have stated them, and then the header cannot give them back.
const CONNECTION_FIELDS: [&str; 2] = ["Source-Port", "Arrival-Date"];

pub type Reblame = fn(&Config, &Draft, usize) -> anyhow::Result<Reblaming>;

impl Form {
    /// The hop that the shown item blames, and its chain.
    pub(super) fn blamed_hop(&self) -> Option<(&PeerHop, &Chain)> {
        let chain = &self.backgrounds.get(self.item)?.chain;
        Some((chain.blamed_in(self.draft.items.get(self.item)?)?, chain))
    }

    pub(super) fn next_hop(&self) -> Option<&PeerHop> {
        self.backgrounds
            .get(self.item)?
            .chain
            .next_for(self.draft.items.get(self.item)?)
    }

    pub(super) fn change_source(&self, reblame: Reblame, context: &mut Context) {
        if !self.is_report() {
            return context.fail("Only a new report has a Source-IP to change");
        }
        let draft = self.draft.clone();
        let item = self.item;
        context.wait_for(
            Lane::Drafts,
            move |services| reblame(&services.config, &draft, item),
            Then::on(Self::take_sources),
        );
    }

    fn take_sources(&mut self, reblaming: Reblaming, context: &mut Context) {
        for (background, chain) in self.backgrounds.iter_mut().zip(reblaming.chains) {
            background.chain = chain;
        }
        let changed: Vec<_> = reblaming
            .changes
            .iter()
            .map(|change| change.index)
            .collect();
        for change in reblaming.changes {
            self.replace_source(change);
        }
        self.focus(self.row);

        let mut news = self.describe_source();
        if changed.len() > 1 {
            news = format!(
                "{news}; {} stepped on too",
                text::counted(changed.len() - 1, "other report")
            );
        }
        if let Some(relay) = reblaming.remembered {
            news = format!("{relay} is remembered as our relay (see `arfdesk doctor`). {news}");
        }
        // A look-up that is under way is about the old source.
        let reach = self.unasked_reach();
        if reach != Reach::Offline || !self.look_ups.waiting.is_empty() {
            self.look_up(&changed, reach, context);
        }
        self.save(context);
        context.say(news);
    }

    fn replace_source(&mut self, change: Reblamed) {
        let Reblamed {
            index,
            mut item,
            findings,
        } = change;
        self.restore_connection(index, &mut item);
        let left = std::mem::replace(&mut self.draft.items[index], item);
        self.earlier_sources
            .insert((index, left.field("Source-IP").to_owned()), left);

        // A recipient that was suggested for the old source is wrong for the new one. One that was typed stays.
        let mut suggested = self.backgrounds[index].findings.suggestions.iter();
        if !self.is_batch() && suggested.any(|suggestion| suggestion.address == self.draft.to) {
            self.draft.to.clear();
        }
        self.set_findings(index, findings);
    }

    fn restore_connection(&self, index: usize, item: &mut Item) {
        let Some(earlier) = self
            .earlier_sources
            .get(&(index, item.field("Source-IP").to_owned()))
        else {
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
            Some((hop, chain)) => format!(
                "Source-IP is {source}, hop {} of {}",
                hop.number, chain.length
            ),
            None if source.is_empty() => "No earlier hop names a source".to_owned(),
            None => format!("Source-IP is {source}"),
        }
    }
}
