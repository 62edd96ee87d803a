//! Finds a message that was pasted into text.

use std::sync::Arc;

use crate::report::{headers, limits::Budget, mime::Entity};

const OPENERS: [&str; 12] = [
    "Received",
    "Return-Path",
    "Delivered-To",
    "From",
    "To",
    "Date",
    "Subject",
    "Message-ID",
    "MIME-Version",
    "Authentication-Results",
    "Received-SPF",
    "DKIM-Signature",
];

/// The text before the pasted message, and the message.
///
/// Trace fields are proof of a pasted header. From and Subject alone count only when an original `is_expected`.
pub fn find(text: &str, is_expected: bool, budget: &mut Budget) -> Option<(Arc<Entity>, Arc<Entity>)> {
    const MOST_TRIES: usize = 32;
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let starts_header = |at: &usize| {
        headers::field_name(&lines[*at].as_bytes()[margin(lines[*at]).len()..]).is_some_and(|name| {
            OPENERS.iter().any(|opener| opener.eq_ignore_ascii_case(name))
                || name.starts_with("X-")
                || name.starts_with("ARC-")
        })
    };
    let without_margin = |at: usize, most: usize| -> String {
        let margin = margin(lines[at]);
        let strip = |line| {
            str::strip_prefix(line, margin).or_else(|| str::strip_prefix(line, margin.trim_end())).unwrap_or(line)
        };
        lines[at..].iter().take(most).map(|line| strip(line)).collect()
    };
    let is_header = |at: &usize| {
        let (found, _) = headers::Headers::parse(without_margin(*at, 400).as_bytes(), &mut Budget::default());
        let count = |names: &[&str]| names.iter().filter(|name| found.has(name)).count();
        let (traces, labels) = (count(&["Received", "Return-Path", "Message-ID"]), count(&["From", "Subject"]));
        (traces > 0 && traces + labels >= 2) || (is_expected && (labels == 2 || found.has("Received")))
    };
    let start = (0..lines.len()).filter(starts_header).take(MOST_TRIES).find(is_header)?;
    let original = Entity::parse_found(without_margin(start, usize::MAX).into(), budget);
    Some((Entity::from_text(lines[..start].concat()), original))
}

/// The indent or quote marks that a line starts with.
fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(['>', ' ', '\t']).len()]
}
