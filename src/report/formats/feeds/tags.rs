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
    for (entity, character) in ENTITIES {
        text = text.replace(entity, character);
    }
    text
}

/// Where the next tag of this name starts, whatever its prefix and letter case.
fn find_tag(text: &str, opening: &str, name: &str) -> Option<usize> {
    let mut starts = text.match_indices(opening).map(|(at, _)| at);
    starts.find(|&at| {
        let rest = text::clip(&text[at + opening.len()..], NAME_BYTES);
        let is_name_end = |c: char| c.is_whitespace() || "<>/".contains(c);
        let written = rest.split(is_name_end).next().unwrap_or_default();
        written
            .rsplit(':')
            .next()
            .is_some_and(|local| local.eq_ignore_ascii_case(name))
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
