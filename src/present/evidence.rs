//! The pages behind the panes: warnings, hops, links, attachments and the raw source.

use std::net::IpAddr;

use jiff::{Timestamp, ZonedDateTime};

use super::{
    document::{Document, Tone},
    words::{local_time, size},
};
use crate::report::{
    Options, Report,
    content::{Attachment, Content},
    explanation::QuotedValue,
    links::{self, Link},
    mime::Entity,
    received::Hop,
    trace::{self, Origin},
};

const LABEL_WIDTH: usize = 9;
const LINK_LABEL_WIDTH: usize = 8;

fn add_row(document: &mut Document, label: &str, value: &str) {
    document
        .label(Tone::Label, label, LABEL_WIDTH)
        .line(Tone::Plain, value);
}

pub fn warnings(report: &Report) -> Document {
    let mut document = Document::default();
    for warning in report.warnings.iter() {
        let severity = warning.code.severity();
        document
            .label(severity.into(), severity.name(), LABEL_WIDTH)
            .add(Tone::Plain, &warning.explained())
            .line(Tone::Dim, &format!("  [{}]", warning.code.name()));
    }
    document
}

/// The Received chain from the sender to the recipient.
pub fn hops(
    original: Option<&Entity>,
    source: Option<IpAddr>,
    options: &Options,
    now: &ZonedDateTime,
) -> Document {
    let mut document = Document::default();
    if let Some(Entity { headers, .. }) = original {
        let hops = trace::hops(headers);
        let border = Origin::of(headers, source, options).border;
        let mut earlier_date = None;
        // A header has its newest hop first.
        for (index, hop) in hops.iter().enumerate().rev() {
            let title = format!("Hop {}", hops.len() - index);
            document.gap().label(Tone::Heading, &title, LABEL_WIDTH);
            add_role(&mut document, index, border);
            add_hop(&mut document, hop, earlier_date, now);
            earlier_date = hop.date.or(earlier_date);
        }
    }
    document.or_say(match original {
        Some(_) => "The original has no Received lines.",
        None => "No original is enclosed, so there are no hops.",
    })
}

/// Says where the hop at `index` lies from the one at which the mail entered the receiving site.
fn add_role(document: &mut Document, index: usize, border: Option<usize>) {
    if border == Some(index) {
        document.line(
            Tone::Accent,
            "entered the receiving site: this is the source",
        );
    } else if border.is_some_and(|border| index > border) {
        document.line(Tone::Warning, "claimed by the sender; may be forged");
    } else {
        document.line(Tone::Dim, "internal");
    }
}

fn add_hop(
    document: &mut Document,
    hop: &Hop,
    earlier_date: Option<Timestamp>,
    now: &ZonedDateTime,
) {
    if let Some(ip) = hop.peer {
        let name = hop.verified_name.unwrap_or_default();
        add_row(document, "  peer", &format!("{ip}  {name}"));
    }
    if let Some(from) = hop.from {
        add_row(document, "  from", from);
    }
    if let Some(by) = hop.by {
        match hop.protocol {
            Some(protocol) => add_row(document, "  by", &format!("{by} with {protocol}")),
            None => add_row(document, "  by", by),
        }
    }
    if let Some(recipient) = hop.recipient {
        add_row(document, "  for", recipient);
    }
    if let Some(date) = hop.date {
        let mut time = local_time(date, now);
        if let Some(earlier) = earlier_date {
            time += &format!("  {:+} s", date.as_second() - earlier.as_second());
        }
        add_row(document, "  at", &time);
    }
}

pub fn links(content: &Content) -> Document {
    let mut document = Document::default();
    for link in &content.links {
        add_link(document.gap(), link);
    }
    document.or_say("There are no links.")
}

fn add_link(document: &mut Document, link: &Link) {
    let kind = if link.is_image { "image" } else { "target" };
    document
        .label(Tone::Label, kind, LINK_LABEL_WIDTH)
        .line(Tone::Plain, &links::defang(&link.target));
    if let Some(shown) = link.shown.as_deref().filter(|shown| !shown.is_empty()) {
        document.label(Tone::Label, "shown", LINK_LABEL_WIDTH);
        if shown.contains("://") {
            document.line(Tone::Plain, &links::defang(shown));
        } else {
            document.line(Tone::Plain, shown);
        }
    }
    let mut beware = |reason: &str| {
        document
            .label(Tone::Warning, "beware", LINK_LABEL_WIDTH)
            .line(Tone::Warning, reason);
    };
    if link.misleads() {
        beware("the text names another site than the target");
    }
    if link.has_international_host() {
        beware("international host name, shown in punycode; it may imitate another");
    }
}

pub fn attachments(attachments: &[Attachment]) -> Document {
    let mut document = Document::default();
    for (index, attachment) in attachments.iter().enumerate() {
        let number = (index + 1).to_string();
        let name = attachment.name.as_deref().unwrap_or("(no name)");
        document
            .gap()
            .label(Tone::Heading, &number, LABEL_WIDTH)
            .line(Tone::Plain, name);
        add_row(&mut document, "type", &attachment.media_type);
        add_row(&mut document, "size", &size(attachment.data.len()));
        add_row(&mut document, "SHA-256", &attachment.sha256());
    }
    document.or_say("There are no attachments.")
}

/// The words that a notice's values came from, for where they cannot be highlighted.
pub fn quotes(report: &Report) -> Document {
    let mut document = Document::default();
    for quote in &report.explanation.quotes {
        let label = match quote.value {
            QuotedValue::SourceIp => "source",
            QuotedValue::Port => "port",
            QuotedValue::Url => "URL",
            QuotedValue::Time => "time",
            QuotedValue::Category => "category",
        };
        add_row(&mut document, label, &quote.words);
    }
    document
}

pub fn raw(report: &Report) -> Document {
    let source = String::from_utf8_lossy(&report.message.raw);
    Document::plain(&source).or_say("The file is empty.")
}
