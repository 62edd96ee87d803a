//! What the index keeps of a message and of an event, apart from their text.

use bitflags::bitflags;
use jiff::Timestamp;

use super::ids::{EventId, MessageId};
use crate::{
    content_id::ContentId,
    report::{Format, LONGEST_PLAUSIBLE_DELAY},
};

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct MessageTraits: u8 {
        /// It has a date of its own, and does not go by its file's.
        const DATED = 1;
        const HAS_ERROR = 1 << 1;
        const UNREADABLE = 1 << 2;
        /// Reading the same file again may give another result, so the cache must not answer for it.
        const VOLATILE = 1 << 3;
        /// It is known to need no analyst, as an automatic reply or an opt-out is.
        const NEEDS_NOBODY = 1 << 4;
        /// If it is in no case, it has a real sign of a complaint to us.
        const LIKELY = 1 << 5;
        const BULK = 1 << 6;
        /// It is a report that a person has written, and whose answer a person would read.
        const BY_PERSON = 1 << 7;
    }
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct EventTraits: u16 {
        /// Without this, the event only stands in for a message that accuses nobody, so that queries can find that.
        const COMPLAINT = 1;
        const OURS = 1 << 1;
        const DERIVED_IP = 1 << 2;
        const INFERRED = 1 << 3;
        const HAS_ARRIVAL = 1 << 4;
        const HAS_PORT = 1 << 5;
        /// The message's own subject is the stored prefix followed by the event's topic.
        const SUBJECT_ENDS_IN_TOPIC = 1 << 6;
        /// `happened` is from the mail, and not from its file.
        const HAS_TIME = 1 << 7;
        /// It may be a customer's, and we cannot tell.
        const UNKNOWN_CUSTOMER = 1 << 8;
        /// Its customer is for the customer command to say.
        const FOR_COMMAND = 1 << 9;
        const OURS_WITHOUT_COMMAND = 1 << 10;
        /// No customer may hear of it. The column of that name says why.
        const CONFIDENTIAL = 1 << 11;
        /// An analyst has said whose it is, or what its source is.
        const CORRECTED = 1 << 12;
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// Changes when the file's content does, and stays through renames and moves.
    pub version: u64,
    pub content: ContentId,
    /// A hash of its Message-ID, or 0 if it has none.
    pub thread_id: u64,
    pub first_event: EventId,
    /// At least one.
    pub event_count: u32,
    /// Names the correction and the link to a case that it was read with. It is 0 for neither.
    pub correction: u32,
    pub format: Format,
    /// Errors and warnings, without notes.
    pub warning_count: u8,
    pub traits: MessageTraits,
}

impl Message {
    pub fn events(&self) -> impl Iterator<Item = EventId> + Clone + use<> {
        (self.first_event.0..self.first_event.0 + self.event_count).map(EventId)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Event {
    pub message: MessageId,
    /// The report's date, or else the file's, in Unix seconds. It is the same for all events of a message.
    pub reported: i64,
    /// When the incident happened, or else when it was reported.
    pub happened: i64,
    /// The same for all events about one original, and 0 when that is unknown.
    pub original: u64,
    /// When the original was sent, in Unix seconds, and 0 when that is unknown.
    pub sent: u32,
    pub incidents: u32,
    pub source_port: u16,
    pub traits: EventTraits,
}

impl Event {
    pub fn is(&self, traits: EventTraits) -> bool {
        self.traits.contains(traits)
    }

    /// `None` when that is unknown.
    pub fn is_ours(&self) -> Option<bool> {
        let is_ours = self.is(EventTraits::OURS);
        (is_ours || !self.is(EventTraits::UNKNOWN_CUSTOMER)).then_some(is_ours)
    }

    pub fn sent_date(&self) -> Option<Timestamp> {
        (self.sent != 0).then(|| instant(self.sent.into()))
    }

    /// Whether it is too old for cases that begin at `beginning`, in Unix seconds.
    pub fn is_history(&self, beginning: i64) -> bool {
        // A time that was read from prose may be that of something else, such as a work's publication.
        let time = if self.is(EventTraits::INFERRED) {
            self.reported
        } else {
            self.case_time()
        };
        time < beginning
    }

    /// When it happened, as far as cases go. A time long before the report may be wrong, and must hide nothing.
    pub fn case_time(&self) -> i64 {
        if self.reported - self.happened > LONGEST_PLAUSIBLE_DELAY.as_secs() {
            return self.reported;
        }
        self.happened
    }

    pub fn report_date(&self) -> Timestamp {
        instant(self.reported)
    }

    pub fn arrival_date(&self) -> Option<Timestamp> {
        self.is(EventTraits::HAS_ARRIVAL)
            .then(|| instant(self.happened))
    }
}

/// The instant of a date that the index keeps in Unix seconds.
pub fn instant(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap_or_default()
}
