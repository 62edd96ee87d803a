//! Writes an Outlook message as an Internet message (RFC 5322). The same message always gives the
//! same bytes, so that what is reviewed is what is sent.

use base64::{Engine, engine::general_purpose::STANDARD};
use xxhash_rust::xxh3::Xxh3;

use super::{header, message::Message};
use crate::report::containers::member::{MAIL, Member};

/// In base64 these fill a line of 76 characters (RFC 2045 §6.8).
const BYTES_PER_LINE: usize = 57;

pub fn to_mail(message: &Message) -> Vec<u8> {
    let mut parts: Vec<_> = message.bodies().iter().map(part).collect();
    if parts.len() > 1 {
        parts = vec![multipart("alternative", parts)];
    }
    parts.extend(message.attachments.iter().map(part));

    let mut mail = header::write(message);
    mail.extend_from_slice(b"MIME-Version: 1.0\r\n");
    if message.attachments.is_empty() {
        mail.extend(parts.pop().unwrap_or_else(|| b"\r\n".to_vec()));
    } else {
        mail.extend(multipart("mixed", parts));
    }
    mail
}

fn part(member: &Member) -> Vec<u8> {
    // A message may not be encoded (RFC 2046 §5.2.1).
    if member.content_type == MAIL {
        let label = if member.data.is_ascii() {
            "7bit"
        } else {
            "8bit"
        };
        return [member.header(label).as_bytes(), &member.data].concat();
    }
    let mut part = member.header("base64");
    for line in member.data.chunks(BYTES_PER_LINE) {
        STANDARD.encode_string(line, &mut part);
        part += "\r\n";
    }
    part.into_bytes()
}

fn multipart(subtype: &str, parts: Vec<Vec<u8>>) -> Vec<u8> {
    // A part cannot hold the hash of itself, so this boundary is in none of them.
    let mut hash = Xxh3::new();
    for part in &parts {
        hash.update(part);
    }
    let boundary = format!("=_{:032x}", hash.digest128());
    let header = format!("Content-Type: multipart/{subtype};\r\n boundary=\"{boundary}\"\r\n");
    let mut whole = header.into_bytes();
    for part in parts {
        whole.extend(format!("\r\n--{boundary}\r\n").bytes());
        whole.extend(part);
    }
    whole.extend(format!("\r\n--{boundary}--\r\n").bytes());
    whole
}
