//! The ids and tokens by which a mail may refer to a case, of this desk or of any other.

use std::fmt;

use crate::{
    desk::cases::CaseId,
    report::{Format, Report, headers::Headers, part_text, parties},
    text,
};

/// The Message-ID of all mail about a case starts with this, the case's id and a dot.
const ID_PREFIX: &str = "case-";
/// A notice's subject has this, a blank, the case's id and a closing bracket.
const TOKEN_PREFIX: &str = "[case";
/// With these limits, the references of a mail always fit in one cell.
const MOST_OF_A_KIND: usize = 6;
const LONGEST_ID: usize = 140;
/// A mail quotes ours within this much of a part's start.
const SEARCHED_BYTES: usize = 64 << 10;
const MOST_PARTS_SEARCHED: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct References {
    /// The mail's own Message-ID, if it has the form that arfdesk gives to mail about a case.
    pub own_id: Option<String>,
    /// The Message-IDs of that form which it answers, encloses or quotes. The nearest is first.
    pub ids: Vec<String>,
    /// The cases whose token is in its subject, or after that in its text.
    pub tokens: Vec<CaseId>,
    /// Who wrote it, if it has a token. Customers and reporters get the same one.
    pub author: Option<String>,
}

impl References {
    pub fn of(report: &Report) -> Self {
        let mut references = Self::default();
        if is_exact(report.format) && !report.is_enclosed() {
            return references;
        }
        let headers = &report.message.headers;
        references.own_id = headers.get("Message-ID").and_then(|id| ids_in(id).next());
        for field in ["In-Reply-To", "References"] {
            let ids: Vec<_> = ids_in(headers.get(field).unwrap_or_default()).collect();
            references.add_ids(ids.into_iter().rev());
        }
        let parts = report.message.leaves();
        for enclosed in parts.iter().filter_map(|part| part.enclosed.as_ref()) {
            references.add_id_of(&enclosed.headers);
        }
        if !is_exact(report.format) {
            references.add_tokens_of(headers);
            references.add_what_is_quoted(report);
        }
        if !references.tokens.is_empty() {
            let author = parties::author(headers).filter(|author| !author.contains(' '));
            references.author = author.map(|author| text::clip(&author, LONGEST_ID).to_owned());
        }
        references
    }

    /// The reverse of `to_string`.
    pub fn from_cell(cell: &str) -> Self {
        let mut references = Self::default();
        for word in cell.split(' ') {
            match word.split_once(':') {
                Some(("own", id)) => references.own_id = Some(id.to_owned()),
                Some(("id", id)) => references.ids.push(id.to_owned()),
                Some(("from", author)) => references.author = Some(author.to_owned()),
                Some(("token", case)) => references.tokens.extend(case.parse::<CaseId>()),
                _ => {}
            }
        }
        references
    }

    fn add_what_is_quoted(&mut self, report: &Report) {
        if let Some(original) = &report.original {
            self.add_id_of(&original.headers);
            self.add_tokens_of(&original.headers);
        }
        let parts = report.message.leaves().into_iter();
        let text_parts = parts.filter(|part| part.is_text() && part.enclosed.is_none());
        for part in text_parts.take(MOST_PARTS_SEARCHED) {
            let text = part_text::start_of(part, SEARCHED_BYTES);
            self.add_ids(ids_in(&text));
            self.add_tokens_in(&text);
        }
    }

    fn add_id_of(&mut self, headers: &Headers) {
        self.add_ids(ids_in(headers.get("Message-ID").unwrap_or_default()));
    }

    fn add_ids(&mut self, ids: impl Iterator<Item = String>) {
        for id in ids {
            if self.ids.len() < MOST_OF_A_KIND && !self.ids.contains(&id) {
                self.ids.push(id);
            }
        }
    }

    fn add_tokens_of(&mut self, headers: &Headers) {
        self.add_tokens_in(&headers.text("Subject").unwrap_or_default());
    }

    fn add_tokens_in(&mut self, text: &str) {
        // A quotation may wrap the token, and put its marks in the middle.
        let is_padding = |c: char| c.is_whitespace() || c == '>';
        for bracket in memchr::memchr_iter(b'[', text.as_bytes()) {
            let after = text::strip_word(&text[bracket..], TOKEN_PREFIX).unwrap_or_default();
            let named = text::clip(after, LONGEST_ID).split_once(']');
            if let Some(case) = named.and_then(|(id, _)| id.trim_matches(is_padding).parse().ok())
                && self.tokens.len() < MOST_OF_A_KIND
                && !self.tokens.contains(&case)
            {
                self.tokens.push(case);
            }
        }
    }
}

/// The text of the index's cell, which is empty for nearly all mail.
impl fmt::Display for References {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(id) = &self.own_id {
            write!(formatter, "own:{id} ")?;
        }
        for id in &self.ids {
            write!(formatter, "id:{id} ")?;
        }
        if let Some(author) = &self.author {
            write!(formatter, "from:{author} ")?;
        }
        for case in &self.tokens {
            write!(formatter, "token:{case} ")?;
        }
        Ok(())
    }
}

/// Whether a report in this format counts whatever its header says. Anyone can write a From field or a subject, and
/// must not hide a report by that.
pub fn is_exact(format: Format) -> bool {
    matches!(format, Format::Arf | Format::Xarf)
}

/// The case that a Message-ID without its angle brackets is about.
pub fn case_in(id: &str) -> Option<CaseId> {
    let (case, _) = text::strip_word(id, ID_PREFIX)?.split_once('.')?;
    case.parse().ok()
}

/// An id of a case's mail in the form in which it is compared. Its end is left out if a very long domain needs that.
pub fn comparable(id: &str) -> &str {
    text::clip(id.trim_matches(['<', '>']), LONGEST_ID)
}

fn ids_in(text: &str) -> impl Iterator<Item = String> {
    let is_separator = |c: char| c.is_whitespace() || c.is_control() || "<>,;()[]\"".contains(c);
    let dashes = memchr::memchr_iter(b'-', text.as_bytes());
    let starts = dashes.filter_map(|dash| text.get((dash + 1).checked_sub(ID_PREFIX.len())?..));
    let starts = starts.filter(|rest| text::strip_word(rest, ID_PREFIX).is_some());
    let words =
        starts.filter_map(move |rest| text::clip(rest, LONGEST_ID).split(is_separator).next());
    let ids = words.filter(|word| case_in(word).is_some() && word.contains('@'));
    ids.map(|id| comparable(id.trim_end_matches('.')).to_owned())
}
