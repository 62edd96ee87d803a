//! Tells the `From ` line that starts a message from a line of prose that a writer left unquoted.

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

const WEEKDAYS: [&[u8]; 7] = [b"Mon", b"Tue", b"Wed", b"Thu", b"Fri", b"Sat", b"Sun"];

/// The forms of a separator line, from the surest to the least sure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// `From sender Tue Mar  8 18:00:00 2005`
    Dated,
    /// `From -` or `From MAILER-DAEMON`
    Undated,
    /// `From ` and nothing else, as Thunderbird writes it.
    Bare,
}

impl Separator {
    pub fn of(line: &[u8]) -> Option<Self> {
        match line.strip_prefix(b"From ")?.trim_ascii() {
            b"" => Some(Self::Bare),
            b"-" | b"MAILER-DAEMON" => Some(Self::Undated),
            rest if is_date_alone(rest) || starts_with_date(after_sender(rest)) => {
                Some(Self::Dated)
            }
            _ => None,
        }
    }
}

/// Whether a file that starts with `head` is an mbox.
pub fn is_mbox(head: &[u8]) -> bool {
    let head = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
    match head.trim_ascii_start().strip_prefix(b"From ") {
        // `From : name` is a header field in an obsolete form (RFC 5322 §4.5.2).
        Some(rest) => !rest.trim_ascii_start().starts_with(b":"),
        None => false,
    }
}

/// Whether this separator is one that Thunderbird writes.
pub fn is_thunderbirds(line: &[u8]) -> bool {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    line.starts_with(b"From - ") || matches!(line.trim_ascii_end(), b"From" | b"From -")
}

/// Passes over the sender, who may have spaces between quotes: `"Abuse Desk"@isp.example`.
fn after_sender(text: &[u8]) -> &[u8] {
    let mut is_quoted = false;
    let mut is_escaped = false;
    for (position, &byte) in text.iter().enumerate() {
        if is_escaped {
            is_escaped = false;
        } else if byte == b'\\' && is_quoted {
            is_escaped = true;
        } else if byte == b'"' {
            is_quoted = !is_quoted;
        } else if byte.is_ascii_whitespace() && !is_quoted {
            let rest = text[position..].trim_ascii_start();
            // Mailman's archives write the sender as `name at host`.
            return rest.strip_prefix(b"at ").map_or(rest, after_word);
        }
    }
    // The quote was never closed, so it was an ordinary character.
    after_word(text)
}

fn after_word(text: &[u8]) -> &[u8] {
    let end = text.iter().position(u8::is_ascii_whitespace);
    text[end.unwrap_or(text.len())..].trim_ascii_start()
}

/// Writers differ in the details, but all give a weekday first and then somewhere a time.
fn starts_with_date(text: &[u8]) -> bool {
    let starts_with_weekday = WEEKDAYS.iter().any(|weekday| text.starts_with(weekday));
    let is_longer_word = text.get(3).is_some_and(u8::is_ascii_alphabetic);
    starts_with_weekday && !is_longer_word && text.windows(5).any(is_time)
}

fn is_time(text: &[u8]) -> bool {
    matches!(
        text,
        [b'0'..=b'9', b'0'..=b'9', b':', b'0'..=b'9', b'0'..=b'9']
    )
}

/// A bounce has an empty sender. Prose can start with a date too, so nothing else may follow.
fn is_date_alone(text: &[u8]) -> bool {
    if !starts_with_date(text) {
        return false;
    }
    let words: Vec<_> = text
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
        .collect();
    let is_year = |word: &&[u8]| word.len() == 4 && word.iter().all(u8::is_ascii_digit);
    // The five words are weekday, month, day, time and year, and a sixth is the zone.
    matches!(words.len(), 5 | 6) && words.iter().any(is_year)
}
