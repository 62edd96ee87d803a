//! The third pane: the original, or what a prose report has in its place.

use std::sync::Arc;

use super::{
    inferred::is_inferred_or_listed,
    mail::{self, Header},
    quotes::Highlighter,
};
use crate::{
    present::document::{Document, Tone},
    report::{Report, content::Content, links::Link, mime::Entity},
};

#[derive(Debug)]
pub struct ThirdPane {
    /// With the digit that focuses it.
    pub title: &'static str,
    /// The links and attachments that go with the pane.
    pub content: Content,
    with_main_header: Document,
    with_whole_header: Document,
}

impl ThirdPane {
    /// `event` is counted from 0.
    pub fn of(report: &Report, event: usize) -> Self {
        let original = report.evidence_of(event);
        if original.is_none() && is_inferred_or_listed(report) {
            return Self::of_notice(report, event);
        }
        let mut content = original.map(Content::of).unwrap_or_default();
        let mut with_main_header = mail::original(original, &content, Header::Main);
        // The first two panes have a plain mail's text and its main fields already.
        let is_plain_mail =
            !report.is_complaint() && report.original.is_none() && report.description.is_some();
        if let Some(mail) = original.filter(|_| is_plain_mail) {
            with_main_header = Document::default();
            mail::add_rest_of_header(mail, &mut with_main_header);
        }
        let with_whole_header = mail::original(original, &content, Header::All);
        // The documents have the text now, and it may be large.
        content.text = String::new();
        if report.is_complaint() || report.original.is_some() {
            content.attachments.extend(report.attached_beside());
        }
        Self {
            title: "3 Original",
            content,
            with_main_header,
            with_whole_header,
        }
    }

    /// Every sample that a notice of ours encloses, one below the other.
    pub fn of_samples(notice: &Arc<Entity>) -> Self {
        let parts = notice.leaves_as_sent().into_iter();
        let samples: Vec<_> = parts
            .filter_map(|part| part.enclosed.as_deref())
            .map(|sample| (sample, Content::of(sample)))
            .collect();
        let with_header = |header: Header| {
            let mut document = Document::default();
            for (number, (sample, content)) in (1..).zip(&samples) {
                document.heading(&format!("Sample {number} of {}", samples.len()));
                mail::add_mail(sample, content, header, &mut document);
            }
            document.or_say("No sample is enclosed.")
        };
        Self {
            title: "3 Samples",
            content: Content {
                text: String::new(),
                ..Content::of(notice)
            },
            with_main_header: with_header(Header::Main),
            with_whole_header: with_header(Header::All),
        }
    }

    fn of_notice(report: &Report, event: usize) -> Self {
        let mut content = Content::of(&report.message);
        content.text = String::new();
        put_reported_links_first(report, event, &mut content.links);

        let has_only_attachments =
            report.explanation.exhibits.is_empty() && !content.attachments.is_empty();
        let mut whole_header = Document::default();
        whole_header.heading("The report's header");
        mail::add_header(&report.carrier, Header::All, &mut whole_header);
        Self {
            title: if has_only_attachments {
                "3 Attachments"
            } else {
                "3 Evidence"
            },
            with_main_header: with_evidence(Document::default(), report, &content),
            with_whole_header: with_evidence(whole_header, report, &content),
            content,
        }
    }

    pub fn document(&self, header: Header) -> &Document {
        match header {
            Header::Main => &self.with_main_header,
            Header::All => &self.with_whole_header,
        }
    }
}

/// A reported URL is often defanged in the text, where it is no link.
fn put_reported_links_first(report: &Report, event: usize, links: &mut Vec<Link>) {
    let Some(event) = report.events.get(event) else {
        return;
    };
    let reported = &event.reported_uris;
    // A link with a text of its own stays, since that text may mislead.
    links.retain(|link| link.shown.is_some() || !reported.contains(&link.target));
    let link_to = |uri: &String| Link {
        target: uri.clone(),
        shown: None,
        is_image: false,
    };
    links.splice(..0, reported.iter().map(link_to));
}

fn with_evidence(mut document: Document, report: &Report, content: &Content) -> Document {
    let explanation = &report.explanation;
    let highlighter = Highlighter::of(&explanation.quotes);
    for exhibit in &explanation.exhibits {
        document.heading(&exhibit.title);
        highlighter.add_lines(&exhibit.text, &mut document);
    }
    if !content.attachments.is_empty() {
        mail::add_attachments(&content.attachments, document.gap());
    } else if explanation.exhibits.is_empty() {
        let absence = "No log lines, table or attachment were found. The report is in pane 1.";
        if document.is_empty() {
            return document.or_say(absence);
        }
        document.gap().line(Tone::Dim, absence);
    }
    document
}
