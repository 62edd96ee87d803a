//! A file out of an archive, and the MIME header that makes an ordinary part of it.

use bytes::Bytes;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::problem::Problem;
use crate::{
    report::{headers::RawFields, mime::Archive, normalise},
    text,
};

pub const MAIL: &str = "message/rfc822";
/// Stands for the type of a member that has a MIME header of its own.
pub const WHOLE_PART: &str = "";
const BINARY: &str = "application/octet-stream";
/// Encoded, a name of this length still fits on a header line.
const NAME_BYTES: usize = 255;
/// This much of a member is enough to tell what it is.
const OPENING_BYTES: usize = 64 << 10;
const TYPES_BY_ENDING: [(&str, &str); 12] = [
    ("csv", "text/csv"),
    ("tsv", "text/tab-separated-values"),
    ("htm", "text/html"),
    ("html", "text/html"),
    ("xml", "application/xml"),
    ("json", "application/json"),
    ("pdf", "application/pdf"),
    ("rtf", "application/rtf"),
    ("png", "image/png"),
    ("gif", "image/gif"),
    ("jpg", "image/jpeg"),
    ("jpeg", "image/jpeg"),
];

/// What could be read of an archive, and the first reason why the rest could not.
#[derive(Default)]
pub struct Unpacked {
    pub members: Vec<Member>,
    pub problem: Option<Problem>,
}

impl From<Member> for Unpacked {
    fn from(member: Member) -> Self {
        Self {
            members: vec![member],
            problem: None,
        }
    }
}

pub struct Member {
    /// The body of an Outlook message has none.
    pub name: Option<String>,
    pub content_type: &'static str,
    pub data: Bytes,
}

impl Member {
    /// A file, whose type is told from its content and its name.
    pub fn file(path: &str, data: impl Into<Bytes>) -> Self {
        let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
        let mut data = data.into();
        let content_type = content_type(name, &data);
        if content_type == MAIL {
            data = normalise::message(data, &mut Default::default(), &mut Default::default());
        }
        Self {
            name: Some(text::clip(name, NAME_BYTES).to_owned()),
            content_type,
            data,
        }
    }

    /// A message that was converted from Outlook's form.
    pub fn mail(message: Vec<u8>) -> Self {
        Self {
            name: Some("message.eml".to_owned()),
            content_type: MAIL,
            data: message.into(),
        }
    }

    /// The header of the member as a MIME part, with the blank line after it.
    pub fn header(&self, transfer_encoding: &str) -> String {
        let mut header = format!("Content-Type: {}\r\n", self.content_type);
        if let Some(name) = &self.name {
            let encoded = utf8_percent_encode(name, NON_ALPHANUMERIC);
            header +=
                &format!("Content-Disposition: attachment;\r\n filename*=utf-8''{encoded}\r\n");
        }
        header + &format!("Content-Transfer-Encoding: {transfer_encoding}\r\n\r\n")
    }
}

fn content_type(name: &str, data: &[u8]) -> &'static str {
    if Archive::of(data).is_some() {
        return BINARY;
    }
    let opening = text::decode(&data[..data.len().min(OPENING_BYTES)], None);
    let (_, ending) = name.rsplit_once('.').unwrap_or_default();
    if ending.eq_ignore_ascii_case("eml") || starts_like_mail(&opening) {
        return MAIL;
    }
    for (known, content_type) in TYPES_BY_ENDING {
        if known.eq_ignore_ascii_case(ending) {
            return content_type;
        }
    }
    let start = opening.trim_start();
    if opening.contains('\0') {
        BINARY
    } else if start.starts_with("<?xml") {
        "application/xml"
    } else if start.starts_with('{') || start.starts_with("[{") {
        "application/json"
    } else {
        "text/plain"
    }
}

/// A log or a form may have `Date:` and `From:` lines, so a field that only mail has is needed too.
fn starts_like_mail(opening: &str) -> bool {
    let bytes = normalise::skip_preface(&Bytes::copy_from_slice(opening.as_bytes()));
    let has_any = |names: &[&str]| {
        let mut fields = RawFields::of(&bytes);
        fields.any(|(field, _)| {
            let mut names = names.iter();
            names.any(|name| field.eq_ignore_ascii_case(name.as_bytes()))
        })
    };
    has_any(&["From"]) && has_any(&["Received", "Message-ID", "MIME-Version", "Return-Path"])
}
