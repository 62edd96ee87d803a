//! A mail as people read it: its header, the names of its attachments, and its text.

use crate::{
    present::{
        document::{Document, Tone},
        words::size,
    },
    report::{
        content::{Attachment, Content},
        headers::decode_words,
        mime::Entity,
    },
};

const MAIN_HEADER_FIELDS: [&str; 6] = ["From", "Reply-To", "To", "Cc", "Date", "Subject"];
pub const MAIN_LABEL_WIDTH: usize = 9;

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
        return document.or_say("No original is enclosed.");
    };
    add_mail(entity, content, header, &mut document);
    document.or_say("There is nothing to show.")
}

pub fn add_mail(mail: &Entity, content: &Content, header: Header, document: &mut Document) {
    add_header(mail, header, document);
    add_attachments(&content.attachments, document);
    if !content.text.is_empty() {
        document.gap().lines(Tone::Plain, &content.text);
    }
}

pub fn add_header(entity: &Entity, header: Header, document: &mut Document) {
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
}

/// The fields that the Report pane does not show.
pub fn add_rest_of_header(entity: &Entity, document: &mut Document) {
    document.line(
        Tone::Dim,
        "This mail encloses no other. Its text is in pane 1.",
    );
    let is_shown = |name: &str| {
        ["From", "To", "Date", "Subject"]
            .iter()
            .any(|shown| shown.eq_ignore_ascii_case(name))
    };
    for (name, value) in entity.headers.iter().filter(|(name, _)| !is_shown(name)) {
        document
            .label(Tone::Label, &format!("{name}:"), 2)
            .line(Tone::Plain, &decode_words(value));
    }
}

pub fn add_attachments(attachments: &[Attachment], document: &mut Document) {
    for attachment in attachments {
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
}
