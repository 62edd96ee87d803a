//! Gives the reports of a draft another source: the next hop, or the one behind a relay of ours.

use std::net::IpAddr;

use anyhow::Context;

use super::{
    recipients::{self, Reach},
    source_hop::{self, Chain},
};
use crate::{
    compose::{Draft, Item},
    config::{Config, relays::RememberedRelays},
    send::contact::Findings,
};

/// An item of the draft that now names another source.
#[derive(Debug)]
pub struct Reblamed {
    pub index: usize,
    pub item: Item,
    /// What is known of the new source without the network.
    pub findings: Findings,
}

#[derive(Debug)]
pub struct Reblaming {
    pub changes: Vec<Reblamed>,
    /// The Received chain of each item, as it reads now.
    pub chains: Vec<Chain>,
    /// The relay that has been written to the file of relays, if that was asked for.
    pub remembered: Option<IpAddr>,
}

impl Reblaming {
    fn of(config: &Config, draft: &Draft, changed_items: Vec<(usize, Item)>) -> Self {
        let mut changes = Vec::new();
        for (index, item) in changed_items {
            let findings = recipients::find(config, &item, &draft.feedback_type, Reach::Offline);
            changes.push(Reblamed {
                index,
                item,
                findings,
            });
        }
        let chains = draft
            .items
            .iter()
            .map(|item| source_hop::chain(item, &config.index.reader))
            .collect();
        Self {
            changes,
            chains,
            remembered: None,
        }
    }
}

/// Makes the next hop the source of one item.
pub fn next_hop(config: &Config, draft: &Draft, index: usize) -> anyhow::Result<Reblaming> {
    let config = source_hop::with_remembered_relays(config)?;
    let mut item = draft
        .items
        .get(index)
        .context("The draft is empty")?
        .clone();
    let chain = source_hop::chain(&item, &config.index.reader);
    let next = chain
        .next_for(&item)
        .context("No other Received line names a public address that is not ours")?;
    source_hop::blame(&mut item, next.peer, &config.index.reader);
    Ok(Reblaming::of(&config, draft, vec![(index, item)]))
}

/// Remembers one item's source as our relay, and steps on every item that blames it.
pub fn remember_relay(config: &Config, draft: &Draft, index: usize) -> anyhow::Result<Reblaming> {
    let shown = draft.items.get(index).context("The draft is empty")?;
    let chain = source_hop::chain(shown, &config.index.reader);
    let relay = chain
        .blamed_in(shown)
        .context("Nothing is remembered: Source-IP is no hop of the Received chain")?;
    RememberedRelays::in_directory(&config.dirs.data)
        .add(relay.peer, relay.peer_name.as_deref())
        .with_context(|| format!("{} is not remembered", relay.peer))?;

    let config = source_hop::with_remembered_relays(config)?;
    let mut changed_items = Vec::new();
    for (index, mut item) in draft.items.iter().cloned().enumerate() {
        if source_hop::pass_over(&mut item, relay.peer, &config.index.reader) {
            changed_items.push((index, item));
        }
    }
    Ok(Reblaming {
        remembered: Some(relay.peer),
        ..Reblaming::of(&config, draft, changed_items)
    })
}
