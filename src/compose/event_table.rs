//! The events of a customer's mail as CSV.

use std::io::Write;

use crate::{
    report::{Event, links},
    spreadsheet,
};

const HEADINGS: [&str; 10] = [
    "time",
    "type",
    "category",
    "source_ip",
    "source_port",
    "domain",
    "urls",
    "incidents",
    "subject",
    "details",
];

fn cells(event: &Event) -> [String; HEADINGS.len()] {
    fn or_empty(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let urls: Vec<_> = event
        .reported_uris
        .iter()
        .map(|uri| links::defang(uri))
        .collect();
    [
        or_empty(event.arrival_date),
        event.feedback_type.clone(),
        or_empty(event.category.map(|category| category.name())),
        or_empty(event.source()),
        or_empty(event.source_port),
        or_empty(event.domain()),
        urls.join(" "),
        event.incidents.to_string(),
        or_empty(event.original_subject.as_ref()),
        details(event),
    ]
}

/// An event's details, as in `malware: greymarten; protocol: tcp`.
fn details(event: &Event) -> String {
    let details = event.details().into_iter();
    Vec::from_iter(details.map(|detail| format!("{}: {}", detail.key(), detail.value))).join("; ")
}

/// The events must be redacted already. Without any there is no table.
pub fn of(events: &[Event]) -> Vec<u8> {
    let mut bytes = Vec::new();
    if events.is_empty() {
        return bytes;
    }
    // Writing to memory cannot fail.
    let _ = write_table(events, &mut bytes);
    bytes
}

fn write_table(events: &[Event], out: &mut dyn Write) -> csv::Result<()> {
    let mut table = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(out);
    table.write_record(HEADINGS)?;
    for event in events {
        table.write_record(cells(event).map(|cell| spreadsheet::cell(&cell)))?;
    }
    Ok(table.flush()?)
}
