//! The pages behind the panes: warnings, hops, links, attachments, the raw source, and what analysts did.

use jiff::ZonedDateTime;

use super::{
    document::{Document, Tone},
    local_time, size,
};
use crate::report::{
    Options, Report,
    content::{Attachment, Content},
    links,
    mime::Entity,
    trace::{self, Origin},
};

pub fn warnings(report: &Report) -> Document {
    let mut document = Document::default();
    for warning in report.warnings.iter() {
        let severity = warning.code.severity();
        document
            .label(severity.into(), severity.name(), 9)
            .add(Tone::Plain, &warning.explained());
        document.line(Tone::Dim, &format!("  [{}]", warning.code.name()));
    }
    document
}

/// The Received chain from the sender to the recipient.
pub fn hops(
    original: Option<&Entity>,
    source: Option<std::net::IpAddr>,
    options: &Options,
    now: &ZonedDateTime,
) -> Document {
    let mut document = Document::default();
    if let Some(Entity { headers, .. }) = original {
        let (hops, border) = (
            trace::hops(headers),
            Origin::of(headers, source, options).border,
        );
        let mut earlier = None;
        for (number, (index, hop)) in hops.iter().enumerate().rev().enumerate() {
            let (tone, role) = match border {
                Some(border) if index == border => (
                    Tone::Accent,
                    "entered the receiving site: this is the source",
                ),
                Some(border) if index > border => {
                    (Tone::Warning, "claimed by the sender; may be forged")
                }
                _ => (Tone::Dim, "internal"),
            };
            document
                .gap()
                .label(Tone::Heading, &format!("Hop {}", number + 1), 9)
                .line(tone, role);
            let delay =
                hop.date
                    .zip(earlier)
                    .map(|(date, earlier): (jiff::Timestamp, jiff::Timestamp)| {
                        format!("  {:+} s", date.as_second() - earlier.as_second())
                    });
            let rows = [
                (
                    "peer",
                    hop.peer
                        .map(|ip| format!("{ip}  {}", hop.verified_name.unwrap_or_default())),
                ),
                ("from", hop.from.map(str::to_owned)),
                (
                    "by",
                    hop.by.map(|by| {
                        hop.protocol.map_or_else(
                            || by.to_owned(),
                            |protocol| format!("{by} with {protocol}"),
                        )
                    }),
                ),
                ("for", hop.recipient.map(str::to_owned)),
                (
                    "at",
                    hop.date
                        .map(|date| local_time(date, now) + &delay.unwrap_or_default()),
                ),
            ];
            for (label, value) in rows {
                value.inspect(|value| {
                    _ = document
                        .label(Tone::Label, &format!("  {label}"), 9)
                        .line(Tone::Plain, value)
                });
            }
            earlier = hop.date.or(earlier);
        }
    }
    document.or_say("The original has no Received lines.")
}

pub fn links(content: &Content) -> Document {
    let mut document = Document::default();
    for link in &content.links {
        document
            .gap()
            .label(
                Tone::Label,
                if link.is_image { "image" } else { "target" },
                8,
            )
            .line(Tone::Plain, &links::defang(&link.target));
        if let Some(shown) = link.shown.as_deref().filter(|shown| !shown.is_empty()) {
            let shown = if shown.contains("://") {
                links::defang(shown)
            } else {
                shown.to_owned()
            };
            document
                .label(Tone::Label, "shown", 8)
                .line(Tone::Plain, &shown);
        }
        for (applies, words) in [
            (
                link.misleads(),
                "the text names another site than the target",
            ),
            (
                link.has_international_host(),
                "international host name, shown in punycode; it may imitate another",
            ),
        ] {
            if applies {
                document
                    .label(Tone::Warning, "beware", 8)
                    .line(Tone::Warning, words);
            }
        }
    }
    document.or_say("The original has no links.")
}

pub fn attachments(attachments: &[Attachment]) -> Document {
    let mut document = Document::default();
    for (attachment, number) in attachments.iter().zip(1..) {
        document
            .gap()
            .label(Tone::Heading, &format!("{number}"), 9)
            .line(
                Tone::Plain,
                attachment.name.as_deref().unwrap_or("(no name)"),
            );
        for (label, value) in [
            ("type", attachment.media_type.clone()),
            ("size", size(attachment.data.len())),
            ("SHA-256", attachment.sha256()),
        ] {
            document
                .label(Tone::Label, label, 9)
                .line(Tone::Plain, &value);
        }
    }
    document.or_say("There are no attachments.")
}

pub fn raw(report: &Report) -> Document {
    let source = String::from_utf8_lossy(&report.message.raw);
    Document::plain(&source).or_say("The file is empty.")
}
