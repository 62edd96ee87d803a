//! What the form shows beside an item: a preview, the contacts that are known, and the Received chain.

use crate::{
    compose::{Item, Purpose},
    config::Config,
    present::{
        document::{Document, Tone},
        panes::{self, Header},
    },
    report::{content::Content, links},
    send::contact::Findings,
    text,
    workflow::drafts::{
        recipients::{self, Reach},
        source_hop::{self, Chain},
    },
};

const LONGEST_PREVIEW: usize = 8192;
const FACT_LABEL_WIDTH: usize = 11;

/// What is known about one item of a draft.
#[derive(Debug, Default)]
pub struct DraftItemInfo {
    pub preview: Document,
    pub findings: Findings,
    pub chain: Chain,
}

/// Uses no network. It also gives the item its best contact, unless it has a recipient.
pub fn look_up(
    config: &Config,
    purpose: Purpose,
    feedback_type: &str,
    item: &mut Item,
) -> DraftItemInfo {
    let mut info = DraftItemInfo {
        preview: preview(config, purpose, item),
        ..DraftItemInfo::default()
    };
    if purpose == Purpose::Report || item.is_passed_on() {
        info.findings = recipients::find(config, item, feedback_type, Reach::Offline);
        if let Some(best) = info
            .findings
            .suggestions
            .first()
            .filter(|_| item.to.is_empty())
        {
            item.to.clone_from(&best.address);
        }
    }
    if purpose == Purpose::Report && item.incident.is_none() {
        info.chain = source_hop::chain(item, &config.index.reader);
    }
    info
}

/// What stands beside the form.
fn preview(config: &Config, purpose: Purpose, item: &Item) -> Document {
    let mut preview = Document::default();
    let of_forward = item.forward.as_ref().map(|forward| &forward.facts);
    if let Some(message) = item.message().filter(|_| purpose == Purpose::Message) {
        preview.lines(Tone::Plain, &message.quotation);
    } else if let Some(facts) = item.notice().map(|notice| &notice.facts).or(of_forward) {
        for fact in facts {
            preview
                .label(Tone::Label, &fact.label, FACT_LABEL_WIDTH)
                .line(Tone::Plain, &fact.value);
        }
    } else if let Some(incident) = &item.incident {
        for sighting in &incident.sightings {
            preview.line(
                Tone::Accent,
                &sighting
                    .url
                    .as_deref()
                    .map_or_else(|| sighting.source(), links::defang),
            );
            preview.lines(Tone::Plain, &sighting.log_lines.join("\n"));
        }
    } else {
        let original = config.index.read(Ok(item.original.to_vec())).report.message;
        let mut content = Content::of(&original);
        content.text = text::clip(&content.text, LONGEST_PREVIEW).to_owned();
        preview = panes::original(Some(&original), &content, Header::Main);
    }
    preview
}
