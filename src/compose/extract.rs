//! A mail with only some of a report's events, to forward in the report's place.

use std::io::Write;

use mail_builder::{MessageBuilder, headers::raw::Raw, mime::MimePart};
use xxhash_rust::xxh3::xxh3_128;

use crate::{
    report::{Event, Report, links, mime::Entity},
    spreadsheet, text,
};

/// The text lists this many events. The attached table has all.
const MOST_LISTED: usize = 25;
const MOST_ORIGINALS: usize = 20;

/// Nothing of the report's own words or subject goes along, since those may name the other events. `originals` are the
/// mails that only these events are about, and so are the `log_lines`. The same events always give the same bytes.
pub fn of_events(
    report: &Report,
    events: &[&Event],
    originals: &[&Entity],
    log_lines: &[&str],
) -> Vec<u8> {
    let originals: Vec<_> = originals
        .iter()
        .filter(|original| !original.headers.is_empty())
        .collect();
    let table = table_of(events);
    let id = format!(
        "{:032x}",
        xxh3_128(&[&report.message.raw[..], &table].concat())
    );

    let mut parts = vec![
        MimePart::new("text/plain", description(events, originals.len())),
        MimePart::new("text/csv", table).attachment("events.csv"),
    ];
    if !log_lines.is_empty() {
        let log = log_lines.join("\n") + "\n";
        parts.push(MimePart::new("text/plain", log).attachment("log.txt"));
    }
    for original in originals.iter().take(MOST_ORIGINALS) {
        // With an explicit encoding, the builder leaves the bytes as they are.
        parts
            .push(MimePart::new("message/rfc822", original.raw.to_vec()).transfer_encoding("8bit"));
    }
    let content_type = mail_builder::headers::content_type::ContentType::new("multipart/mixed")
        .attribute("boundary", format!("extract-{id}"));
    let mut mail = MessageBuilder::new()
        .message_id(format!("{id}@extract.invalid"))
        .date(report.facts.report_date.map_or(0, |date| date.as_second()))
        .subject(format!(
            "Abuse report: {}",
            text::counted(events.len(), "event")
        ))
        .body(MimePart::new(content_type, parts));
    // The reporter is named so that redaction knows whom to hide.
    if let Some(reporter) = events.iter().find_map(|event| event.reporter.as_deref()) {
        mail = mail.header("From", Raw::new(format!("<{}>", text::safe(reporter))));
    }
    // Writing to memory cannot fail.
    mail.write_to_vec().unwrap_or_default()
}

fn description(events: &[&Event], originals: usize) -> String {
    let count = text::counted(events.len(), "event");
    let mut lines = vec![
        format!("This is an extract with {count} from a larger report."),
        String::new(),
    ];
    for event in events.iter().take(MOST_LISTED) {
        let [
            time,
            feedback_type,
            category,
            source_ip,
            _,
            domain,
            urls,
            ..,
        ] = cells(event);
        let kind = if category.is_empty() {
            feedback_type
        } else {
            category
        };
        let words: Vec<_> = [time, kind, source_ip, domain, urls]
            .into_iter()
            .filter(|cell| !cell.is_empty())
            .collect();
        lines.push(format!(
            "  {}",
            text::safe(text::clip(&words.join("  "), 500))
        ));
    }
    if events.len() > MOST_LISTED {
        lines.push(format!(
            "  and {} more in events.csv",
            text::thousands(events.len() - MOST_LISTED)
        ));
    }
    if originals > MOST_ORIGINALS {
        lines.push(format!(
            "\nThe first {MOST_ORIGINALS} of {originals} reported messages are attached."
        ));
    }
    lines.join("\n") + "\n"
}

const HEADINGS: [&str; 9] = [
    "time",
    "type",
    "category",
    "source_ip",
    "source_port",
    "domain",
    "urls",
    "incidents",
    "subject",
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
        or_empty(event.source_ip),
        or_empty(event.source_port),
        or_empty(event.domain()),
        urls.join(" "),
        event.incidents.to_string(),
        or_empty(event.original_subject.as_ref()),
    ]
}

/// The events as CSV, with nothing about who complained.
pub fn table_of(events: &[&Event]) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let _ = write_table(events, &mut bytes);
    bytes
}

fn write_table(events: &[&Event], out: &mut dyn Write) -> csv::Result<()> {
    let mut table = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(out);
    table.write_record(HEADINGS)?;
    for event in events {
        table.write_record(cells(event).map(|cell| spreadsheet::cell(&cell)))?;
    }
    Ok(table.flush()?)
}
