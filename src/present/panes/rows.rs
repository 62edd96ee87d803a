//! The Report pane is made of rows, each a label and a value.

use crate::present::document::{Document, Tone};

pub const LABEL_WIDTH: usize = 12;

/// Starts a row, to which the caller adds the value.
pub fn row<'a>(document: &'a mut Document, label: &str) -> &'a mut Document {
    document.label(Tone::Label, label, LABEL_WIDTH)
}

/// A row for each value, with a mark before it if it was derived.
pub fn rows(
    document: &mut Document,
    label: &str,
    values: impl IntoIterator<Item = impl AsRef<str>>,
    derived_from: Option<&str>,
) {
    for value in values {
        row(document, label);
        if derived_from.is_some() {
            document.add(Tone::Accent, "~");
        }
        document.line(Tone::Plain, value.as_ref());
    }
}
