//! Finds elements by their tags alone, in XML that no parser would accept.

use crate::text;

const ENTITIES: [(&str, &str); 7] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&quot;", "\""),
    ("&apos;", "'"),
    ("&#39;", "'"),
    ("&#38;", "&"),
    ("&amp;", "&"),
];
const NAME_BYTES: usize = 64;

pub fn unescaped(text: &str) -> String {
    let mut text = text.to_owned();
    if !text.contains('&') {
        return text;
    }
    for (entity, character) in ENTITIES {
        text = text.replace(entity, character);
    }
    text
}

/// Where the next tag of this name starts, whatever its prefix and letter case.
fn find_tag(text: &str, opening: &str, name: &str) -> Option<usize> {
    let is_name_end = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'<' | b'>' | b'/');
    memchr::memchr_iter(b'<', text.as_bytes()).find(|&at| {
        let Some(rest) = text[at..].strip_prefix(opening) else {
            return false;
        };
        let rest = text::clip(rest, NAME_BYTES).as_bytes();
        let written = rest.split(is_name_end).next().unwrap_or_default();
        let local = written.rsplit(|&byte| byte == b':').next();
        local.is_some_and(|local| local.eq_ignore_ascii_case(name.as_bytes()))
    })
}

/// The content of each element of this name. One that is not closed ends where the next begins.
pub fn elements<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let start = find_tag(rest, "<", name)?;
        let (_, inside) = rest[start..].split_once('>')?;
        let (content, after) = inside.split_at(find_tag(inside, "<", name).unwrap_or(inside.len()));
        rest = after;
        Some(&content[..find_tag(content, "</", name).unwrap_or(content.len())])
    })
}

/// The text of the first element of this name, unless it is empty.
pub fn value(text: &str, name: &str) -> Option<String> {
    const VALUE_BYTES: usize = 2048;
    let content = text::clip(elements(text, name).next()?.trim(), VALUE_BYTES);
    let value = match content.strip_prefix("<![CDATA[") {
        Some(data) => data.split("]]>").next()?.to_owned(),
        None => unescaped(content.split('<').next()?),
    };
    let words: Vec<_> = value.split_whitespace().collect();
    (!words.is_empty()).then(|| words.join(" "))
}
