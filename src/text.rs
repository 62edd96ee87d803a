//! Text from outside: decoding it, and making it safe to show.

mod search;
mod spacing;

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use mail_parser::decoders::charsets::map::charset_decoder;

pub use self::{
    search::{BLOCK_BYTES, after_word, bits_where, find_word, places_of, places_where, strip_word},
    spacing::{lines, lines_with_ends, push_if_singly_spaced, push_words, trim},
};

/// Replaces every character that could steer a terminal, or hide in it, with a visible mark.
///
/// All text from a message, a file name or a server passes through here on its way to a terminal.
/// Line feeds are marked too; callers that want lines split first.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match c {
            '\t' => shown.push(' '),
            // The Control Pictures block mirrors C0.
            '\0'..='\x1f' => shown.extend(char::from_u32(0x2400 + u32::from(c))),
            '\x7f' => shown.push('␡'),
            _ if is_hidden(c) => shown.push_str(&format!("<U+{:04X}>", u32::from(c))),
            _ => shown.push(c),
        }
    }
    Cow::Owned(shown)
}

/// [`safe`] for each line, keeping the line breaks.
pub fn safe_lines(text: &str) -> String {
    text.lines().map(safe).collect::<Vec<_>>().join("\n")
}

/// Whether a character steers a terminal or the text around it, or takes no room of its own.
pub fn is_hidden(c: char) -> bool {
    match c {
        _ if c.is_ascii() => c.is_ascii_control(),
        // The C1 controls.
        '\u{80}'..='\u{9f}' => true,
        // Zero-width characters, line separators and the controls of bidirectional text.
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{feff}' => true,
        '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' => true,
        // The Hangul fillers and the Khmer inherent vowels, which are blank.
        '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' | '\u{17b4}' | '\u{17b5}' => true,
        // Signs that span the digits after them.
        '\u{600}'..='\u{605}' | '\u{6dd}' | '\u{70f}' | '\u{890}' | '\u{891}' | '\u{8e2}' => true,
        '\u{110bd}' | '\u{110cd}' => true,
        // The layout controls of annotations, hieroglyphs, shorthand and music.
        '\u{fff9}'..='\u{fffb}' | '\u{13430}'..='\u{13440}' => true,
        '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' => true,
        // The invisible tags.
        '\u{e0000}'..='\u{e0fff}' => true,
        _ => false,
    }
}

/// The UTF-16 flavour of a file: by its byte-order mark, or by the NULs between its first ASCII letters.
pub fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes text whose charset may be missing or wrong.
///
/// Valid UTF-8 beyond ASCII is hardly ever anything else, so it outranks the label.
pub fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Cow<'a, str> {
    if let Some(encoding) = utf16(bytes) {
        return encoding.decode(bytes).0;
    }
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let label = charset.unwrap_or_default().to_ascii_lowercase();
    // These encodings can look like UTF-8 and mean something else.
    let is_utf16 = label.starts_with("utf-16") && (bytes.contains(&0) || !bytes.is_ascii());
    let has_shifts = (label.starts_with("iso-2022") || label == "utf-7") && bytes.is_ascii();
    if !is_utf16
        && !has_shifts
        && let Ok(text) = str::from_utf8(bytes)
    {
        return Cow::Borrowed(text);
    }
    // The bytes have just proved these labels wrong.
    let is_label_useless = matches!(label.as_str(), "" | "utf-8" | "utf8" | "us-ascii" | "ascii");
    if !is_label_useless && let Some(decoder) = charset_decoder(label.as_bytes()) {
        return Cow::Owned(decoder(bytes));
    }
    let is_partly_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if is_partly_utf8 {
        String::from_utf8_lossy(bytes)
    } else {
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    }
}

/// The start of `text`, at most `limit` bytes of it.
pub fn clip(text: &str, limit: usize) -> &str {
    &text[..text.floor_char_boundary(limit)]
}

/// `text` with each `old` replaced by `new`, and no copy if there is none.
pub fn replaced<'a>(text: &'a str, old: &str, new: &str) -> Cow<'a, str> {
    if text.contains(old) {
        Cow::Owned(text.replace(old, new))
    } else {
        Cow::Borrowed(text)
    }
}

/// `1204` as `1,204`.
pub fn thousands(number: usize) -> String {
    let digits = number.to_string();
    let mut grouped = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// `1 report`, `1,204 reports`.
pub fn counted(number: usize, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", thousands(number))
}

/// `spam`, `spam and fraud`, `spam, fraud and malware`.
pub fn enumerated(words: &[impl AsRef<str>]) -> String {
    let words: Vec<_> = words.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => words.concat(),
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The candidate that `word` most likely misspells.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase());
    candidates
        .into_iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// Like [`nearest`], but `None` if even that one is hardly alike.
pub fn misspelt<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LEAST_LIKENESS: f64 = 0.6;
    let is_alike = |candidate: &&str| strsim::jaro_winkler(word, candidate) >= LEAST_LIKENESS;
    nearest(word, candidates).filter(is_alike)
}

/// The choice that `name` names, or an error that suggests the nearest one.
pub fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T, String> {
    for (known, choice) in choices {
        if known.eq_ignore_ascii_case(name) {
            return Ok(*choice);
        }
    }
    let names = choices.iter().map(|(known, _)| *known);
    let suggestion = nearest(name, names).unwrap_or_default();
    Err(format!(
        "unknown {what} `{name}`; the nearest is `{suggestion}`"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hidden_characters_become_marks() {
        assert_eq!(
            safe("a\x1b[2J\u{9b}b\u{202e}c\u{200b}\r\n"),
            "a␛[2J<U+009B>b<U+202E>c<U+200B>␍␊"
        );
        assert_eq!(safe("\u{605}1"), "<U+0605>1");
        assert_eq!(safe("Grüße 日本"), "Grüße 日本");
    }

    #[test]
    fn wrong_and_missing_charsets_still_decode() {
        assert_eq!(decode("Grüße".as_bytes(), Some("iso-8859-1")), "Grüße");
        assert_eq!(decode(b"Gr\xfc\xdfe", Some("utf-8")), "Grüße");
        assert_eq!(decode(b"\xf0\xd2\xc9", Some("KOI8-R")), "При");
        assert_eq!(decode(b"\x1b$BF|K\\\x1b(B", Some("iso-2022-jp")), "日本");
        assert_eq!(decode(b"\xff\xfeh\0i\0", None), "hi");
    }

    #[test]
    fn only_a_similar_word_is_suggested() {
        assert_eq!(misspelt("tpye", ["ip", "type"]), Some("type"));
        assert_eq!(misspelt("zzz", ["ip", "type"]), None);
    }

    #[test]
    fn a_list_in_a_sentence_has_one_and() {
        assert_eq!(enumerated(&["a"]), "a");
        assert_eq!(enumerated(&["a", "b", "c"]), "a, b and c");
    }

    #[test]
    fn numbers_are_grouped() {
        assert_eq!(
            [0, 999, 1204, 1_000_000].map(thousands),
            ["0", "999", "1,204", "1,000,000"]
        );
    }
}
