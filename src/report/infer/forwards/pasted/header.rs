//! Reads one pasted header, and mends its folding, its spacing and its labels.

use std::borrow::Cow;

use super::labels::{self, Labelled};
use crate::report::{headers::Headers, limits::Budget};

const MOST_LINES: usize = 2000;
/// How many lines a field may run on without an indent. Signatures and filter notes run long.
const LONGEST_TRACE_FIELD: usize = 80;
const LONGEST_LABELLED_FIELD: usize = 3;

/// A header as it should have been pasted.
pub struct Header {
    pub text: String,
    pub fields: Headers,
    /// How many of the pasted lines it took.
    pub line_count: usize,
}

impl Header {
    pub fn new(text: String, line_count: usize) -> Self {
        let (fields, _) = Headers::parse(text.as_bytes(), &mut Budget::default());
        Self {
            text,
            fields,
            line_count,
        }
    }

    /// The header that `lines` start with, if the first is a known field.
    pub fn read(lines: &[Cow<str>]) -> Option<Self> {
        let first = lines.first()?;
        let margin = labels::margin(first);
        Labelled::of(&first[margin.len()..])?.known_name()?;

        let mut mender = Mender {
            is_double_spaced: is_double_spaced(lines, margin),
            ..Mender::default()
        };
        let mut line_count = 0;
        for (index, line) in lines.iter().take(MOST_LINES).enumerate() {
            match mender.take(labels::without_margin(line, margin)) {
                Step::Taken => line_count = index + 1,
                Step::Undecided => {}
                Step::Ended => break,
            }
        }
        Some(Self::new(mender.text, line_count))
    }

    /// Whether servers wrote some of it, so that it shows the way that the message took.
    pub fn has_trace(&self) -> bool {
        self.fields.has("Received")
    }
}

fn is_double_spaced(lines: &[Cow<str>], margin: &str) -> bool {
    let is_blank = |index: usize| {
        let line = lines.get(index);
        line.is_some_and(|line| labels::without_margin(line, margin).trim().is_empty())
    };
    is_blank(1) && is_blank(3)
}

enum Step {
    Taken,
    /// The line belongs to the header only if a field follows.
    Undecided,
    Ended,
}

#[derive(Default)]
struct Mender<'a> {
    text: String,
    is_double_spaced: bool,
    /// Lines since the last field that may be the rest of it, or may be the body.
    undecided: Vec<&'a str>,
    /// The blank lines in a row just before this one.
    blank_lines: usize,
    has_trace: bool,
    has_author: bool,
    has_subject: bool,
}

impl<'a> Mender<'a> {
    fn take(&mut self, line: &'a str) -> Step {
        if line.trim().is_empty() {
            return self.take_blank_line();
        }
        let follows_blank = std::mem::take(&mut self.blank_lines) > 0;
        let labelled = Labelled::of(line);
        if let Some(labelled) = &labelled
            && let Some(name) = labelled.known_name()
        {
            return self.take_known_field(name, labelled.value, follows_blank);
        }
        if follows_blank && !self.is_double_spaced {
            return Step::Ended;
        }
        if self.undecided.is_empty() && !follows_blank {
            let is_folded = line.starts_with([' ', '\t', '\u{a0}']);
            if is_folded || labelled.as_ref().is_some_and(is_unknown_field) {
                self.write_rest(line);
                return Step::Taken;
            }
        }
        self.undecided.push(line);
        let longest = if self.has_trace {
            LONGEST_TRACE_FIELD
        } else {
            LONGEST_LABELLED_FIELD
        };
        if self.undecided.len() > longest {
            Step::Ended
        } else {
            Step::Undecided
        }
    }

    /// A stray blank line is forgiven while the author or the subject is still to come.
    fn take_blank_line(&mut self) -> Step {
        self.blank_lines += 1;
        let is_complete = self.has_author && self.has_subject;
        let may_go_on = self.is_double_spaced || (self.has_trace && !is_complete);
        if may_go_on && self.blank_lines == 1 {
            Step::Undecided
        } else {
            Step::Ended
        }
    }

    fn take_known_field(&mut self, name: &str, value: &str, follows_blank: bool) -> Step {
        let is_received = name.eq_ignore_ascii_case("Received");
        let is_repeated = (name == "From" && self.has_author)
            || (name == "Subject" && self.has_subject)
            || (is_received && self.has_author && self.has_subject);
        if is_repeated && (follows_blank || !self.undecided.is_empty()) {
            return Step::Ended;
        }
        for line in std::mem::take(&mut self.undecided) {
            self.write_rest(line);
        }
        self.has_trace |= !name.eq_ignore_ascii_case("Sender") && labels::is_known_field(name);
        self.has_author |= name == "From";
        self.has_subject |= name == "Subject";
        self.text.push_str(name);
        self.text.push(':');
        self.write_line(value);
        Step::Taken
    }

    /// Writes a field of an unknown name as it is, and anything else as a folded line.
    fn write_rest(&mut self, line: &str) {
        let is_field = Labelled::of(line).is_some_and(|labelled| is_unknown_field(&labelled));
        if !is_field && !line.starts_with([' ', '\t']) {
            self.text.push(' ');
        }
        self.write_line(line);
    }

    fn write_line(&mut self, line: &str) {
        self.text.push_str(&line.replace('\u{a0}', " "));
        if !line.ends_with('\n') {
            self.text.push('\n');
        }
    }
}

fn is_unknown_field(labelled: &Labelled) -> bool {
    labels::is_field_name(labelled.label) && labelled.value.starts_with(char::is_whitespace)
}
