//! The limits that keep reading linear in time and memory, and the budget that enforces them.

use strum::EnumCount;

use crate::text;

pub const MESSAGE_BYTES: usize = 64 << 20;
pub const DEPTH: usize = 64;
pub const PARTS: usize = 10_000;
pub const HEADER_FIELDS: usize = 200_000;
pub const EVENTS: usize = 100_000;
/// A header field is cut here. The raw source still shows all of it.
pub const FIELD_BYTES: usize = 1 << 20;
/// A subject or another single value is cut here for lists and JSON. The panes show the header in full.
pub const VALUE_BYTES: usize = 2048;
/// This many may be in one XARF report, and this many in all the JSON that is no XARF report.
pub const JSON_VALUES: usize = 100_000;
/// How much of a text part is searched for a pasted report or original.
pub const PROSE_BYTES: usize = 1 << 20;
/// What all archives and Outlook files of one mail may expand to.
pub const EXPANDED_BYTES: usize = MESSAGE_BYTES;
pub const ARCHIVE_MEMBERS: usize = 1000;
/// Archives inside archives, and messages inside an Outlook message.
pub const ARCHIVE_DEPTH: usize = 3;
/// Ordinary compressors write a block for every 16 KiB or more.
pub const DEFLATE_BLOCKS: usize = 50_000;
/// The streams, attributes and properties of Outlook files.
pub const OUTLOOK_ENTRIES: usize = 50_000;
/// The sectors that may have to be followed to read .msg files, at worst.
pub const OUTLOOK_STEPS: usize = 200_000_000;
/// Each level of nesting scans its body again, and may decode it again.
const SCANNED_BYTES: usize = 16 * MESSAGE_BYTES;
const DECODED_BYTES: usize = 2 * MESSAGE_BYTES;
const FALSE_BOUNDARIES: usize = 1_000_000;
/// What the events of one message may state in all, and again what may be derived for them.
const EVENT_BYTES: usize = 2 * MESSAGE_BYTES;

#[derive(Clone, Copy, EnumCount)]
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
    spent: [usize; Cost::COUNT],
    searched_bytes: usize,
    /// The events after the first.
    further_events: usize,
    stated_event_bytes: usize,
    derived_event_bytes: usize,
    events_left_out: usize,
    first_exceeded: Option<&'static str>,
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

    /// Takes back an `amount` that was spent on what turned out to be an event.
    pub fn recount_as_event(&mut self, cost: Cost, amount: usize) {
        // Parsing a value takes about as long as copying this many bytes.
        const BYTES_PER_VALUE: usize = 16;
        self.spent[cost as usize] -= amount;
        self.stated_event_bytes += amount * BYTES_PER_VALUE;
    }

    /// Whether more text may be searched for a report. Running out is no fault: the text is still shown.
    pub fn search(&mut self, bytes: usize) -> bool {
        self.searched_bytes += bytes;
        self.searched_bytes <= 8 * PROSE_BYTES
    }

    /// Passes `within` on, and notes `reason` when it is false.
    pub fn allow(&mut self, within: bool, reason: &'static str) -> bool {
        if !within {
            self.first_exceeded.get_or_insert(reason);
        }
        within
    }

    /// Whether there is room for one more event. If there is none, it is counted as left out.
    pub fn admits_event(&mut self) -> bool {
        let has_room = self.further_events + 1 < EVENTS && self.stated_event_bytes <= EVENT_BYTES;
        if !has_room {
            self.leave_out_event();
        }
        has_room
    }

    pub fn count_event(&mut self, bytes: usize) {
        self.further_events += 1;
        self.stated_event_bytes += bytes;
    }

    pub fn has_room_for_derived_values(&self) -> bool {
        self.derived_event_bytes <= EVENT_BYTES
    }

    pub fn count_derived_values(&mut self, bytes: usize) {
        self.derived_event_bytes += bytes;
    }

    pub fn leave_out_event(&mut self) {
        self.events_left_out += 1;
    }

    /// What the message has too much of, in words.
    pub fn exceeded(&self) -> Vec<String> {
        let mut reasons = Vec::from_iter(self.first_exceeded.map(str::to_owned));
        if self.events_left_out > 0 {
            let limit = if self.further_events + 1 >= EVENTS {
                "more than 100,000 events"
            } else {
                "more than 128 MiB of values in its events"
            };
            let left_out = text::counted(self.events_left_out, "event");
            reasons.push(format!("{limit}, which leaves out {left_out}"));
        }
        reasons
    }
}
