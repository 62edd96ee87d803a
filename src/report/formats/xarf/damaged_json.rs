//! XARF whose JSON is invalid, or still in base64 after its transfer encoding is undone.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::{report::headers::Headers, text};

const SALVAGED_BYTES: usize = 1 << 20;
const MOST_FIELDS: usize = 1000;
const DEEPEST: usize = 8;
const KEY_BYTES: usize = 64;
const VALUE_BYTES: usize = 2000;

/// The JSON that `text` is, or that it holds in base64.
pub fn decoded(text: String) -> String {
    // These are how `{` and `[` start in base64.
    if !text.trim_start().starts_with(['e', 'W']) {
        return text;
    }
    let encoded: String = text.split_whitespace().collect();
    let decoded = STANDARD.decode(encoded).ok();
    decoded
        .and_then(|bytes| String::from_utf8(bytes).ok())
        .unwrap_or(text)
}

/// The `"key": value` pairs of the first object, with dotted names, whatever stands between them.
pub fn salvage(json: &str) -> Headers {
    let mut fields = Headers::default();
    let mut count = 0;
    let mut parents: Vec<&str> = Vec::new();
    let mut key = "";
    let mut rest = text::clip(json, SALVAGED_BYTES);
    while let Some(at) = rest.find(['"', '{', '}']) {
        let (mark, after) = rest[at..].split_at(1);
        rest = after;
        if mark == "{" {
            parents.push(std::mem::take(&mut key));
        } else if mark == "}" {
            parents.pop();
        } else if let Some(after_colon) = take_string(&mut rest).and_then(|name| {
            key = text::clip(name, KEY_BYTES);
            rest.trim_start().strip_prefix(':')
        }) {
            rest = after_colon.trim_start();
            if let Some(value) = take_value(&mut rest) {
                let path = parents.iter().chain([&key]).filter(|name| !name.is_empty());
                fields.push(&path.copied().collect::<Vec<_>>().join("."), &value);
                count += 1;
            }
        }
        if parents.is_empty() || parents.len() > DEEPEST || count >= MOST_FIELDS {
            break;
        }
    }
    fields
}

/// Takes what is left of a string whose opening quote is taken.
fn take_string<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let mut is_escaped = false;
    let (string, after) = rest.split_once(|c| {
        let is_end = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    })?;
    *rest = after;
    Some(string)
}

/// Takes a string or a bare word. An object or an array is left where it is.
fn take_value(rest: &mut &str) -> Option<String> {
    let value = if let Some(after_quote) = rest.strip_prefix('"') {
        *rest = after_quote;
        take_string(rest)?
    } else {
        let (word, after) = rest.split_at(
            rest.find([',', '{', '}', '[', '\n', '"'])
                .unwrap_or(rest.len()),
        );
        *rest = after;
        word.trim()
    };
    let is_kept = !value.is_empty() && value.len() <= VALUE_BYTES;
    is_kept.then(|| value.replace("\\/", "/").replace(['\r', '\n'], " "))
}
