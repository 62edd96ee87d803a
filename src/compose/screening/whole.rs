//! A copyright or trademark complaint as its sender wrote it. The customer needs all of it to contest it.

use mail_builder::{MessageBuilder, headers::raw::Raw, mime::MimePart};

use super::sample::{Parts, describe};
use crate::{
    compose::evidence::Sample,
    report::{content::Attachment, mime::Entity},
    text,
};

/// The other fields tell only how the mail reached the desk.
const KEPT_FIELDS: [&str; 2] = ["From", "Reply-To"];
/// What a claim comes with. False claims are a common way to deliver malware, so any other file is left out.
#[rustfmt::skip]
const DOCUMENT_TYPES: [&str; 9] = [
    "application/pdf", "application/xml", "text/xml", "application/json", "text/plain", "text/csv", "image/png",
    "image/jpeg", "image/gif",
];
const DOCUMENT_ENDINGS: [&str; 9] = [
    ".pdf", ".xml", ".json", ".txt", ".csv", ".png", ".jpg", ".jpeg", ".gif",
];

/// `date` is that of the complaint, in Unix seconds.
pub fn whole_complaint(complaint: &Entity, date: i64) -> Sample {
    let mut parts = Parts::default();
    parts.gather(complaint);
    let (documents, others): (Vec<_>, Vec<_>) = parts.files.into_iter().partition(is_document);
    let mut words = parts.text.trim_end().to_owned();
    for file in &others {
        words += &format!("\n\n{}", describe(file));
    }
    let mut body = vec![MimePart::new("text/plain", text::safe_lines(&words) + "\n")];
    for file in documents {
        let name = file.safe_name();
        body.push(MimePart::new(file.media_type, file.data.to_vec()).attachment(name));
    }

    let headers = &complaint.headers;
    let subject = headers.text("Subject").unwrap_or_default();
    let id = headers
        .message_id()
        .unwrap_or_else(|| "complaint@withheld.invalid".into());
    let mut mail = MessageBuilder::new()
        .message_id(text::safe(&id).into_owned())
        .date(date)
        .subject(text::safe(&subject).into_owned())
        .body(MimePart::new("multipart/mixed", body));
    for name in KEPT_FIELDS {
        if let Some(value) = headers.get(name) {
            mail = mail.header(name, Raw::new(text::safe(value).into_owned()));
        }
    }
    Sample {
        // Writing to memory cannot fail.
        bytes: mail.write_to_vec().unwrap_or_default(),
        is_header_only: false,
        files_left_out: others.len(),
    }
}

fn is_document(file: &Attachment) -> bool {
    let name = file.name.as_deref().map(str::to_ascii_lowercase);
    let is_named_so = |name: &String| DOCUMENT_ENDINGS.iter().any(|ending| name.ends_with(ending));
    let is_untyped = file.media_type == "application/octet-stream";
    match &name {
        Some(name) if is_untyped => is_named_so(name),
        _ => {
            DOCUMENT_TYPES.contains(&file.media_type.as_str())
                && name.as_ref().is_none_or(is_named_so)
        }
    }
}
