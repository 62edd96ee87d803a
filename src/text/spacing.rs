//! Cuts text into lines and words, quickly enough to do it to every mail.

/// Whether `text` surely has no white space but single blanks. It says no to some other characters too.
fn has_only_single_blanks(text: &str) -> bool {
    // White space beyond ASCII starts with one of these. Of the signs after `\xe2`, it is among those with `\x80` or
    // `\x81` next.
    let is_suspect = |byte: u8, next: u8| {
        (byte < b' ')
            | ((byte == b' ') & (next == b' '))
            | matches!(byte, 0xc2 | 0xe1 | 0xe3)
            | ((byte == 0xe2) & (next < 0x82))
    };
    let bytes = text.as_bytes();
    let Some(&last) = bytes.last() else {
        return true;
    };
    // With no early exit, the compiler tests many bytes at once.
    let mut has_suspect = last < b' ';
    for (&byte, &next) in bytes.iter().zip(&bytes[1..]) {
        has_suspect |= is_suspect(byte, next);
    }
    !has_suspect
}

/// Appends `words` unless their white space needs mending, and says whether it did. A blank at their start is dropped
/// where `text` is empty or ends in a gap.
pub fn push_if_singly_spaced(text: &mut String, words: &str) -> bool {
    if !has_only_single_blanks(words) {
        return false;
    }
    let has_gap = text.is_empty() || text.ends_with([' ', '\n']);
    let start = usize::from(has_gap && words.starts_with(' '));
    text.push_str(&words[start..]);
    true
}

/// Like `str::trim`, but most text has no white space at either end, and two bytes show that.
#[inline]
pub fn trim(text: &str) -> &str {
    let text = text.trim_ascii();
    let is_visible = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if is_visible(text.as_bytes().first()) && is_visible(text.as_bytes().last()) {
        return text;
    }
    text.trim()
}

/// Appends the words of `text`, each with a blank before it.
pub fn push_words(words: &mut String, text: &str) {
    let text = trim(text);
    if !text.is_empty() && has_only_single_blanks(text) {
        words.extend([" ", text]);
        return;
    }
    for word in text.split_whitespace() {
        words.extend([" ", word]);
    }
}

/// Like `split_inclusive('\n')`, in a third of the time.
pub fn lines_with_ends(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = memchr::memchr(b'\n', text.as_bytes()).map_or(text.len(), |at| at + 1);
        let (line, rest) = text.split_at(end);
        text = rest;
        (end > 0).then_some(line)
    })
}

/// Like `str::lines`, in a third of the time.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    lines_with_ends(text).map(|line| match line.strip_suffix('\n') {
        Some(line) => line.strip_suffix('\r').unwrap_or(line),
        None => line,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_white_space_becomes_single_blanks() {
        for space in ('\0'..='\u{3000}').filter(|c| c.is_whitespace()) {
            let mut words = String::new();
            push_words(&mut words, &format!(" a{space}b {space}€{space}"));
            push_words(&mut words, &format!("c{space}d"));
            assert_eq!(words, " a b € c d", "{space:?}");
            for length in 1..40 {
                let (before, after) = ("a".repeat(length), "b".repeat(40 - length));
                words.clear();
                push_words(&mut words, &format!("{before} {space}{after}"));
                assert_eq!(words, format!(" {before} {after}"), "{space:?}");
            }
        }
    }

    #[test]
    fn lines_are_those_of_the_standard_library() {
        for text in ["", "\n", "a", "a\r", "é\r\n\nb\n", "a\r\r\nb"] {
            assert!(lines(text).eq(text.lines()), "{text:?}");
        }
    }
}
