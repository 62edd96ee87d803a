//! The text of an RTF body, or the HTML that Outlook has wrapped in it (MS-OXRTFEX).

use super::properties::charset;
use crate::text;

/// `\fromhtml1` stands among the first words of a body that wraps HTML.
const HEADER_BYTES: usize = 256;
/// Deeper groups keep the state of the one around them.
const DEEPEST: usize = 256;
const WESTERN_CODE_PAGE: u64 = 1252;
/// These groups hold no text of the body.
#[rustfmt::skip]
const OTHER_GROUPS: [&[u8]; 9] = [
    b"fonttbl", b"colortbl", b"stylesheet", b"info", b"pict", b"object", b"header", b"footer", b"pntext",
];
#[rustfmt::skip]
const CHARACTERS: [(&[u8], &str); 12] = [
    (b"par", "\r\n"), (b"line", "\r\n"), (b"row", "\r\n"), (b"tab", "\t"), (b"cell", "\t"), (b"lquote", "‘"),
    (b"rquote", "’"), (b"ldblquote", "“"), (b"rdblquote", "”"), (b"bullet", "•"), (b"endash", "–"), (b"emdash", "—"),
];

#[derive(Debug, PartialEq, Eq)]
pub enum Body {
    Plain(String),
    Html(String),
}

#[derive(Clone, Copy)]
struct Group {
    is_skipped: bool,
    /// Between `\htmlrtf` and `\htmlrtf0` stands what only a reader of RTF is to see.
    is_only_for_rtf: bool,
    /// How many characters stand in for each `\u`, for readers that lack Unicode.
    fallback_length: usize,
}

struct Reader<'a> {
    rest: &'a [u8],
    group: Group,
    outer_groups: Vec<Group>,
    depth: usize,
    code_page: u64,
    /// The bytes in the code page that have yet to be decoded, since a character may take two.
    pending: Vec<u8>,
    units: Vec<u16>,
    fallback_left: usize,
}

pub fn read(rtf: &[u8]) -> Body {
    let mut reader = Reader {
        rest: rtf,
        group: Group {
            is_skipped: false,
            is_only_for_rtf: false,
            fallback_length: 1,
        },
        outer_groups: Vec::new(),
        depth: 0,
        code_page: WESTERN_CODE_PAGE,
        pending: Vec::new(),
        units: Vec::new(),
        fallback_left: 0,
    };
    while let Some(&byte) = reader.rest.split_off_first() {
        match byte {
            b'{' => reader.open_group(),
            b'}' => reader.close_group(),
            b'\\' => reader.read_control(),
            b'\r' | b'\n' | 0 => {}
            _ => reader.add_byte(byte),
        }
    }
    reader.decode_pending();
    let text = String::from_utf16_lossy(&reader.units);
    let header = &rtf[..rtf.len().min(HEADER_BYTES)];
    match memchr::memmem::find(header, b"\\fromhtml1") {
        Some(_) => Body::Html(text),
        None => Body::Plain(text),
    }
}

impl<'a> Reader<'a> {
    fn open_group(&mut self) {
        self.depth += 1;
        if self.depth <= DEEPEST {
            self.outer_groups.push(self.group);
        }
    }

    fn close_group(&mut self) {
        if self.depth <= DEEPEST {
            self.group = self.outer_groups.pop().unwrap_or(self.group);
        }
        self.depth = self.depth.saturating_sub(1);
        self.fallback_left = 0;
    }

    fn take_while(&mut self, accepts: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().take_while(|byte| accepts(byte)).count();
        self.rest.split_off(..length).unwrap_or_default()
    }

    fn read_control(&mut self) {
        let word = self.take_while(u8::is_ascii_alphabetic);
        if word.is_empty() {
            return self.read_symbol();
        }
        let digits = self.take_while(|byte| byte.is_ascii_digit() || *byte == b'-');
        let number = str::from_utf8(digits)
            .ok()
            .and_then(|digits| digits.parse::<i32>().ok());
        self.rest = self.rest.strip_prefix(b" ").unwrap_or(self.rest);
        let count = number
            .and_then(|number| usize::try_from(number).ok())
            .unwrap_or(0);
        match word {
            b"ansicpg" => self.code_page = count as u64,
            b"htmlrtf" => self.group.is_only_for_rtf = number != Some(0),
            b"uc" => self.group.fallback_length = count,
            b"bin" => self.rest = self.rest.get(count..).unwrap_or_default(),
            b"u" => {
                // A code above 32,767 is written as a negative number.
                self.add_units([number.unwrap_or(0) as u16]);
                self.fallback_left = self.group.fallback_length;
            }
            _ if OTHER_GROUPS.contains(&word) => self.group.is_skipped = true,
            _ => {
                let character = CHARACTERS.iter().find(|(name, _)| *name == word);
                if let Some((_, text)) = character {
                    self.add_units(text.encode_utf16());
                }
            }
        }
    }

    fn read_symbol(&mut self) {
        match self.rest.split_off_first() {
            Some(b'*') if self.rest.starts_with(b"\\htmltag") => self.group.is_only_for_rtf = false,
            Some(b'*') => self.group.is_skipped = true,
            Some(b'\'') => {
                let digits = self
                    .rest
                    .split_off(..2)
                    .and_then(|digits| str::from_utf8(digits).ok());
                if let Some(byte) = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
                    self.add_byte(byte);
                }
            }
            Some(&byte @ (b'\\' | b'{' | b'}')) => self.add_byte(byte),
            Some(b'~') => self.add_byte(b' '),
            Some(b'_') => self.add_byte(b'-'),
            Some(b'\r' | b'\n') => self.add_byte(b'\n'),
            _ => {}
        }
    }

    fn is_shown(&self) -> bool {
        !self.group.is_skipped && !self.group.is_only_for_rtf
    }

    fn add_byte(&mut self, byte: u8) {
        if self.fallback_left > 0 {
            self.fallback_left -= 1;
        } else if self.is_shown() {
            self.pending.push(byte);
        }
    }

    fn add_units(&mut self, units: impl IntoIterator<Item = u16>) {
        if self.is_shown() {
            self.decode_pending();
            self.units.extend(units);
        }
    }

    fn decode_pending(&mut self) {
        if !self.pending.is_empty() {
            let decoded = text::decode(&self.pending, Some(&charset(self.code_page)));
            self.units.extend(decoded.encode_utf16());
            self.pending.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_html_comes_out_without_what_is_only_for_rtf() {
        let rtf = br#"{\rtf1\ansi\ansicpg1251\fromhtml1{\fonttbl{\f0 Arial;}}{\*\htmltag84 <a href="http://a.example/">}\htmlrtf {\field{\*\fldinst HYPERLINK}\ul\htmlrtf0 \'e4\'e0\u8364?\htmlrtf }\htmlrtf0 {\*\htmltag92 </a>}}"#;
        assert_eq!(
            read(rtf),
            Body::Html(r#"<a href="http://a.example/">да€</a>"#.into())
        );
    }

    #[test]
    fn other_rich_text_gives_its_words() {
        let rtf = br"{\rtf1{\colortbl;\red0;}\b Your host\b0  \{a\}\par scans{\pict 0a0b}}";
        assert_eq!(read(rtf), Body::Plain("Your host {a}\r\nscans".into()));
    }
}
