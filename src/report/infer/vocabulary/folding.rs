//! Lower case for searching, with every character at the offset that it had.

use crate::text;

pub fn lower_case(text: &str) -> String {
    lower_case_with_blanks(text, |_| false)
}

/// Each ASCII character that `is_blank` becomes a blank. A letter whose lower case has another length stays as it is.
pub fn lower_case_with_blanks(text: &str, is_blank: impl Fn(u8) -> bool) -> String {
    let fold_ascii = |byte: u8| {
        if is_blank(byte) {
            b' '
        } else {
            byte.to_ascii_lowercase()
        }
    };
    let mut folded: Vec<u8> = text.bytes().map(fold_ascii).collect();
    if !text.is_ascii() {
        lower_beyond_ascii(text, &mut folded);
    }
    String::from_utf8(folded).unwrap_or_default()
}

fn lower_beyond_ascii(text: &str, folded: &mut [u8]) {
    for at in text::places_where(text.as_bytes(), may_start_capital) {
        let letter = text[at..].chars().next().filter(|c| c.is_uppercase());
        if let Some(lower) = letter.and_then(lower_of_same_length) {
            lower.encode_utf8(&mut folded[at..]);
        }
    }
}

/// East Asian scripts have no capitals, and their characters start with the bytes that are left out.
fn may_start_capital(byte: u8) -> bool {
    (byte >= 0xc3) & !(0xe3..=0xe9).contains(&byte)
}

fn lower_of_same_length(letter: char) -> Option<char> {
    let lower = letter.to_lowercase().next()?;
    (lower.len_utf8() == letter.len_utf8()).then_some(lower)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_of_any_script_are_lowered_in_place() {
        let text = "A long enough LINE:\nÉTÉ ЖАЛОБА İ 迷惑 €";
        assert_eq!(
            lower_case_with_blanks(text, |byte| byte == b'\n'),
            "a long enough line: été жалоба İ 迷惑 €"
        );
    }
}
