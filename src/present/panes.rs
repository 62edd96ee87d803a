//! The three panes: the description, the decoded fields, and the original.

mod events;
mod report_pane;
mod rows;
mod stated;

pub use self::{report_pane::fields, rows::LABEL_WIDTH};
use super::{
    document::{Document, Tone},
    words::size,
};
use crate::report::{Report, content::Content, headers::decode_words, mime::Entity};

const MAIN_HEADER_FIELDS: [&str; 6] = ["From", "Reply-To", "To", "Cc", "Date", "Subject"];
const MAIN_LABEL_WIDTH: usize = 9;

pub fn description(report: &Report) -> Document {
    let mut document = Document::default();
    if report.is_enclosed() {
        let leaves = report.message.leaves();
        if let Some(cover) = leaves.into_iter().find(|part| part.is_text()) {
            document.lines(Tone::Plain, &Content::of(cover).text);
        }
        document.heading("The enclosed report says");
    }
    let mut content = report
        .description
        .as_deref()
        .map(Content::of)
        .unwrap_or_default();
    if report.is_complaint() {
        content.attachments = report.attached_beside();
    }
    add_content(&content, &mut document);
    document.or_say("There is no description.")
}

fn add_content(content: &Content, document: &mut Document) {
    for attachment in &content.attachments {
        let name = attachment.name.as_deref().unwrap_or("(no name)");
        let details = format!(
            "  {}, {}",
            attachment.media_type,
            size(attachment.data.len())
        );
        document
            .label(Tone::Label, "Attached", MAIN_LABEL_WIDTH)
            .add(Tone::Warning, name)
            .line(Tone::Dim, &details);
    }
    if !content.text.is_empty() {
        document.gap().lines(Tone::Plain, &content.text);
    }
}

/// How much of the original's header to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Header {
    #[default]
    Main,
    All,
}

pub fn original(entity: Option<&Entity>, content: &Content, header: Header) -> Document {
    let mut document = Document::default();
    let Some(entity) = entity else {
        add_content(content, &mut document);
        return document.or_say("No original is enclosed.");
    };
    match header {
        Header::Main => {
            for name in MAIN_HEADER_FIELDS {
                for value in entity.headers.all(name) {
                    document
                        .label(Tone::Label, name, MAIN_LABEL_WIDTH)
                        .line(Tone::Plain, &decode_words(value));
                }
            }
        }
        Header::All => {
            for (name, value) in entity.headers.iter() {
                document
                    .label(Tone::Label, &format!("{name}:"), 2)
                    .line(Tone::Plain, &decode_words(value));
            }
        }
    }
    add_content(content, &mut document);
    document.or_say("There is nothing to show.")
}
