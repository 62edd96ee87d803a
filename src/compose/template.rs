//! The text of part 1: a template for each type, which users can override.

use std::collections::BTreeMap;

use super::Error;

macro_rules! built_in {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../assets/templates/", $name, ".txt")))),*] };
}

pub const BUILT_IN: &[(&str, &str)] = built_in!(
    "abuse",
    "fraud",
    "opt-out",
    "opt-out-list",
    "not-spam",
    "virus",
    "other",
    "forward",
    "reply"
);

/// Fills in each `{name}`. Values are not searched again, so a message cannot bring placeholders of its own.
pub(super) fn fill(
    name: &str,
    overrides: &BTreeMap<String, String>,
    values: &[(&str, &str)],
) -> Result<String, Error> {
    let built_in = || {
        BUILT_IN
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, template)| *template)
    };
    let template = overrides
        .get(name)
        .map(String::as_str)
        .or_else(built_in)
        .unwrap_or_default()
        .replace("\r\n", "\n");
    let mut paragraphs = Vec::new();
    for paragraph in template.split("\n\n") {
        let mut pieces = paragraph.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_name = |word: &str| {
                !word.is_empty()
                    && word
                        .bytes()
                        .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
            };
            let Some((placeholder, rest)) = piece.split_once('}').filter(|(word, _)| is_name(word))
            else {
                filled.extend(["{", piece]);
                continue;
            };
            let unknown = || Error::Template {
                name: name.to_owned(),
                placeholder: placeholder.to_owned(),
            };
            filled.extend([
                values
                    .iter()
                    .find(|(known, _)| *known == placeholder)
                    .ok_or_else(unknown)?
                    .1,
                rest,
            ]);
        }
        paragraphs.push(filled.trim_end().to_owned());
    }
    // What the operator wrote, and what was done to the evidence, go out even if a template has no place for them.
    let has_no_place =
        |key: &str| ["note", "changes"].contains(&key) && !template.contains(&format!("{{{key}}}"));
    paragraphs.extend(
        values
            .iter()
            .filter(|(key, _)| has_no_place(key))
            .map(|(_, value)| (*value).to_owned()),
    );
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    Ok(paragraphs.join("\n\n") + "\n")
}
