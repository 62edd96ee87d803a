//! What must hold for any input, for the fuzz targets in tests/fuzz and the property tests.
//! A normal build leaves this out.

pub mod parts;

use std::{collections::BTreeMap, io::Write};

use jiff::{Timestamp, ZonedDateTime, tz::TimeZone};
use ratatui::buffer::{Buffer, CellWidth};

use crate::{
    compose::{self, Draft, Enclosure, Item},
    index::{owners::Owners, query, summary::Summary},
    mailbox::{Mailbox, flags::Flags, name},
    present::{evidence, json, panes},
    report::{
        Options, Report, address, auth_results, date, fields, links, received, times,
        warning::{Code, Severity},
    },
    text,
    tui::offscreen,
};

/// RFC 5321 §4.5.3.1.6 allows this many bytes in a line, with its CRLF.
const LONGEST_SMTP_LINE: usize = 1000;

fn now() -> ZonedDateTime {
    Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC)
}

fn read(bytes: &[u8]) -> Report {
    let options = Options {
        trusted_servers: vec!["mx".into()],
        ..Options::default()
    };
    Report::read(bytes.to_vec(), &options, Timestamp::UNIX_EPOCH)
}

/// A cell's symbol goes to the terminal as it is, so it must take room and steer nothing.
fn is_safe_to_show(frame: &Buffer) -> bool {
    frame.content.iter().all(|cell| {
        let is_unsafe = |c: char| c.is_control() || text::is_hidden(c);
        !cell.symbol().contains(is_unsafe) && cell.cell_width() > 0
    })
}

/// Any file reads, and gives the index a row.
pub fn mail(bytes: &[u8]) {
    let report = read(bytes);
    let summary = Summary::of(&report, Default::default(), 0, &Default::default());
    assert_eq!(summary.events.len(), report.events.len().max(1));
}

/// Nothing in a file reaches a terminal as a control.
pub fn report(bytes: &[u8]) {
    let report = read(bytes);
    let now = now();
    let owners = Owners::default();
    let original = report.evidence_of(0);
    let third = panes::ThirdPane::of(&report, 0);
    let content = &third.content;
    let documents = [
        panes::description(&report),
        panes::fields(Default::default(), &report, &[], &owners, &now),
        third.document(panes::Header::All).clone(),
        evidence::hops(original, report.facts.source_ip, &Options::default(), &now),
        evidence::links(content),
        evidence::attachments(&content.attachments),
    ];
    let subject = report.facts.subject.as_deref().unwrap_or_default();
    let frames = offscreen::pages(subject, documents);
    assert!(frames.is_ok_and(|frames| frames.iter().all(is_safe_to_show)));

    let json = json::line(&json::report(&report, "-".as_ref(), &owners));
    assert!(!json.contains(text::is_hidden));
}

/// The parsers of single values take anything, and what the form accepts is strictly valid.
pub fn values(bytes: &[u8]) {
    let value = String::from_utf8_lossy(bytes);
    let _ = date::parse(&value);
    let _ = times::find(&value, Some(Timestamp::UNIX_EPOCH));
    let _ = times::zone_in(&value);
    let _ = received::parse(&value);
    let _ = auth_results::parse(&value);
    let _ = address::list(&value);
    let _ = address::first_ip(&value);
    let _ = links::defang(&value);
    let _ = name::unique(bytes);
    let _ = Flags::of(bytes);
    for field in fields::FIELDS {
        let _ = field.syntax.check(&value);
        for line in compose::values::field(field, &value).unwrap_or_default() {
            assert!(line.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
            assert!(field.syntax.check(&line).is_ok());
        }
    }
}

/// A query parses, or its error points inside it.
pub fn query(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let named_queries = BTreeMap::from([("loop".into(), "named:loop".into())]);
    if let Err(error) = query::parse(&text, &named_queries, &now()) {
        assert!(text.get(error.span).is_some());
    }
}

/// Whatever the original, a composed report is fit for SMTP and reads back with no error of its
/// own. The first byte chooses how the original is enclosed, and whether it is redacted.
pub fn compose(bytes: &[u8]) {
    let Some((&choices, original)) = bytes.split_first() else {
        return;
    };
    let draft = opt_out_about(original, choices);
    let settings = compose::Settings {
        templates: &BTreeMap::new(),
        redaction_key: b"key",
        attachments: &[],
        copies: &[],
        now: Timestamp::UNIX_EPOCH,
        id: "7f3a9c1e5b2d8046",
    };
    let Ok((composed, _)) = compose::build(&draft, &settings) else {
        return;
    };
    for line in composed.bytes.split_inclusive(|&byte| byte == b'\n') {
        assert!(is_fit_for_smtp(line));
        assert!(line.is_ascii() || draft.enclosure == Enclosure::Whole);
    }
    let sent = read(&composed.bytes);
    for warning in sent.warnings.iter() {
        // An original that is past the reader's limits is still past them inside a report.
        let is_excused = warning.code == Code::LimitExceeded;
        let is_error = warning.code.severity() == Severity::Error;
        assert!(!is_error || is_excused, "{}", warning.message);
    }
    assert_eq!(sent.facts.feedback_type.as_deref(), Some("opt-out"));
}

fn opt_out_about(original: &[u8], choices: u8) -> Draft {
    const REDACT_BIT: u8 = 4;
    let enclosure = match choices % 3 {
        0 => Enclosure::Whole,
        1 => Enclosure::HeadersOnly,
        _ => Enclosure::SevenBit,
    };
    let message = read(original).message;
    let item = Item::prefilled(original.to_vec().into(), &message, &Options::default());
    Draft {
        feedback_type: "opt-out".into(),
        from: "a@desk.example".into(),
        to: "b@isp.example".into(),
        enclosure,
        redact: choices & REDACT_BIT != 0,
        items: vec![item],
        ..Draft::default()
    }
}

fn is_fit_for_smtp(line: &[u8]) -> bool {
    let Some(content) = line.strip_suffix(b"\r\n") else {
        return false;
    };
    line.len() <= LONGEST_SMTP_LINE && !content.contains(&b'\r') && !content.contains(&0)
}

/// Each message that an mbox lists can be read, and together they are no more than the file.
pub fn mbox(bytes: &[u8]) {
    let mbox = [b"From ", bytes].concat();
    assert!(bytes_in_messages(&mbox).is_ok_and(|total| total <= mbox.len()));
}

fn bytes_in_messages(mbox: &[u8]) -> anyhow::Result<usize> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(mbox)?;
    let mailbox = Mailbox::open(file.path())?;
    let mut total = 0;
    for name in mailbox.list()?.iter() {
        total += mailbox.read(name)?.len();
    }
    Ok(total)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::present::document::Document;

    const HOSTILE: &str = "a\x1b[2J\u{9b}\u{202e}\u{605}b";

    #[test]
    fn the_frame_that_is_checked_shows_the_message() {
        let frames = offscreen::pages("title", [Document::plain(HOSTILE)]).unwrap();
        let drawn: String = frames[0].content.iter().map(|cell| cell.symbol()).collect();
        assert!(drawn.contains("a␛[2J<U+009B><U+202E><U+0605>b"), "{drawn}");
        report(format!("Subject: {HOSTILE}\n\n{HOSTILE}").as_bytes());
    }

    #[test]
    fn a_frame_with_a_control_or_a_lone_mark_fails_the_check() {
        for symbol in ["\x1b", "\u{9b}", "a\u{202e}", "\u{301}"] {
            let mut frame = Buffer::with_lines(["ab"]);
            assert!(is_safe_to_show(&frame));
            frame.content[1].set_symbol(symbol);
            assert!(!is_safe_to_show(&frame), "{symbol:?}");
        }
    }
}
