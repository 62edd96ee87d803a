//! Decodes a table. A CSV file does not name its code page, so anything but Unicode is a guess.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::text;

pub struct Decoded {
    /// The text, with every line ending in a line feed.
    pub text: String,
    pub guess: Option<Guess>,
}

pub struct Guess {
    pub encoding: &'static Encoding,
    /// The first line that depends on the guess.
    pub line: usize,
    /// A cell of that line, by which the user can judge the guess.
    pub example: String,
}

pub fn decode(bytes: &[u8]) -> Decoded {
    if text::utf16(bytes).is_some() || str::from_utf8(bytes).is_ok() {
        let text = text::decode(bytes, None);
        return Decoded {
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            guess: None,
        };
    }
    let lines = lines(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
    let is_utf8 = |line: &[u8]| str::from_utf8(line).is_ok();

    // Another program may have added rows to a UTF-8 file. But a short line in a code page can be
    // valid UTF-8 by chance, so such lines are believed only when they are not the minority.
    let beyond_ascii = lines.iter().filter(|line| !line.is_ascii());
    let utf8_lines = beyond_ascii.clone().filter(|line| is_utf8(line)).count();
    let is_mixed = utf8_lines * 2 >= beyond_ascii.count();
    let needs_guess = |line: &[u8]| !(line.is_ascii() || (is_mixed && is_utf8(line)));

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in lines.iter().filter(|line| needs_guess(line)) {
        detector.feed(line, false);
        detector.feed(b"\n", false);
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);

    let mut text = String::new();
    let mut guess = None;
    for (index, line) in lines.iter().enumerate() {
        if needs_guess(line) {
            let decoded = encoding.decode_without_bom_handling(line).0;
            guess.get_or_insert_with(|| Guess {
                encoding,
                line: index + 1,
                example: first_cell_beyond_ascii(&decoded),
            });
            text.push_str(&decoded);
        } else {
            text.push_str(&String::from_utf8_lossy(line));
        }
        text.push('\n');
    }
    Decoded { text, guess }
}

/// Splits at LF, CRLF and CR. No code page uses these bytes inside a character.
fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    bytes
        .split(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
        .flat_map(|line| line.split(|&byte| byte == b'\r'))
        .collect()
}

fn first_cell_beyond_ascii(line: &str) -> String {
    let mut cells = line.split([',', ';', '\t', '|', '"']);
    let cell = cells.find(|cell| !cell.is_ascii()).unwrap_or(line);
    text::clip(cell.trim(), 60).to_owned()
}
