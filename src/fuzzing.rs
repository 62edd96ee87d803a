//! What must hold for any input, for the fuzz targets in tests/fuzz and the property tests. Not in a normal build.

use std::{collections::BTreeMap, io::Write};

use jiff::{Timestamp, tz::TimeZone};
use ratatui::buffer::{Buffer, CellWidth};

use crate::{
    compose::{self, Draft, Enclosure, Item},
    index::{query, summary::Summary},
    mailbox::{Mailbox, flags::Flags, name},
    present::{evidence, json, panes},
    report::{
        Options, Report, address, auth_results, content::Content, date, fields, links, received,
        warning::Severity,
    },
    text,
    tui::offscreen,
};

fn read(bytes: &[u8]) -> Report {
    Report::read(
        bytes.to_vec(),
        &Options {
            trusted_servers: vec!["mx".into()],
            ..Options::default()
        },
        Timestamp::UNIX_EPOCH,
    )
}

/// A cell's symbol goes to the terminal as it is, so it must take room and steer nothing.
fn is_safe_to_show(frame: &Buffer) -> bool {
    frame.content.iter().all(|cell| {
        let is_unsafe = |c: char| c.is_control() || text::is_hidden(c);
        !cell.symbol().contains(is_unsafe) && cell.cell_width() > 0
    })
}

/// The third pane shows the original, or for ordinary mail the message itself.
fn shown_as_original(report: &Report) -> Option<&crate::report::mime::Entity> {
    match &report.original {
        Some(original) => Some(original),
        None if report.is_complaint() => None,
        None => Some(&report.message),
    }
}

/// Any file reads, and nothing in it reaches a terminal as a control.
pub fn report(bytes: &[u8]) {
    let (report, now, owners) = (
        read(bytes),
        Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC),
        Default::default(),
    );
    let original = shown_as_original(&report);
    let content = original.map(Content::of).unwrap_or_default();
    let documents = [
        panes::description(&report),
        panes::fields(Default::default(), &report, &[], &owners, &now),
        panes::original(original, &content, panes::Header::All),
        evidence::hops(original, report.facts.source_ip, &Options::default(), &now),
        evidence::links(&content),
        evidence::attachments(&content.attachments),
    ];
    let subject = report.facts.subject.as_deref().unwrap_or_default();
    let frames = offscreen::pages(subject, documents);
    assert!(frames.is_ok_and(|frames| frames.iter().all(is_safe_to_show)));
    assert!(!json::line(&json::report(&report, "-".as_ref(), &owners)).contains(text::is_hidden));
    let summary = Summary::of(&report, Default::default(), 0, &owners);
    assert_eq!(summary.events.len(), report.events.len().max(1));
}

/// The parsers of single values take anything, and what the form accepts is strictly valid.
pub fn values(bytes: &[u8]) {
    let value = String::from_utf8_lossy(bytes);
    let _ = (
        date::parse(&value),
        received::parse(&value),
        auth_results::parse(&value),
        address::list(&value),
    );
    let _ = (
        address::first_ip(&value),
        links::defang(&value),
        name::unique(bytes),
        Flags::of(bytes),
    );
    for field in fields::FIELDS {
        let _ = field.syntax.check(&value);
        for line in compose::values::field(field, &value).unwrap_or_default() {
            assert!(
                line.bytes().all(|byte| (b' '..=b'~').contains(&byte))
                    && field.syntax.check(&line).is_ok()
            );
        }
    }
}

/// A query parses, or its error points inside it.
pub fn query(bytes: &[u8]) {
    let (text, named) = (
        String::from_utf8_lossy(bytes),
        BTreeMap::from([("loop".into(), "named:loop".into())]),
    );
    if let Err(error) = query::parse(
        &text,
        &named,
        &Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC),
    ) {
        assert!(text.get(error.span).is_some());
    }
}

/// Whatever the original, a composed report is fit for SMTP and reads back with no error of its own.
pub fn compose(bytes: &[u8]) {
    let Some((&mode, original)) = bytes.split_first() else {
        return;
    };
    let enclosure = [
        Enclosure::Whole,
        Enclosure::HeadersOnly,
        Enclosure::SevenBit,
    ][usize::from(mode) % 3];
    let items = vec![Item::about(
        original.to_vec().into(),
        &read(original).message,
        &Options::default(),
    )];
    let (from, to) = ("a@desk.example".into(), "b@isp.example".into());
    let draft = Draft {
        feedback_type: "opt-out".into(),
        from,
        to,
        enclosure,
        redact: mode & 4 != 0,
        items,
        ..Draft::default()
    };
    let settings = compose::Settings {
        templates: &BTreeMap::new(),
        redaction_key: b"key",
        now: Timestamp::UNIX_EPOCH,
        id: "7f3a9c1e5b2d8046",
    };
    let Ok((composed, _)) = compose::build(&draft, &settings) else {
        return;
    };
    for line in composed.bytes.split_inclusive(|&byte| byte == b'\n') {
        assert!(
            line.len() <= 1000
                && line
                    .strip_suffix(b"\r\n")
                    .is_some_and(|line| !line.contains(&b'\r') && !line.contains(&0))
        );
        assert!(line.is_ascii() || enclosure == Enclosure::Whole);
    }
    let sent = read(&composed.bytes);
    let errors = sent.warnings.iter().filter(|warning| {
        warning.code.severity() == Severity::Error && warning.code.name() != "limit-exceeded"
    });
    assert_eq!(
        errors
            .map(|error| error.message.as_str())
            .collect::<String>(),
        ""
    );
    assert_eq!(sent.facts.feedback_type.as_deref(), Some("opt-out"));
}

/// Each message that an mbox lists can be read, and together they are no more than the file.
pub fn mbox(bytes: &[u8]) {
    let total = || -> anyhow::Result<usize> {
        let mut file = tempfile::NamedTempFile::new()?;
        file.write_all(&[b"From ", bytes].concat())?;
        let mailbox = Mailbox::open(file.path())?;
        mailbox
            .list()?
            .iter()
            .map(|name| Ok(mailbox.read(name)?.len()))
            .sum()
    };
    assert!(total().is_ok_and(|total| total <= bytes.len() + 5));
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
