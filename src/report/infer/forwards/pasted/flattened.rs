//! Gives a header its lines back when pasting has put it all on one.

use std::borrow::Cow;

use super::labels::{self, LONGEST_LABEL};
use crate::text;

/// How many lines of a text are examined, and how many colons of a line with labels.
const MOST_SUSPECTS: usize = 200;
const MOST_COLONS: usize = 16;
/// A line must hold this many fields before it is taken for a whole header.
const FEWEST_FIELDS: usize = 3;

/// The lines of a text, each with its line end, with any flattened header taken apart.
pub fn lines(text: &str) -> Vec<Cow<'_, str>> {
    let mut lines = Vec::new();
    let mut suspects = 0;
    for line in text::lines_with_ends(text) {
        if suspects < MOST_SUSPECTS && is_suspect(line) {
            suspects += 1;
            if let Some(pieces) = split_fields(line).or_else(|| split_labels(line)) {
                lines.extend(pieces.into_iter().map(Cow::Owned));
                continue;
            }
        }
        lines.push(Cow::Borrowed(line));
    }
    lines
}

fn is_suspect(line: &str) -> bool {
    labels::colons(line).nth(FEWEST_FIELDS - 1).is_some()
        && (memchr::memchr(b'@', line.as_bytes()).is_some() || line.contains("Received: "))
}

/// Splits `Received: … Received: … From: …`, in which blanks stand for the line ends.
fn split_fields(line: &str) -> Option<Vec<String>> {
    if !line.contains("Received: ") {
        return None;
    }
    let mut starts = Vec::new();
    let mut at = 0;
    for word in line.split_inclusive([' ', '\t']) {
        if word.trim_end().strip_suffix(':').is_some_and(is_field) {
            starts.push(at);
        }
        at += word.len();
    }
    (starts.len() >= FEWEST_FIELDS).then(|| cut_at(line, &starts))
}

/// Only English names count here, because short labels such as `A` are also words of a subject.
fn is_field(name: &str) -> bool {
    labels::is_known_field(name) || labels::field_of(name) == Some(name)
}

/// Splits `From: <a@shop.example>To: …Subject: …`, in which nothing stands for the line ends.
fn split_labels(line: &str) -> Option<Vec<String>> {
    let mut starts = Vec::new();
    let mut fields = Vec::new();
    for (colon, _) in labels::colons(line).take(MOST_COLONS) {
        let Some(label) = label_ending(line[..colon].trim_end()) else {
            continue;
        };
        let is_in_order = !fields.is_empty() || label.field == "From";
        if is_in_order && !fields.contains(&label.field) {
            starts.push(label.start);
            fields.push(label.field);
        }
    }
    if fields.len() < FEWEST_FIELDS || !fields.contains(&"Subject") {
        return None;
    }
    let mut pieces = cut_at(line, &starts);
    // The body follows at once, and may be indented like a folded line.
    pieces.push("\n".to_owned());
    Some(pieces)
}

struct Label {
    start: usize,
    field: &'static str,
}

/// The longest label that `text` ends in. It starts with a capital, where its script has them.
fn label_ending(text: &str) -> Option<Label> {
    let earliest = text.ceil_char_boundary(text.len().saturating_sub(LONGEST_LABEL));
    for (offset, first) in text[earliest..].char_indices() {
        let start = earliest + offset;
        if first.is_alphabetic()
            && !first.is_lowercase()
            && let Some(field) = labels::field_of(&text[start..])
        {
            return Some(Label { start, field });
        }
    }
    None
}

/// Makes a line of what stands before the first start, and one from each start. All keep the margin.
fn cut_at(line: &str, starts: &[usize]) -> Vec<String> {
    const LONGEST_MARGIN: usize = 16;
    let margin = labels::margin(line);
    let kept_margin = text::clip(margin, LONGEST_MARGIN);
    let mut pieces = Vec::new();
    let mut start = margin.len();
    for &end in starts.iter().chain([&line.len()]) {
        if end > start {
            pieces.push(format!("{kept_margin}{}\n", line[start..end].trim_end()));
            start = end;
        }
    }
    pieces
}
