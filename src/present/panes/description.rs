//! The first pane: the reporter's own words.

use super::{
    csv_table,
    inferred::is_inferred_or_listed,
    mail::{self, MAIN_LABEL_WIDTH},
    quotes::Highlighter,
};
use crate::{
    present::document::{Document, Tone},
    report::{Report, content::Content},
};

pub fn description(report: &Report) -> Document {
    let mut document = Document::default();
    let highlighter = Highlighter::of(&report.explanation.quotes);
    let mut content = report
        .description
        .as_deref()
        .map(Content::of)
        .unwrap_or_default();
    if report.is_enclosed() {
        add_cover(report, &mut document);
        if is_inferred_or_listed(report) || !content.text.is_empty() {
            document.heading("The enclosed report says");
        }
    }
    if is_inferred_or_listed(report) {
        // Values are read from a prose report's subject too. Its attachments are in the third pane.
        if let Some(subject) = &report.facts.subject {
            document.label(Tone::Label, "Subject", MAIN_LABEL_WIDTH);
            highlighter.add_line(subject, &mut document);
        }
        content.attachments.clear();
    } else if report.is_complaint() {
        content.attachments = report.attached_beside();
    }
    mail::add_attachments(&content.attachments, &mut document);
    if !content.text.is_empty() {
        highlighter.add_lines(&content.text, document.gap());
    }
    document.or_say("There is no description.")
}

/// A mail's own words and all that is attached to it, whatever the attachments could be read as.
pub fn letter(report: &Report) -> Document {
    let mut document = Document::default();
    add_cover(report, &mut document);
    let attachments = Content::of(&report.message).attachments;
    mail::add_attachments(&attachments, document.gap());
    document
}

/// Adds the text of each file that a notice of ours has attached: its table of events, and any log lines.
pub fn add_attached_files(report: &Report, document: &mut Document) {
    for part in report.message.leaves_as_sent() {
        if let Some(name) = part.file_name().filter(|_| part.is_text()) {
            document.heading(&name);
            if part.media_type == "text/csv" {
                csv_table::add(&part.text(), document);
            } else {
                document.lines(Tone::Plain, &part.text());
            }
        }
    }
}

fn add_cover(report: &Report, document: &mut Document) {
    if let Some(cover) = report.message.first_text_leaf() {
        document.lines(Tone::Plain, &Content::of(cover).text);
    }
}
