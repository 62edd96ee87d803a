//! Messages and events as `list` and `events` print them and the console exports them.

use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::{
    index::{
        column_spec::Source,
        columns::Column,
        ids::EventId,
        records::{EventTraits, MessageTraits},
        table::Table,
        tray::Tray,
    },
    mailbox::flags::Flag,
    report::Category,
    report::fields,
};

pub fn text_or_null(text: &str) -> Value {
    if text.is_empty() {
        Value::Null
    } else {
        text.into()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowKind {
    /// A row has one event's values, and the incidents of all the message's events.
    Message,
    Event,
}

/// Which columns go out.
pub struct Output {
    columns: Vec<Column>,
    row_kind: RowKind,
    /// Set for a table that people read, which has local times and marks in place of exact values.
    zone: Option<TimeZone>,
}

impl Output {
    pub fn of_messages() -> Self {
        Self {
            columns: Column::placed_by(|spec| spec.list_place),
            row_kind: RowKind::Message,
            zone: None,
        }
    }

    pub fn of_events() -> Self {
        Self {
            columns: Column::placed_by(|spec| spec.events_place),
            row_kind: RowKind::Event,
            zone: None,
        }
    }

    /// The few columns of a message that fit a terminal.
    pub fn brief_of_messages(with_folder: bool) -> Self {
        use Column::{Date, Domain, Flags, Folder, OwnSubject, Reporter, SourceIp, Type, Warnings};
        let mut columns = vec![
            Flags, Date, Folder, Type, SourceIp, Domain, Reporter, Warnings, OwnSubject,
        ];
        columns.retain(|&column| with_folder || column != Folder);
        Self {
            columns,
            row_kind: RowKind::Message,
            zone: Some(TimeZone::system()),
        }
    }

    pub fn brief_of_events() -> Self {
        use Column::{
            Arrival, Category, Customer, Domain, Incidents, Reporter, SourceIp, Type, UrlHost,
        };
        let columns = vec![
            Arrival, Type, Category, SourceIp, Domain, UrlHost, Incidents, Customer, Reporter,
        ];
        Self {
            columns,
            row_kind: RowKind::Event,
            zone: Some(TimeZone::system()),
        }
    }

    pub fn keys(&self) -> Vec<&'static str> {
        let key = |column: &Column| match (column, &self.zone) {
            (Column::Date | Column::Type, Some(_)) => column.name(),
            (Column::Warnings, Some(_)) => "warn",
            _ => column.spec().export_key,
        };
        self.columns.iter().map(key).collect()
    }

    pub fn values(&self, table: &Table, tray: &Tray, event: EventId) -> Vec<Value> {
        let value = |&column: &Column| {
            let brief = self
                .zone
                .as_ref()
                .and_then(|zone| brief_value(table, event, column, zone));
            brief.unwrap_or_else(|| self.exact_value(table, tray, event, column))
        };
        self.columns.iter().map(value).collect()
    }

    fn exact_value(&self, table: &Table, tray: &Tray, id: EventId, column: Column) -> Value {
        let event = table.event(id);
        let message = table.message(event.message);
        match column.spec().source {
            Source::Text(_) => text_or_null(table.text(id, column)),
            Source::List(_) => table.text(id, column).lines().collect(),
            Source::Pairs(_) => {
                let pairs = table
                    .text(id, column)
                    .lines()
                    .filter_map(|line| line.split_once(": "));
                pairs.map(|(name, value)| json!([name, value])).collect()
            }
            Source::Unsorted => json!(tray.unsorted(event.message).map(<&str>::from)),
            Source::Is(EventTraits::OURS) => json!(event.is_ours()),
            Source::Is(traits) => event.is(traits).into(),
            Source::Marks => marks(table, id).into(),
            Source::Unread => table.is_unread(event.message).into(),
            Source::Flagged => table.flags(event.message).has(Flag::Flagged).into(),
            Source::ReportDate => json!(
                message
                    .traits
                    .contains(MessageTraits::DATED)
                    .then(|| event.report_date())
            ),
            Source::ArrivalDate => json!(event.arrival_date()),
            Source::Port => {
                json!(event.is(EventTraits::HAS_PORT).then_some(event.source_port))
            }
            Source::Incidents if self.row_kind == RowKind::Message => {
                table.incidents(event.message).into()
            }
            Source::Incidents => event.incidents.into(),
            Source::Format => message.format.name().into(),
            Source::WarningCount => message.warning_count.into(),
            Source::OwnSubject => text_or_null(&table.own_subject(id)),
            Source::Folder => table.folder_name_of(event.message).into(),
            Source::Path => table.path_of(event.message).to_string_lossy().into(),
            // These exist only as the labels of groups.
            Source::Day | Source::Network => Value::Null,
        }
    }
}

/// The values that people read differently from programs.
fn brief_value(table: &Table, id: EventId, column: Column, zone: &TimeZone) -> Option<Value> {
    let event = table.event(id);
    let local = |time: jiff::Timestamp| {
        time.to_zoned_datetime(zone.clone())
            .strftime("%Y-%m-%d %H:%M")
            .to_string()
    };
    match column {
        Column::Date => Some(local(event.report_date()).into()),
        Column::Arrival => Some(local(event.arrival_date()?).into()),
        Column::Type if !event.is(EventTraits::COMPLAINT) => {
            Some(format!("({})", table.text(id, Column::Kind)).into())
        }
        Column::SourceIp => Some(source(table, id).into()),
        Column::Type => Some(telling_type(table, id).into()),
        Column::Customer if event.is(EventTraits::UNKNOWN_CUSTOMER) => Some("(unknown)".into()),
        Column::Warnings if table.message(event.message).warning_count == 0 => Some(Value::Null),
        _ => None,
    }
}

/// The accused address, or else the accused range.
pub fn source(table: &Table, event: EventId) -> &str {
    match table.text(event, Column::SourceIp) {
        "" => table.text(event, Column::SourceNetwork),
        address => address,
    }
}

/// The category, which is what the queue goes by. The feedback type stands in where it says more.
pub fn telling_type(table: &Table, event: EventId) -> &str {
    let feedback_type = table.text(event, Column::Type);
    let category = table.text(event, Column::Category);
    let is_vague = matches!(category.parse(), Ok(Category::Other) | Err(_));
    let is_no_accusation = feedback_type == "not-spam" || fields::is_opt_out(feedback_type);
    if is_vague || is_no_accusation {
        feedback_type
    } else {
        category
    }
}

/// What a mail is that accuses nobody, as in "(reply)" for a reply to a notice.
pub fn brief_kind(table: &Table, event: EventId) -> String {
    let kind = table.text(event, Column::Kind);
    let end = [" to ", " by ", " of ", " from "]
        .iter()
        .filter_map(|word| kind.find(word))
        .min();
    format!("({})", &kind[..end.unwrap_or(kind.len())])
}

/// The letters that mail clients show: new, flagged, replied and passed.
fn marks(table: &Table, event: EventId) -> String {
    let flags = table.flags(table.message_of(event));
    let marks = [
        ('N', !flags.has(Flag::Seen)),
        ('F', flags.has(Flag::Flagged)),
        ('R', flags.has(Flag::Replied)),
        ('P', flags.has(Flag::Passed)),
    ];
    marks
        .into_iter()
        .filter(|(_, applies)| *applies)
        .map(|(letter, _)| letter)
        .collect()
}
