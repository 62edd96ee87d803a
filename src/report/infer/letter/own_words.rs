//! What the writer of a reply says themselves, apart from what they quote.

use std::sync::Arc;

use super::{layout::OwnAndQuoted, texts::Texts};
use crate::{
    report::{
        html,
        limits::{self, Budget},
        mime::Entity,
    },
    text,
};

/// A quoted mail's header has at least a sender, a date and a subject.
const FEWEST_HEADER_LINES: usize = 3;
/// Outlook gives only the name of a sender whom its user knows.
const SENDER_LABELS: [&str; 8] = ["From", "Von", "De", "Van", "Da", "Från", "Fra", "Od"];
const LONGEST_LABEL: usize = 16;

/// The lines without the quotation, the line that introduces it, and the signature.
pub fn own_text(message: &Arc<Entity>) -> String {
    // Gmail wraps the line that introduces a quotation, at either end of the address.
    let body = body_of(message)
        .replace('\r', "")
        .replace("<\n", "<")
        .replace(">\nwrote:", "> wrote:");
    let own = OwnAndQuoted::of(&body).own;
    let mut lines: Vec<_> = own.lines().map(str::trim_end).collect();
    // In some languages, Gmail introduces a quotation with only a date and an address.
    lines.retain(|line| !(line.ends_with(">:") && line.contains('@')));
    keep_latest_comment(&mut lines);
    let is_end = |&at: &usize| lines[at] == "--" || starts_with_header(&lines[at..]);
    let end = (0..lines.len()).find(is_end).unwrap_or(lines.len());
    let mut kept = lines[..end].to_vec();
    kept.retain(|line| !is_rule(line));
    kept.dedup_by(|line, above| line.is_empty() && above.is_empty());
    kept.join("\n").trim().to_owned()
}

/// The words of [`own_text`] on one line.
pub fn own_words(message: &Arc<Entity>) -> String {
    let text = own_text(message);
    let words: Vec<_> = text.split_whitespace().collect();
    words.join(" ")
}

/// Rendered HTML has no quote marks, so a reply without a plain version is rendered in its own way.
fn body_of(message: &Arc<Entity>) -> String {
    let mut parts = message.leaves();
    parts.retain(|part| part.is_text() && part.file_name().is_none());
    if let [page] = parts.as_slice()
        && page.media_type == "text/html"
    {
        let start = page.decoded_start(limits::PROSE_BYTES);
        let source = text::decode(&start, page.parameter("charset").as_deref());
        return html::without_quotations(&source).replace('\u{a0}', " ");
    }
    let mut texts = Texts::default();
    texts.gather(message, &mut Budget::default());
    texts.body
}

/// Below a line that asks to reply above it, a help desk lists a ticket's comments, the latest first and a rule between.
fn keep_latest_comment(lines: &mut Vec<&str>) {
    let first_words = |lines: &[&str]| {
        lines
            .iter()
            .position(|line| !line.is_empty() && !is_rule(line))
    };
    let Some(marker) = first_words(lines).filter(|&at| lines[at].starts_with("##-")) else {
        return;
    };
    lines.drain(..=marker);
    // A line about the ticket may stand above the first rule.
    let mut comments = lines
        .split(|line| is_rule(line))
        .filter(|comment| first_words(comment).is_some());
    let is_introduction =
        |comment: &&[&str]| comment.iter().filter(|line| !line.is_empty()).count() == 1;
    let first = comments.next().unwrap_or_default();
    let second = comments.next().filter(|_| is_introduction(&first));
    *lines = [first, second.unwrap_or_default()].concat();
}

/// Outlook puts a header above what it quotes, with labels in the writer's language.
fn starts_with_header(lines: &[&str]) -> bool {
    let has_label = |line: &&&str| {
        let label = line
            .split_once([':', '：'])
            .map_or("", |(label, _)| label.trim_matches(['*', ' ']));
        let is_words = label.chars().all(|c| c.is_alphabetic() || c == ' ');
        is_words && (1..=LONGEST_LABEL).contains(&label.chars().count())
    };
    let fields: Vec<_> = lines
        .iter()
        .take(2 * FEWEST_HEADER_LINES)
        .take_while(has_label)
        .collect();
    let names_sender = |field: &str| {
        let label = field.split([':', '：']).next().unwrap_or_default();
        field.contains('@') || SENDER_LABELS.contains(&label.trim_matches(['*', ' ']))
    };
    fields.len() >= FEWEST_HEADER_LINES
        && fields
            .iter()
            .any(|field| field.contains('@') || field.contains("[case "))
        && (names_sender(fields[0]) || fields.iter().any(|field| field.contains("[case ")))
}

fn is_rule(line: &str) -> bool {
    line.len() > 3 && line.chars().all(|c| matches!(c, '_' | '-' | '='))
}
