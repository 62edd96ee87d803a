//! The body of a mail that the analyst has written in a case.

use std::collections::BTreeMap;

use super::{
    case_mail::{CaseMessage, Party, in_utc},
    composed::Settings,
    draft::{Draft, Item},
    error::Error,
    letter::Written,
    mime_body, screening, template,
    values::Mailbox,
};
use crate::text;

pub fn write(
    draft: &Draft,
    item: &Item,
    message: &CaseMessage,
    from: &Mailbox,
    settings: &Settings,
) -> Result<Written, Error> {
    if draft.note.trim().is_empty() {
        return Err(Error::in_field("Note", "it is empty".into()));
    }
    let mut own_words = draft.note.clone();
    let mut remaining = Vec::new();
    let mut changes = Vec::new();
    if message.party != Party::Reporter {
        let note = screening::redact_note(draft, &message.complainants, settings.redaction_key);
        if note.text != draft.note {
            changes.push("An address in the text is redacted.".to_owned());
        }
        (own_words, remaining) = (note.text, note.remaining);
    }
    let case = item.case.as_ref().map_or("", |mail| &mail.case);
    let mut paragraphs = vec![own_words.trim().replace("{case}", case)];
    paragraphs.extend(
        message
            .deadline
            .map(|due| format!("Please reply by {}.", in_utc(due))),
    );
    if draft.quotes && !message.quotation.is_empty() {
        paragraphs.push(message.quotation.clone());
    }
    paragraphs.push(format!("-- \n{}\n", signature(from, settings.templates)));
    Ok(Written {
        subject: text::safe(&item.subject).into_owned(),
        body: mime_body::with_files(&paragraphs.join("\n\n"), settings.attachments, settings.id),
        changes,
        tokens: Vec::new(),
        remaining,
    })
}

fn signature(from: &Mailbox, templates: &BTreeMap<String, String>) -> String {
    match (template::signature(templates), &from.name) {
        (Some(own), _) => own.to_owned(),
        (None, Some(name)) => format!("{name}\n{}", from.address),
        (None, None) => from.address.clone(),
    }
}
