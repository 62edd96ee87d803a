//! The limits that keep reading linear in time and memory, and the budget that enforces them.

pub const MESSAGE_BYTES: usize = 64 << 20;
pub const DEPTH: usize = 64;
pub const PARTS: usize = 10_000;
pub const HEADER_FIELDS: usize = 200_000;
/// A header field is cut here. The raw source still shows all of it.
pub const FIELD_BYTES: usize = 1 << 20;
/// A subject or another single value is cut here for lists and JSON. The panes show the header in full.
pub const VALUE_BYTES: usize = 2048;
const JSON_VALUES: usize = 100_000;
/// How much of a text part is searched for a pasted report or original.
pub const PROSE_BYTES: usize = 1 << 20;
/// Each level of nesting scans its body again, and may decode it again.
const SCANNED_BYTES: usize = 16 * MESSAGE_BYTES;
const DECODED_BYTES: usize = 2 * MESSAGE_BYTES;
const FALSE_BOUNDARIES: usize = 1_000_000;

#[derive(Clone, Copy)]
pub enum Cost {
    Parts,
    Fields,
    Scanned,
    Decoded,
    FalseBoundaries,
    JsonValues,
}

/// The work that one message may still cause.
#[derive(Default)]
pub struct Budget {
    spent: [usize; 6],
    searched: usize,
    exceeded: Option<&'static str>,
}

impl Budget {
    /// Counts `amount`, and says whether it was affordable.
    pub fn spend(&mut self, cost: Cost, amount: usize) -> bool {
        let (limit, reason) = match cost {
            Cost::Parts => (PARTS, "more than 10,000 parts"),
            Cost::Fields => (HEADER_FIELDS, "more than 200,000 header fields"),
            Cost::Scanned => (
                SCANNED_BYTES,
                "more than 1 GiB of nested content, counted at each level",
            ),
            Cost::Decoded => (
                DECODED_BYTES,
                "more than 128 MiB of messages encoded inside each other",
            ),
            Cost::FalseBoundaries => (
                FALSE_BOUNDARIES,
                "more than 1,000,000 false MIME boundaries",
            ),
            Cost::JsonValues => (JSON_VALUES, "more than 100,000 JSON values"),
        };
        self.spent[cost as usize] += amount;
        self.allow(self.spent[cost as usize] <= limit, reason)
    }

    /// Whether more text may be searched for a report. Running out is no fault: the text is still shown.
    pub fn search(&mut self, bytes: usize) -> bool {
        self.searched += bytes;
        self.searched <= 8 * PROSE_BYTES
    }

    /// Passes `within` on, and notes `reason` when it is false.
    pub fn allow(&mut self, within: bool, reason: &'static str) -> bool {
        if !within {
            self.exceeded.get_or_insert(reason);
        }
        within
    }

    pub fn exceeded(&self) -> Option<&'static str> {
        self.exceeded
    }
}
