//! Knows the block above a forward by its shape, when its labels are in a language that is not listed.

use std::borrow::Cow;

use super::{
    header::Header,
    labels::{self, Labelled},
};
use crate::report::address;

const MOST_LINES: usize = 6;

/// Reads a few labelled lines that hold an author, a date and a subject. Notices have such blocks
/// too, so the subject must be the one that `outer_subject` forwards.
pub fn read(lines: &[Cow<str>], outer_subject: &str) -> Option<Header> {
    let margin = labels::margin(lines.first()?);
    let mut address_fields = ["From", "To", "Cc"].into_iter();
    let mut text = String::new();
    let mut line_count = 0;
    for line in lines.iter().take(MOST_LINES) {
        let Some(labelled) = Labelled::of(labels::without_margin(line, margin)) else {
            break;
        };
        line_count += 1;
        let value = labelled.value.trim();
        let name = if is_forwarded_by(outer_subject, value) {
            Some("Subject")
        } else if value.contains('@') && !address::list(value).is_empty() {
            address_fields.next()
        } else {
            is_date(value).then_some("Date")
        };
        match name {
            Some(name) => text.push_str(&format!("{name}: {value}\n")),
            None if line_count == 1 => return None,
            None => {}
        }
    }
    if text.is_empty() {
        return None;
    }
    let header = Header::new(text, line_count);
    let has = |name| header.fields.has(name);
    (has("From") && has("Date") && has("Subject")).then_some(header)
}

/// Whether `outer_subject` is `subject` behind a prefix that ends in a colon.
pub fn is_forwarded_by(outer_subject: &str, subject: &str) -> bool {
    let prefix = outer_subject.strip_suffix(subject);
    !subject.is_empty() && prefix.is_some_and(|prefix| prefix.trim_end().ends_with([':', '：']))
}

/// In any language, the date of a mail has a year and at least a day, an hour and a minute.
fn is_date(value: &str) -> bool {
    let numbers = value.split(|c: char| !c.is_ascii_digit());
    let numbers: Vec<_> = numbers.filter(|number| !number.is_empty()).collect();
    numbers.len() >= 4 && numbers.iter().any(|number| number.len() == 4)
}
