//! Redacts one header field, in a way that leaves it a valid field of its kind.

use mail_builder::headers::{Header, text::Text};
use mail_parser::parsers::MessageStream;

use super::{
    people::{Person, mailboxes},
    scrub::Scrubber,
    words::Scope,
};
use crate::{compose::wire, report::headers::decode_words, text};

const ADDRESS_FIELDS: [&str; 6] = ["To", "Cc", "Bcc", "From", "Reply-To", "Resent-To"];
const FILE_NAME_FIELDS: [&str; 2] = ["Content-Type", "Content-Disposition"];

/// The whole field, redacted, or `None` if there is nothing to hide in it.
pub fn redact(scrubber: &Scrubber, name: &str, value: &[u8]) -> Option<Vec<u8>> {
    let is_one_of = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    let readable = text::decode(value, None);
    if is_one_of(&ADDRESS_FIELDS)
        && let Some(field) = address_field(scrubber, name, &readable)
    {
        return Some(field);
    }
    if is_one_of(&FILE_NAME_FIELDS)
        && let Some(field) = split_file_name(scrubber, name, &readable)
    {
        return Some(field);
    }

    let scope = field_scope(name, &readable);
    let words: Vec<_> = readable.split_ascii_whitespace().collect();
    let unfolded = words.join(" ");
    let decoded = decode_words(&unfolded);
    let scrubbed = scrubber.scrub_text(&decoded, scope);
    let shows_once_decoded = scrubbed != decoded;
    let was_encoded = decoded != unfolded || str::from_utf8(value).is_err();
    if shows_once_decoded && was_encoded {
        return Some(encoded_field(name, &scrubbed));
    }
    // An edit in place keeps the field's folding, but misses a name that a fold cuts in two.
    if let Some(in_place) = scrubber.scrub(value, scope) {
        return Some([name.as_bytes(), b":", &in_place].concat());
    }
    shows_once_decoded.then(|| format!("{name}: {scrubbed}\r\n").into_bytes())
}

/// A single name is left alone where it could be a word of the message's structure.
fn field_scope(name: &str, value: &str) -> Scope {
    let name = name.to_ascii_lowercase();
    let is_structure = match name.as_str() {
        "return-path" | "mime-version" => true,
        "content-description" => false,
        "content-type" | "content-disposition" => {
            let value = value.to_ascii_lowercase();
            let names_a_file = value.contains("name") && !value.contains("boundary");
            !names_a_file
        }
        other => other.starts_with("content-"),
    };
    if is_structure {
        Scope::Compounds
    } else {
        Scope::Prose
    }
}

/// An address field written anew, with no display name for the hidden. `None` if it lists none of them.
fn address_field(scrubber: &Scrubber, name: &str, value: &str) -> Option<Vec<u8>> {
    let listed = mailboxes(value);
    let is_hidden =
        |person: &Person| scrubber.scrub_text(&person.address, Scope::Addresses) != person.address;
    if !listed.iter().any(is_hidden) {
        return None;
    }
    let mut written = Vec::new();
    for person in &listed {
        written.push(mailbox(scrubber, person).replace(char::is_control, ""));
    }
    Some(format!("{name}: {}\r\n", written.join(",\r\n ")).into_bytes())
}

/// Someone who is not hidden keeps their name, if it needs neither escapes nor an encoded word.
fn mailbox(scrubber: &Scrubber, person: &Person) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" .-'".contains(&byte);
    let address = scrubber.scrub_text(&person.address, Scope::Compounds);
    match &person.name {
        Some(name) if address == person.address && name.bytes().all(is_plain) => {
            let name = scrubber.scrub_text(name, Scope::Prose);
            format!("\"{name}\" <{address}>")
        }
        _ => format!("<{address}>"),
    }
}

/// A file name in several pieces (RFC 2231 §3) shows an address only once it is joined.
fn split_file_name(scrubber: &Scrubber, name: &str, value: &str) -> Option<Vec<u8>> {
    if !value.contains("name*0") {
        return None;
    }
    let line = format!("{}\n", text::clip(value.trim(), 4096));
    let parsed = MessageStream::new(line.as_bytes()).parse_content_type();
    let parameters = parsed.as_content_type()?;
    let key = if parameters.attribute("filename").is_some() {
        "filename"
    } else {
        "name"
    };
    let file_name = scrubber.scrub(parameters.attribute(key)?.as_bytes(), Scope::Prose)?;
    let file_name: String = file_name.into_iter().map(file_name_character).collect();

    let other_parameters: Vec<_> = line
        .split(';')
        .map(str::trim)
        .filter(|parameter| !parameter.contains("name*") && !parameter.contains(char::is_control))
        .collect();
    let value = format!("{}; {key}=\"{file_name}\"", other_parameters.join("; "));
    Some(wire::field(name, &value))
}

/// Whatever might need an escape in a quoted parameter becomes an underscore.
fn file_name_character(byte: u8) -> char {
    if byte.is_ascii_alphanumeric() || b".@-".contains(&byte) {
        byte.into()
    } else {
        '_'
    }
}

/// Writes decoded text as a field again. No parameter and no address may be inside an encoded word (RFC 2047 §5).
pub fn encoded_field(name: &str, value: &str) -> Vec<u8> {
    let value = value.replace(char::is_control, " ");
    if text::strip_word(name, "content-").is_some() {
        return wire::field(name, &value.replace(|c: char| !c.is_ascii(), "_"));
    }
    if name.eq_ignore_ascii_case("Received") && value.is_ascii() {
        return wire::field(name, &value);
    }
    let address_start = match value.rfind(" <") {
        Some(start) if value.ends_with('>') => start,
        _ => value.len(),
    };
    let (words, address) = value.split_at(address_start);
    let mut field = format!("{name}: ").into_bytes();
    Text::new(words).write_header(&mut field, name.len() + 2);
    [field.trim_ascii_end(), address.as_bytes(), b"\r\n"].concat()
}
