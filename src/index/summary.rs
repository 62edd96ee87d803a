//! What the index keeps of one report, on its way from the thread that read it into the table.

use std::{ops::Range, sync::LazyLock};

use jiff::Timestamp;
use strum::IntoEnumIterator;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    column_spec::{Cell, ReadCell, Reading},
    columns::Column,
    options::Options,
    owners::{self, Doubt, Ownership},
    records::{Event, EventTraits, Message, MessageTraits},
    replies::References,
    threads, tray,
};
use crate::{
    content_id::ContentId,
    report::{
        self, Report,
        warning::{Code, Severity},
    },
    text,
};

/// Most subjects are the original's with this in front, and storing both would take a sixth of the table.
const FORWARD_PREFIX: &str = "fw: ";

pub struct StoredColumn {
    pub column: Column,
    read: ReadCell,
}

/// The columns that are stored as text.
pub static STORED_COLUMNS: LazyLock<Vec<StoredColumn>> = LazyLock::new(|| {
    let stored = |column: Column| {
        Some(StoredColumn {
            column,
            read: column.spec().reader()?,
        })
    };
    Column::iter().filter_map(stored).collect()
});

/// Whether a match for `text` could start in a subject's prefix and run on into its topic.
pub fn may_start_in_prefix(text: &str) -> bool {
    (0..FORWARD_PREFIX.len()).any(|at| text::strip_word(text, &FORWARD_PREFIX[at..]).is_some())
}

#[derive(Debug)]
pub struct Summary {
    pub message: Message,
    pub events: Vec<Event>,
    text: String,
    /// For each event, where each of [`STORED_COLUMNS`] lies in `text`.
    spans: Vec<Range<u32>>,
}

impl Summary {
    pub fn of(report: &Report, content: ContentId, file_date: i64, options: &Options) -> Self {
        let mut summary = Self {
            message: message_record(report, content, options),
            events: Vec::with_capacity(report.events.len().max(1)),
            text: String::with_capacity(320),
            spans: Vec::with_capacity(report.events.len().max(1) * STORED_COLUMNS.len()),
        };
        let reported = report
            .facts
            .report_date
            .map_or(file_date, |date| date.as_second());
        let mut cell = Cell {
            text: String::with_capacity(128),
        };
        for event in &report.events {
            summary.add_event(report, event, reported, options, &mut cell);
        }
        if report.events.is_empty() {
            summary.add_event(
                report,
                &report.event_or_stand_in(0),
                reported,
                options,
                &mut cell,
            );
        }
        summary
    }

    pub(super) fn without_events(message: Message) -> Self {
        Self {
            message,
            events: Vec::new(),
            text: String::new(),
            spans: Vec::new(),
        }
    }

    pub(super) fn add_kept_event<'a>(&mut self, event: Event, cell_of: impl Fn(Column) -> &'a str) {
        self.events.push(event);
        for stored in STORED_COLUMNS.iter() {
            self.add_cell(cell_of(stored.column));
        }
    }

    fn add_event(
        &mut self,
        report: &Report,
        event: &report::Event,
        reported: i64,
        options: &Options,
        cell: &mut Cell,
    ) {
        let is_complaint = !report.events.is_empty();
        // The command's answers are put in by `attributing`, so that the cache never decides about them.
        let Ownership { owner, doubt } = if is_complaint {
            options.owners.without_command(event)
        } else {
            Ownership::default()
        };
        let time = owners::time_of(event);
        let subject = report.facts.subject.as_deref().unwrap_or_default();
        let topic = event.original_subject.as_deref().unwrap_or(subject);
        let prefix = subject
            .strip_suffix(topic)
            .filter(|prefix| prefix.is_empty() || prefix.eq_ignore_ascii_case(FORWARD_PREFIX));

        let mut traits = EventTraits::empty();
        traits.set(EventTraits::COMPLAINT, is_complaint);
        traits.set(EventTraits::OURS, owner.is_some());
        traits.set(EventTraits::OURS_WITHOUT_COMMAND, owner.is_some());
        traits.set(EventTraits::UNKNOWN_CUSTOMER, doubt.is_some());
        traits.set(EventTraits::FOR_COMMAND, doubt == Some(Doubt::Unanswered));
        traits.set(EventTraits::HAS_TIME, time.is_some());
        traits.set(EventTraits::DERIVED_IP, event.is_source_ip_derived());
        traits.set(EventTraits::INFERRED, event.inferred);
        traits.set(EventTraits::CONFIDENTIAL, report.confidential.is_some());
        let names_party = |correction: &report::Correction| {
            correction.customer.is_some()
                || !correction.source_ips.is_empty()
                || !correction.urls.is_empty()
        };
        traits.set(
            EventTraits::CORRECTED,
            report.correction.as_ref().is_some_and(names_party),
        );
        traits.set(EventTraits::HAS_ARRIVAL, event.arrival_date.is_some());
        traits.set(EventTraits::HAS_PORT, event.source_port.is_some());
        traits.set(EventTraits::SUBJECT_ENDS_IN_TOPIC, prefix.is_some());
        self.events.push(Event {
            message: Default::default(),
            reported,
            happened: time.map_or(reported, |time| time.as_second()),
            sent: sent_second(event).unwrap_or(0),
            original: if is_complaint { original_key(event) } else { 0 },
            incidents: u32::try_from(event.incidents).unwrap_or(u32::MAX),
            source_port: event.source_port.unwrap_or(0),
            traits,
        });

        let subject_prefix = prefix.unwrap_or(subject);
        let references = match self.events.len() {
            1 => References::of(report).to_string(),
            _ => String::new(),
        };
        let reading = Reading {
            report,
            event,
            owner: owner.as_ref(),
            campaigns: &options.campaigns,
            subscribers: &options.subscribers,
            topic,
            subject_prefix,
            references: &references,
        };
        for stored in STORED_COLUMNS.iter() {
            cell.text.clear();
            (stored.read)(&reading, cell);
            self.add_cell(&cell.text);
        }
    }

    /// The events of one mail share most of their values, so a cell that repeats the one above it is kept once.
    fn add_cell(&mut self, text: &str) {
        let above = self
            .spans
            .len()
            .checked_sub(STORED_COLUMNS.len())
            .map(|index| self.spans[index].clone());
        let span = above
            .filter(|above| self.text_at(above) == text)
            .unwrap_or_else(|| {
                let start = self.text.len() as u32;
                self.text.push_str(text);
                start..self.text.len() as u32
            });
        self.spans.push(span);
    }

    fn text_at(&self, span: &Range<u32>) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The cells of one event, in the order of [`STORED_COLUMNS`].
    pub fn cells(&self, event: usize) -> impl Iterator<Item = &str> {
        let width = STORED_COLUMNS.len();
        self.spans[event * width..][..width]
            .iter()
            .map(|span| self.text_at(span))
    }
}

fn message_record(report: &Report, content: ContentId, options: &Options) -> Message {
    let has = |code: Code| report.warnings.iter().any(|warning| warning.code == code);
    let mut traits = tray::traits_of(report, &options.owners);
    traits.set(MessageTraits::BY_PERSON, report.is_by_a_person());
    traits.set(MessageTraits::DATED, report.facts.report_date.is_some());
    traits.set(
        MessageTraits::HAS_ERROR,
        report.warnings.count(Severity::Error) > 0,
    );
    traits.set(MessageTraits::UNREADABLE, has(Code::Unreadable));
    traits.set(
        MessageTraits::VOLATILE,
        has(Code::Unreadable) || has(Code::FutureDate),
    );
    Message {
        content,
        thread_id: threads::id_of(report),
        format: report.format,
        warning_count: report.warnings.count(Severity::Warning).min(99) as u8,
        traits,
        ..Message::default()
    }
}

/// When the original was sent: by its Date, unless its arrival shows that to be wrong.
fn sent_second(event: &report::Event) -> Option<u32> {
    /// Mail servers give up after about five days (RFC 5321 §4.5.4.1).
    const LONGEST_DELIVERY_SECONDS: i64 = 5 * 86_400;
    let written = || report::date::instant(event.original.as_ref()?.headers.get("Date")?);
    let is_plausible = |sent: &Timestamp| {
        event.arrival_date.is_none_or(|arrived| {
            (0..=LONGEST_DELIVERY_SECONDS).contains(&(arrived.as_second() - sent.as_second()))
        })
    };
    let sent = written().filter(is_plausible).or(event.arrival_date)?;
    u32::try_from(sent.as_second()).ok()
}

/// Senders reuse Message-IDs, so the subject counts too. Without a Message-ID, the sender and the date stand in.
fn original_key(event: &report::Event) -> u64 {
    let subject = event.original_subject.as_deref().unwrap_or_default();
    let header = |name: &str| event.original.as_ref()?.headers.get(name);
    let parts = match (&event.original_message_id, header("From"), header("Date")) {
        (Some(id), _, _) => [id.as_str(), "", subject],
        (None, Some(from), Some(date)) => [from, date, subject],
        (None, _, _) => return 0,
    };
    let mut key: u64 = 1;
    for part in parts {
        key = key.rotate_left(21) ^ xxh3_64(part.as_bytes());
    }
    key
}
