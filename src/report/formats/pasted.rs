//! Finds a message that was pasted into text.

use std::{borrow::Cow, sync::Arc};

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

/// The labels that mail programs write above a forward, and the fields that they stand for.
const LABELS: [(&str, &[&str]); 4] = [
    ("From", &["From", "Von", "De", "Da", "Van"]),
    ("To", &["To", "An", "À", "Pour", "Para", "A", "Aan"]),
    (
        "Date",
        &[
            "Date",
            "Sent",
            "Datum",
            "Gesendet",
            "Envoyé",
            "Fecha",
            "Enviado",
            "Data",
            "Inviato",
            "Verzonden",
        ],
    ),
    (
        "Subject",
        &[
            "Subject",
            "Betreff",
            "Objet",
            "Sujet",
            "Asunto",
            "Oggetto",
            "Onderwerp",
            "Assunto",
        ],
    ),
];

/// The text before the pasted message, and the message.
///
/// Trace fields are proof of a pasted header. From and Subject alone count only when an original `is_expected`.
pub fn find(
    text: &str,
    is_expected: bool,
    budget: &mut Budget,
) -> Option<(Arc<Entity>, Arc<Entity>)> {
    const MOST_TRIES: usize = 32;
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let starts_header = |at: &usize| {
        headers::field_name(as_field(&lines[*at][margin(lines[*at]).len()..]).as_bytes())
            .is_some_and(|name| {
                OPENERS
                    .iter()
                    .any(|opener| opener.eq_ignore_ascii_case(name))
                    || name.starts_with("X-")
                    || name.starts_with("ARC-")
            })
    };
    let message_at = |at: usize, most: usize| -> String {
        let (margin, mut in_header) = (margin(lines[at]), true);
        let strip = |line| {
            str::strip_prefix(line, margin)
                .or_else(|| str::strip_prefix(line, margin.trim_end()))
                .unwrap_or(line)
        };
        let mut mend = |line| {
            in_header &= !str::trim(line).is_empty();
            if in_header {
                as_field(line)
            } else {
                line.into()
            }
        };
        lines[at..]
            .iter()
            .take(most)
            .map(|line| mend(strip(line)))
            .collect()
    };
    let is_header = |at: &usize| {
        let (found, _) =
            headers::Headers::parse(message_at(*at, 400).as_bytes(), &mut Budget::default());
        let count = |names: &[&str]| names.iter().filter(|name| found.has(name)).count();
        let (traces, labels) = (
            count(&["Received", "Return-Path", "Message-ID"]),
            count(&["From", "Subject"]),
        );
        (traces > 0 && traces + labels >= 2)
            || (is_expected && (labels == 2 || found.has("Received")))
    };
    let start = (0..lines.len())
        .filter(starts_header)
        .take(MOST_TRIES)
        .find(is_header)?;
    let original = Entity::parse_found(message_at(start, usize::MAX).into(), budget);
    Some((Entity::from_text(lines[..start].concat()), original))
}

/// `*Von:* x` as `From: x`.
fn as_field(line: &str) -> Cow<'_, str> {
    let Some((label, value)) = line.split_once(':').filter(|(label, _)| label.len() <= 16) else {
        return line.into();
    };
    let label = label.trim_start_matches('*').trim_end();
    match LABELS.iter().find(|(_, labels)| labels.contains(&label)) {
        Some((name, _)) => format!("{name}:{}", value.strip_prefix('*').unwrap_or(value)).into(),
        None => line.into(),
    }
}

/// The indent or quote marks that a line starts with.
fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(['>', ' ', '\t']).len()]
}
