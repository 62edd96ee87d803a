//! Text with tones, for a pane or a page. It holds a message's text as it is, and whoever shows it
//! makes it safe.

use crate::{report::warning::Severity, text};

/// A tone is named by its purpose, and a theme gives each its colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Label,
    Heading,
    Dim,
    Good,
    Warning,
    Error,
    Accent,
    /// The words that a value was read from.
    Quoted,
}

impl From<Severity> for Tone {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::Error,
            Severity::Warning => Self::Warning,
            Severity::Note => Self::Dim,
        }
    }
}

/// From `start` to the next run, text has this tone, and wrapped lines this indent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub start: usize,
    pub tone: Tone,
    pub indent: usize,
    /// Each row of it has [`QUOTE_MARK`] in front.
    pub is_quotation: bool,
}

pub const QUOTE_MARK: &str = "| ";

/// No line is longer than this, so that wrapping near any position takes bounded time.
const LONGEST_LINE: usize = 8192;

#[derive(Clone, Debug, Default)]
pub struct Document {
    text: String,
    runs: Vec<Run>,
    /// How far the current line is indented where it wraps.
    indent: usize,
    /// Whether the current line is a quotation.
    is_quotation: bool,
    /// Where in `text` the current line starts.
    line_start: usize,
    /// The length of the sentence that stands in for an empty document, if one does.
    absence_length: usize,
}

impl Document {
    pub fn plain(text: &str) -> Self {
        let mut document = Self::default();
        document.lines(Tone::Plain, text);
        document
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether it is empty, or says no more than why it is.
    pub fn has_no_content(&self) -> bool {
        self.text.len() == self.absence_length
    }

    /// The run that the byte at `offset` belongs to.
    pub fn run_at(&self, offset: usize) -> Run {
        let started = self.runs.partition_point(|run| run.start <= offset);
        self.runs[..started].last().copied().unwrap_or_default()
    }

    /// Adds to the current line. A line feed in `text` is shown as a symbol, so that a message
    /// cannot start a line that would pass for one of ours.
    pub fn add(&mut self, tone: Tone, text: &str) -> &mut Self {
        self.switch_to(tone);
        if text.contains('\n') {
            self.push_in_bounded_lines(&text::safe(text));
        } else {
            self.push_in_bounded_lines(text);
        }
        self
    }

    fn switch_to(&mut self, tone: Tone) {
        let (indent, is_quotation) = (self.indent, self.is_quotation);
        let goes_on = |run: &Run| {
            run.tone == tone && run.indent == indent && run.is_quotation == is_quotation
        };
        if !self.runs.last().is_some_and(goes_on) {
            let start = self.text.len();
            self.runs.push(Run {
                start,
                tone,
                indent,
                is_quotation,
            });
        }
    }

    fn push_in_bounded_lines(&mut self, mut rest: &str) {
        loop {
            let room = LONGEST_LINE.saturating_sub(self.text.len() - self.line_start);
            let piece = text::clip(rest, room);
            self.text.push_str(piece);
            rest = &rest[piece.len()..];
            if rest.is_empty() {
                return;
            }
            self.break_line();
        }
    }

    fn break_line(&mut self) {
        self.text.push('\n');
        self.line_start = self.text.len();
    }

    pub fn end_line(&mut self) -> &mut Self {
        self.break_line();
        self.indent = 0;
        self.is_quotation = false;
        self
    }

    pub fn line(&mut self, tone: Tone, text: &str) -> &mut Self {
        self.add(tone, text).end_line()
    }

    pub fn lines(&mut self, tone: Tone, text: &str) -> &mut Self {
        for line in text.lines() {
            self.line(tone, line);
        }
        self
    }

    /// Starts a line with a label in a column of its own, under which the value wraps.
    pub fn label(&mut self, tone: Tone, label: &str, width: usize) -> &mut Self {
        self.indent = width;
        self.add(tone, &format!("{label:<0$} ", width - 1))
    }

    /// Adds somebody's words, with a mark before every row so that none can pass for one of ours.
    pub fn quotation(&mut self, text: &str, indent: usize) -> &mut Self {
        let lead = format!("{:indent$}{QUOTE_MARK}", "");
        for mut rest in text.lines() {
            loop {
                let piece = text::clip(rest, LONGEST_LINE - lead.len());
                self.indent = lead.len();
                self.is_quotation = true;
                self.add(Tone::Dim, &lead).line(Tone::Dim, piece);
                rest = &rest[piece.len()..];
                if rest.is_empty() {
                    break;
                }
            }
        }
        self
    }

    /// Adds a blank line, unless the document is empty or has one already.
    pub fn gap(&mut self) -> &mut Self {
        if self.text.is_empty() || self.text.ends_with("\n\n") {
            self
        } else {
            self.end_line()
        }
    }

    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.gap().line(Tone::Heading, text)
    }

    /// Adds all of another document, in its tones. The current line must have ended.
    pub fn append(&mut self, other: &Self) -> &mut Self {
        let shift = self.text.len();
        self.runs.extend(other.runs.iter().map(|run| Run {
            start: run.start + shift,
            ..*run
        }));
        self.text.push_str(&other.text);
        self.line_start = other.line_start + shift;
        self
    }

    /// This document, or a dim line that says why there is nothing.
    pub fn or_say(mut self, absence: &str) -> Self {
        if self.is_empty() {
            self.line(Tone::Dim, absence);
            self.absence_length = self.text.len();
        }
        self
    }
}
