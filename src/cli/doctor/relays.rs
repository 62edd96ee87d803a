//! The relays that are remembered, and the peers that look like relays and are not known as such.

use super::finding::Finding;
use crate::{
    config::{Config, relays::RememberedRelays},
    text,
    workflow::drafts::likely_relays,
};

const MOST_NAMED: usize = 5;

pub fn check(config: &Config) -> Vec<Finding> {
    let mut findings = Vec::new();
    findings.extend(remembered(config));
    findings.extend(likely(config));
    findings
}

fn remembered(config: &Config) -> Option<Finding> {
    let file = RememberedRelays::in_directory(&config.dirs.data);
    let relays = match file.list() {
        Ok(relays) if relays.is_empty() => return None,
        Ok(relays) => relays,
        Err(error) => return Some(Finding::Fix(error.to_string())),
    };
    let mut listed = Vec::new();
    for network in relays {
        if network.prefix_len() == network.max_prefix_len() {
            listed.push(network.addr().to_string());
        } else {
            listed.push(network.to_string());
        }
    }
    Some(Finding::Fine(format!(
        "remembered as ours: {}; to forget one, delete its line in {}",
        listed.join(", "),
        file.path.display()
    )))
}

fn likely(config: &Config) -> Vec<Finding> {
    // The check of the mailbox says if it is missing.
    let Some(path) = config.default_mailbox().filter(|path| path.exists()) else {
        return Vec::new();
    };
    let survey = match likely_relays::survey(&path, &config.index.reader) {
        Ok(survey) => survey,
        Err(error) => return vec![Finding::Note(format!("not looked for: {error}"))],
    };
    let read = text::counted(survey.messages_read, "message");
    if survey.peers.is_empty() {
        return vec![Finding::Fine(format!(
            "no unknown peer fronts for many senders in the {read} read"
        ))];
    }
    let mut findings = Vec::new();
    for peer in survey.peers.iter().take(MOST_NAMED) {
        let name = peer.name.as_deref().unwrap_or("no name");
        findings.push(Finding::Note(format!(
            "{} ({name}) passed on {} of the {read} read, from {} unrelated senders; \
             if it is yours, add it to desk.relays, or reports will blame it",
            peer.ip,
            text::thousands(peer.messages),
            text::thousands(peer.senders),
        )));
    }
    if survey.peers.len() > MOST_NAMED {
        let others = text::counted(survey.peers.len() - MOST_NAMED, "more such peer");
        findings.push(Finding::Note(format!("{others}, with fewer messages")));
    }
    findings
}
