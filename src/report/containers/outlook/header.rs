//! The Internet header of an Outlook message: the one it arrived with, or one made from its properties.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::{message::Message, properties::Id};
use crate::{
    report::{
        date,
        headers::{RawFields, field_name},
        limits,
        mime::Entity,
    },
    text,
};

/// The mark is in the message, so that it stays with it in a draft and reaches whoever gets it.
const CONVERTED_FIELD: &str = "X-Arfdesk-Converted";
/// The values of PidTagRecipientType. Blind copies stay out, as they do of any header.
const RECIPIENT_FIELDS: [(u64, &str); 2] = [(1, "To"), (2, "Cc")];
/// In base64 these fill an encoded word that fits on a line after a field's name (RFC 2047 §2).
const WORD_BYTES: usize = 39;
const LONGEST_PLAIN_VALUE: usize = 400;

pub fn is_converted(message: &Entity) -> bool {
    message.headers.has(CONVERTED_FIELD)
}

/// All fields but those that describe the body, each with its CRLF.
pub fn write(message: &Message) -> Vec<u8> {
    let transport = transport_header(message);
    let mut header = Vec::new();
    let mut missing = fields_from_properties(message);
    let fields = RawFields::of(transport.as_bytes());
    for (name, value) in fields {
        let name = String::from_utf8_lossy(name);
        missing.retain(|field| !field.name.eq_ignore_ascii_case(&name));
        if !describes_lost_body(&name) {
            header.extend(refolded(&name, &String::from_utf8_lossy(value)).bytes());
        }
    }
    let origin = if header.is_empty() {
        "header rebuilt from its properties"
    } else {
        "header as received"
    };
    for Field { name, value } in missing {
        header.extend(format!("{name}: {value}\r\n").bytes());
    }
    header.extend(format!("{CONVERTED_FIELD}: from Outlook's format; {origin}\r\n").bytes());
    header
}

/// Exchange may put a line of its own before the first field.
fn transport_header(message: &Message) -> String {
    let stored = message
        .text(Id::TransportMessageHeaders)
        .unwrap_or_default();
    let lines = text::clip(&stored, limits::FIELD_BYTES).lines();
    let mut header = String::new();
    for line in lines.skip_while(|line| field_name(line.as_bytes()).is_none()) {
        header.extend([line, "\n"]);
    }
    header
}

/// Outlook does not keep the MIME structure that these fields were about.
fn describes_lost_body(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    matches!(
        name.as_str(),
        "mime-version"
            | "content-type"
            | "content-transfer-encoding"
            | "content-disposition"
            | "content-length"
    )
}

/// The field with CRLF line ends, and an indent on each line that goes on with it.
fn refolded(name: &str, value: &str) -> String {
    let mut field = format!("{name}:");
    for (index, line) in value.split(['\r', '\n']).enumerate() {
        if index == 0 {
            field += line;
        } else if !line.trim().is_empty() {
            let indent = if line.starts_with([' ', '\t']) {
                ""
            } else {
                " "
            };
            field.extend(["\r\n", indent, line]);
        }
    }
    field + "\r\n"
}

struct Field {
    name: &'static str,
    value: String,
}

fn fields_from_properties(message: &Message) -> Vec<Field> {
    let mut fields = Vec::new();
    let mut add = |name, value: Option<String>| {
        fields.extend(value.map(|value| Field { name, value }));
    };
    add("From", author(message));
    for (recipient_type, name) in RECIPIENT_FIELDS {
        add(name, recipients(message, recipient_type));
    }
    add("Subject", message.text(Id::Subject).as_deref().map(words));
    let times = [
        Id::ClientSubmitTime,
        Id::MessageDeliveryTime,
        Id::CreationTime,
    ];
    let time = times.into_iter().find_map(|id| message.properties.time(id));
    add("Date", time.map(date::format));
    let id = message.text(Id::InternetMessageId);
    add("Message-ID", id.filter(|id| is_plain(id)));
    fields
}

fn author(message: &Message) -> Option<String> {
    let addresses = [
        Id::SentRepresentingSmtpAddress,
        Id::SentRepresentingEmailAddress,
        Id::SenderSmtpAddress,
        Id::SenderEmailAddress,
    ];
    let name = message.text(Id::SentRepresentingName);
    let name = name.or_else(|| message.text(Id::SenderName));
    mailbox(name, addresses.map(|id| message.text(id)))
}

fn recipients(message: &Message, recipient_type: u64) -> Option<String> {
    let mut mailboxes = Vec::new();
    for recipient in &message.recipients {
        // The high bits are flags about resending.
        let stated = recipient.number(Id::RecipientType).unwrap_or(1) & 0xF;
        if stated == recipient_type {
            let text = |id| recipient.text(id, message.code_page());
            let addresses = [Id::SmtpAddress, Id::EmailAddress].map(text);
            mailboxes.extend(mailbox(text(Id::DisplayName), addresses));
        }
    }
    (!mailboxes.is_empty()).then(|| mailboxes.join(",\r\n "))
}

/// A name with the first Internet address among `addresses`. Inside Exchange a person may have none,
/// and then becomes an empty group (RFC 6854).
fn mailbox(
    name: Option<String>,
    addresses: impl IntoIterator<Item = Option<String>>,
) -> Option<String> {
    let is_address = |text: &String| {
        let is_special = |c: char| " <>()[],;:\\\"".contains(c);
        is_plain(text) && text.contains('@') && !text.contains(is_special)
    };
    let address = addresses.into_iter().flatten().find(is_address);
    let phrase = name.map(|name| {
        if is_plain(&name) && !name.contains(['"', '\\']) {
            format!("\"{name}\"")
        } else {
            encoded_words(&name)
        }
    });
    match (phrase, address) {
        (Some(phrase), Some(address)) => Some(format!("{phrase} <{address}>")),
        (Some(phrase), None) => Some(format!("{phrase} :;")),
        (None, address) => address,
    }
}

fn is_plain(text: &str) -> bool {
    text.len() <= LONGEST_PLAIN_VALUE && text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
}

fn words(text: &str) -> String {
    if is_plain(text) {
        text.to_owned()
    } else {
        encoded_words(text)
    }
}

fn encoded_words(text: &str) -> String {
    let mut rest = text::clip(text, limits::VALUE_BYTES);
    let mut words = Vec::new();
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest.floor_char_boundary(WORD_BYTES));
        words.push(format!("=?utf-8?B?{}?=", STANDARD.encode(piece)));
        rest = after;
    }
    words.join("\r\n ")
}
