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

/// How many lines are tried as the start of a header, and how many lines of it are looked at.
const MOST_TRIES: usize = 32;
const MOST_HEADER_LINES: usize = 400;

/// What it takes to believe that some lines are a message's header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// Fields that only servers and mail programs write, such as Received.
    TraceFields,
    /// From and Subject are enough, because something has announced an original.
    Labels,
}

pub struct Pasted {
    pub text_before: Arc<Entity>,
    pub message: Arc<Entity>,
}

pub fn find(text: &str, proof: Proof, budget: &mut Budget) -> Option<Pasted> {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let start = (0..lines.len())
        .filter(|&at| may_open_header(lines[at]))
        .take(MOST_TRIES)
        .find(|&at| starts_with_header(&lines[at..], proof))?;
    Some(Pasted {
        text_before: Entity::from_text(lines[..start].concat()),
        message: Entity::parse_found(unquoted_message(&lines[start..]).into(), budget),
    })
}

fn may_open_header(line: &str) -> bool {
    let field = as_field(&line[margin(line).len()..]);
    let Some(name) = headers::field_name(field.as_bytes()) else {
        return false;
    };
    let is_opener = OPENERS
        .iter()
        .any(|opener| opener.eq_ignore_ascii_case(name));
    is_opener || name.starts_with("X-") || name.starts_with("ARC-")
}

fn starts_with_header(lines: &[&str], proof: Proof) -> bool {
    let start = unquoted_message(&lines[..lines.len().min(MOST_HEADER_LINES)]);
    let (found, _) = headers::Headers::parse(start.as_bytes(), &mut Budget::default());
    let count = |names: &[&str]| names.iter().filter(|name| found.has(name)).count();
    let traces = count(&["Received", "Return-Path", "Message-ID"]);
    let labels = count(&["From", "Subject"]);
    if traces > 0 && traces + labels >= 2 {
        return true;
    }
    proof == Proof::Labels && (labels == 2 || found.has("Received"))
}

/// The lines without the margin that the first has, and with the header's labels in English.
fn unquoted_message(lines: &[&str]) -> String {
    let margin = lines.first().map_or("", |first| margin(first));
    let mut message = String::new();
    let mut is_in_header = true;
    for line in lines {
        let unquoted = line.strip_prefix(margin);
        let line = unquoted
            .or_else(|| line.strip_prefix(margin.trim_end()))
            .unwrap_or(line);
        is_in_header &= !line.trim().is_empty();
        if is_in_header {
            message.push_str(&as_field(line));
        } else {
            message.push_str(line);
        }
    }
    message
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
