//! A result as `list` prints it and the console exports it.

use std::io::{self, Write};

use jiff::tz::TimeZone;
use serde_json::{Value, json};

use super::tabular::{self, Format};
use crate::{
    index::{
        summary::{Column, Row},
        table::Table,
    },
    mailbox::{
        Mailbox,
        name::{FLAGGED, PASSED, REPLIED},
    },
    report,
};

pub const KEYS: [&str; 16] = [
    "path",
    "format",
    "kind",
    "feedback_type",
    "source_ip",
    "report_date",
    "reporter",
    "subject",
    "domain",
    "recipients",
    "incidents",
    "ours",
    "customer",
    "warning_count",
    "unread",
    "flagged",
];

pub fn text_or_null(text: &str) -> Value {
    if text.is_empty() {
        Value::Null
    } else {
        text.into()
    }
}

/// The values of [`KEYS`] for one row.
pub fn values(table: &Table, mailbox: &Mailbox, number: u32) -> [Value; KEYS.len()] {
    let (row, cell) = (table.row(number), |column| {
        text_or_null(table.cell(number, column))
    });
    [
        mailbox.file_of(table.name(number)).to_string_lossy().into(),
        report::Format::NAMES[usize::from(row.format)].into(),
        cell(Column::Kind),
        cell(Column::Type),
        cell(Column::SourceIp),
        json!(row.is(Row::DATED).then(|| row.timestamp())),
        cell(Column::Reporter),
        text_or_null(&table.subject(number)),
        cell(Column::Domain),
        table.cell(number, Column::Recipients).lines().collect(),
        row.incidents.into(),
        row.is(Row::OURS).into(),
        cell(Column::Customer),
        row.warnings.into(),
        table.is_unread(number).into(),
        table.flags(number).has(FLAGGED).into(),
    ]
}

pub fn write(
    out: &mut dyn Write,
    format: Format,
    table: &Table,
    mailbox: &Mailbox,
    rows: &[u32],
) -> io::Result<()> {
    if format != Format::Table {
        return tabular::write(
            out,
            format,
            KEYS,
            rows.iter().map(|&row| values(table, mailbox, row)),
        );
    }
    let zone = TimeZone::system();
    let brief = |&number: &u32| {
        let (row, flags, cell) = (table.row(number), table.flags(number), |column| {
            Value::from(table.cell(number, column))
        });
        let letters = [FLAGGED, REPLIED, PASSED]
            .into_iter()
            .filter(|&letter| flags.has(letter))
            .map(char::from);
        [
            table
                .is_unread(number)
                .then_some('N')
                .into_iter()
                .chain(letters)
                .collect::<String>()
                .into(),
            row.timestamp()
                .to_zoned_datetime(zone.clone())
                .strftime("%Y-%m-%d %H:%M")
                .to_string()
                .into(),
            if row.is(Row::REPORT) {
                cell(Column::Type)
            } else {
                format!("({})", table.cell(number, Column::Kind)).into()
            },
            cell(Column::SourceIp),
            cell(Column::Domain),
            cell(Column::Reporter),
            json!((row.warnings > 0).then_some(row.warnings)),
            text_or_null(&table.subject(number)),
        ]
    };
    tabular::write(
        out,
        format,
        [
            "flags",
            "date",
            "type",
            "source_ip",
            "domain",
            "reporter",
            "warn",
            "subject",
        ],
        rows.iter().map(brief),
    )
}
