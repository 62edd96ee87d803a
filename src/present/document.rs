//! Text with tones, for a pane or a page. It holds a message's text as it is; whoever shows it makes it safe.

use crate::{report::warning::Severity, text};

/// Named by purpose; a theme gives each its colours.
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
}

impl From<Severity> for Tone {
    fn from(severity: Severity) -> Self {
        [Self::Error, Self::Warning, Self::Dim][severity as usize]
    }
}

/// From `start` to the next run, text has this tone, and wrapped lines this indent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub start: usize,
    pub tone: Tone,
    pub indent: usize,
}

/// No line is longer than this, so that wrapping near any position takes bounded time.
const LONGEST_LINE: usize = 8192;

#[derive(Clone, Debug, Default)]
pub struct Document {
    text: String,
    runs: Vec<Run>,
    indent: usize,
    line_start: usize,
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

    pub fn run_at(&self, offset: usize) -> Run {
        let after = self.runs.partition_point(|run| run.start <= offset);
        after
            .checked_sub(1)
            .map(|index| self.runs[index])
            .unwrap_or_default()
    }

    /// Adds to the current line. A line feed in `text` cannot start a line that would pass for one of ours.
    pub fn add(&mut self, tone: Tone, text: &str) -> &mut Self {
        if self
            .runs
            .last()
            .is_none_or(|run| (run.tone, run.indent) != (tone, self.indent))
        {
            self.runs.push(Run {
                start: self.text.len(),
                tone,
                indent: self.indent,
            });
        }
        let text = if text.contains('\n') {
            text::safe(text)
        } else {
            text.into()
        };
        let mut rest = text.as_ref();
        loop {
            let piece = text::clip(
                rest,
                LONGEST_LINE.saturating_sub(self.text.len() - self.line_start),
            );
            self.text.push_str(piece);
            rest = &rest[piece.len()..];
            if rest.is_empty() {
                return self;
            }
            self.text.push('\n');
            self.line_start = self.text.len();
        }
    }

    pub fn end_line(&mut self) -> &mut Self {
        self.text.push('\n');
        (self.indent, self.line_start) = (0, self.text.len());
        self
    }

    pub fn line(&mut self, tone: Tone, text: &str) -> &mut Self {
        self.add(tone, text).end_line()
    }

    pub fn lines(&mut self, tone: Tone, text: &str) -> &mut Self {
        text.lines().for_each(|line| _ = self.line(tone, line));
        self
    }

    /// Starts a line with a label in a column of its own, under which the value wraps.
    pub fn label(&mut self, tone: Tone, label: &str, width: usize) -> &mut Self {
        self.indent = width;
        self.add(tone, &format!("{label:<0$} ", width - 1))
    }

    /// One blank line, unless the document is empty or has one already.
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

    /// This document, or a dim line that says why there is nothing.
    pub fn or_say(mut self, absence: &str) -> Self {
        if self.is_empty() {
            self.line(Tone::Dim, absence);
        }
        self
    }
}
