//! What the list keeps of a report.

use std::ops::Range;

use jiff::Timestamp;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::owners::Owners;
use crate::{
    report::{
        Report, limits,
        normalise::lines,
        warning::{Code, Severity},
    },
    text,
};

/// A message's identity: XXH3-128 of its bytes, which renames, moves and mbsync keep. Notes are stored under it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ContentId(pub [u8; 16]);

impl ContentId {
    pub fn of(message: &[u8]) -> Self {
        let Some(added) = sync_mark(message) else {
            return Self(xxh3_128(message).to_be_bytes());
        };
        Self(xxh3_128(&[&message[..added.start], &message[added.end..]].concat()).to_be_bytes())
    }
}

/// The X-TUID line that mbsync puts at the end of the header, anew each time that it copies a message.
fn sync_mark(message: &[u8]) -> Option<Range<usize>> {
    let header = lines(message).take_while(|line| !line.trim_ascii().is_empty());
    let mut placed = header.scan(0, |end, line| {
        Some((std::mem::replace(end, *end + line.len()), line))
    });
    placed
        .find(|(_, line)| line.starts_with(b"X-TUID: "))
        .map(|(start, line)| start..start + line.len())
}

/// The text columns. Those with several values have a line feed between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Type,
    Kind,
    SourceIp,
    Domain,
    Reporter,
    Customer,
    /// The sender's other domains, and the source addresses of further reports in the same mail.
    Related,
    /// The original's subject, or else the message's own.
    Topic,
    Recipients,
    Removals,
    /// The message's own subject, without the topic where [`Row::SUBJECT_ENDS_IN_TOPIC`] says so.
    Subject,
}

impl Column {
    pub const ALL: [Self; 11] = [
        Self::Type,
        Self::Kind,
        Self::SourceIp,
        Self::Domain,
        Self::Reporter,
        Self::Customer,
        Self::Related,
        Self::Topic,
        Self::Recipients,
        Self::Removals,
        Self::Subject,
    ];
}

const FORWARD_PREFIX: &str = "fw: ";

/// Whether a match for `text` could start in a subject's prefix and run on into its topic.
pub fn may_start_in_prefix(text: &str) -> bool {
    (0..FORWARD_PREFIX.len()).any(|at| text::strip_word(text, &FORWARD_PREFIX[at..]).is_some())
}

/// The fixed-size part of a summary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// The version of the file that was read.
    pub version: u64,
    pub id: ContentId,
    /// The same for all reports about one original; 0 when that is unknown.
    pub original: u64,
    /// The report's date, or else the file's, in Unix seconds.
    pub date: i64,
    pub codes: u64,
    pub incidents: u32,
    pub format: u8,
    /// Errors and warnings, without notes.
    pub warnings: u8,
    pub traits: u8,
}

impl Row {
    pub const REPORT: u8 = 1;
    pub const DATED: u8 = 2;
    pub const OURS: u8 = 4;
    pub const ERROR: u8 = 8;
    pub const DERIVED_IP: u8 = 16;
    pub const SUBJECT_ENDS_IN_TOPIC: u8 = 32;

    pub fn is(&self, which: u8) -> bool {
        self.traits & which != 0
    }

    pub fn timestamp(&self) -> Timestamp {
        Timestamp::from_second(self.date).unwrap_or_default()
    }

    /// Whether reading the same file again may give another result, so that the cache must not answer for it.
    pub fn is_volatile(&self) -> bool {
        self.codes & (Code::FutureDate.bit() | Code::Unreadable.bit()) != 0
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub row: Row,
    text: String,
    ends: [u32; Column::ALL.len()],
}

impl Summary {
    pub fn of(report: &Report, id: ContentId, file_date: i64, owners: &Owners) -> Self {
        const MOST_VALUES: usize = 1000;
        let (facts, owner) = (&report.facts, owners.of(report));
        // Most subjects are the original's with a prefix, and storing them twice would be a sixth of the table.
        let (topic, subject) = (
            facts
                .original_subject
                .as_deref()
                .or(facts.subject.as_deref())
                .unwrap_or_default(),
            facts.subject.as_deref().unwrap_or_default(),
        );
        let prefix = subject
            .strip_suffix(topic)
            .filter(|prefix| prefix.is_empty() || prefix.eq_ignore_ascii_case(FORWARD_PREFIX));
        let traits = [
            (Row::SUBJECT_ENDS_IN_TOPIC, prefix.is_some()),
            (Row::REPORT, facts.feedback_type.is_some()),
            (Row::DATED, facts.report_date.is_some()),
            (Row::OURS, owner.is_some()),
            (Row::ERROR, report.warnings.count(Severity::Error) > 0),
            (Row::DERIVED_IP, facts.derived_from("source_ip").is_some()),
        ];
        let row = Row {
            version: 0,
            id,
            original: original_key(report),
            date: facts.report_date.map_or(file_date, |date| date.as_second()),
            codes: report
                .warnings
                .iter()
                .fold(0, |codes, warning| codes | warning.code.bit()),
            incidents: report.incidents(),
            format: report.format as u8,
            warnings: report.warnings.count(Severity::Warning).min(99) as u8,
            traits: traits
                .iter()
                .filter(|(_, holds)| *holds)
                .map(|(bit, _)| bit)
                .sum(),
        };
        let mut summary = Self {
            row,
            text: String::with_capacity(256),
            ..Self::default()
        };
        for column in Column::ALL {
            let start = summary.text.len();
            let mut add = |value: &str| {
                summary
                    .text
                    .extend((summary.text.len() > start).then_some('\n'));
                summary
                    .text
                    .push_str(text::clip(value, limits::VALUE_BYTES));
            };
            match column {
                Column::Type => facts.feedback_type.iter().for_each(|kind| add(kind)),
                Column::Kind => add(report.kind),
                Column::SourceIp => facts.source_ip.iter().for_each(|ip| add(&ip.to_string())),
                Column::Domain => facts
                    .sender_domains
                    .iter()
                    .take(1)
                    .for_each(|domain| add(domain)),
                Column::Reporter => facts.reporter.iter().for_each(|reporter| add(reporter)),
                Column::Customer => owner
                    .iter()
                    .filter_map(|owner| owner.customer.as_deref())
                    .for_each(add),
                Column::Related => {
                    facts
                        .sender_domains
                        .iter()
                        .skip(1)
                        .for_each(|domain| add(domain));
                    report
                        .events
                        .iter()
                        .skip(1)
                        .filter_map(|event| event.source_ip)
                        .take(MOST_VALUES)
                        .for_each(|ip| add(&ip.to_string()));
                }
                Column::Topic => add(topic),
                Column::Recipients => facts
                    .recipients
                    .iter()
                    .take(MOST_VALUES)
                    .for_each(|recipient| add(recipient)),
                Column::Removals => facts
                    .removal_recipients
                    .iter()
                    .take(MOST_VALUES)
                    .for_each(|recipient| add(recipient)),
                Column::Subject => add(prefix.unwrap_or(subject)),
            }
            summary.ends[column as usize] = summary.text.len() as u32;
        }
        summary
    }

    pub fn cell(&self, column: Column) -> &str {
        let start = (column as usize)
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous]);
        &self.text[start as usize..self.ends[column as usize] as usize]
    }
}

/// Senders reuse Message-IDs, so the subject counts too; without one, the sender and date stand in.
fn original_key(report: &Report) -> u64 {
    let subject = report.facts.original_subject.as_deref().unwrap_or_default();
    let headers = report.original.as_ref().map(|original| &original.headers);
    let parts = match (
        &report.facts.original_message_id,
        headers.and_then(|found| found.get("From").zip(found.get("Date"))),
    ) {
        _ if report.facts.feedback_type.is_none() => return 0,
        (Some(id), _) => [id.as_str(), "", subject],
        (None, Some((from, date))) => [from, date, subject],
        (None, None) => return 0,
    };
    parts.iter().fold(1, |key: u64, part| {
        key.rotate_left(21) ^ xxh3_64(part.as_bytes())
    })
}
