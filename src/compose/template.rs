//! The text of part 1: a template for each type, which users can override.

use std::collections::BTreeMap;

use super::error::Error;

macro_rules! built_in {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../assets/templates/", $name, ".txt")))),*] };
}

/// What stands below our own words. It has no placeholders, and no built-in text.
const SIGNATURE: &str = "signature";

/// Each template's name and text.
pub const BUILT_IN: &[(&str, &str)] = built_in!(
    "abuse",
    "fraud",
    "opt-out",
    "opt-out-list",
    "not-spam",
    "virus",
    "other",
    "incident",
    "forward",
    "pass-on",
    "reply",
    "notice",
    "reminder",
    "final-warning",
    "result",
    "measure-applied",
    "measure-lifted",
    "advice-spam",
    "advice-phishing",
    "advice-malware",
    "advice-botnet",
    "advice-scan",
    "advice-login-attack",
    "advice-web-attack",
    "advice-ddos",
    "advice-vulnerable",
    "advice-compromised",
    "advice-copyright",
    "advice-trademark",
    "advice-fraud",
    "advice-illegal-content",
    "advice-blocklist",
    "advice-other"
);

/// The operator's note, what was done to the evidence, a case's id and a measure's reason go out even if a template has no place for them.
const ALWAYS_SENT: [&str; 4] = ["note", "changes", "reference", "reason"];

/// The desk's own texts for a message, each with its name: the files of the templates folder that have no other use.
pub fn canned_texts(
    templates: &BTreeMap<String, String>,
) -> impl Iterator<Item = (&String, &String)> {
    let has_use =
        |name: &str| name == SIGNATURE || BUILT_IN.iter().any(|(known, _)| *known == name);
    templates.iter().filter(move |(name, _)| !has_use(name))
}

/// Fills in each `{placeholder}` of the template called `name`, and leaves out the paragraphs that end up empty.
pub fn fill(
    name: &str,
    overrides: &BTreeMap<String, String>,
    values: &BTreeMap<&str, &str>,
) -> Result<String, Error> {
    let template = find(name, overrides).replace("\r\n", "\n");
    let mut paragraphs = Vec::new();
    for paragraph in template.split("\n\n") {
        paragraphs.push(fill_paragraph(name, paragraph, values)?);
    }
    for placeholder in ALWAYS_SENT {
        let has_place = template.contains(&format!("{{{placeholder}}}"));
        if !has_place && let Some(value) = values.get(placeholder) {
            paragraphs.push((*value).to_owned());
        }
    }
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    Ok(paragraphs.join("\n\n") + "\n")
}

/// The desk's own signature, without the line that sets it off.
pub(super) fn signature(templates: &BTreeMap<String, String>) -> Option<&str> {
    Some(templates.get(SIGNATURE)?.trim_start_matches("-- \n").trim())
}

pub(super) fn signed(words: String, templates: &BTreeMap<String, String>) -> String {
    match signature(templates) {
        Some(signature) => format!("{words}\n-- \n{signature}\n"),
        None => words,
    }
}

pub(super) fn find<'a>(name: &str, overrides: &'a BTreeMap<String, String>) -> &'a str {
    if let Some(template) = overrides.get(name) {
        return template;
    }
    let built_in = BUILT_IN.iter().find(|(known, _)| *known == name);
    built_in.map_or("", |(_, template)| template)
}

/// Values are not searched again, so a message cannot bring placeholders of its own.
fn fill_paragraph(
    template_name: &str,
    paragraph: &str,
    values: &BTreeMap<&str, &str>,
) -> Result<String, Error> {
    let mut pieces = paragraph.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for after_brace in pieces {
        match after_brace.split_once('}') {
            Some((placeholder, rest)) if is_placeholder(placeholder) => {
                let value = values.get(placeholder).ok_or_else(|| Error::Template {
                    name: template_name.to_owned(),
                    placeholder: placeholder.to_owned(),
                })?;
                filled.push_str(value);
                filled.push_str(rest);
            }
            _ => {
                filled.push('{');
                filled.push_str(after_brace);
            }
        }
    }
    Ok(filled.trim_end().to_owned())
}

/// Braces around anything else are ordinary text.
fn is_placeholder(word: &str) -> bool {
    !word.is_empty()
        && word
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
}
