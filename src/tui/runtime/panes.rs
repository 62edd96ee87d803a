//! Decodes the message under the cursor. A newer request replaces a waiting one.

use std::{
    sync::{Arc, mpsc::Receiver},
    time::{Duration, Instant},
};

use jiff::{Timestamp, ZonedDateTime};

use super::Shared;
use crate::{
    desk::{Desk, Record},
    index::{
        summary::{Column, Row},
        table::Table,
    },
    present::{
        age,
        document::{Document, Tone},
        panes::LABEL_WIDTH,
    },
    text::counted,
    tui::state::{
        event::{Event, Folder},
        reader::Panes,
    },
};

/// While the cursor moves faster than this, the panes wait for it to stop.
const SETTLE: Duration = Duration::from_millis(60);

pub fn run(shared: Shared, requests: Receiver<(Arc<Folder>, u32)>) {
    let mut desk = Desk::new(&shared.config.desk);
    let mut recent: [Option<Instant>; 2] = [None; 2];
    while let Ok(mut request) = requests.recv() {
        let is_streaming = recent[0].is_some_and(|at| at.elapsed() < SETTLE * 2);
        while let Ok(newer) =
            requests.recv_timeout(if is_streaming { SETTLE } else { Duration::ZERO })
        {
            request = newer;
        }
        recent = [recent[1], Some(Instant::now())];
        let (folder, row) = request;
        let (name, Row { id, .. }) = folder.entry(row);
        let (report, _) = shared.config.index.read(folder.mailbox.read_renamed(&name));
        let record = desk
            .record(&id.0)
            .inspect_err(|error| shared.say(Tone::Error, error))
            .unwrap_or_default();
        let now = ZonedDateTime::now();
        let remarks = remarks(&record, &folder.table(), row, &now);
        shared.tell(Event::Shown(
            folder,
            row,
            Arc::new(Panes::new(
                report,
                id,
                remarks,
                &shared.config.index.owners,
                &now,
            )),
        ));
    }
}

/// What the desk knows beyond the message: the latest notes, the tags, and other reports about the same original.
fn remarks(record: &Record, table: &Table, row: u32, now: &ZonedDateTime) -> Document {
    let mut document = Document::default();
    for note in record.notes.iter().rev().take(3) {
        document
            .label(Tone::Accent, "Note", LABEL_WIDTH)
            .add(Tone::Plain, &note.text)
            .line(
                Tone::Dim,
                &format!("  {}, {}", note.analyst, age(note.at, now)),
            );
    }
    if !record.tags.is_empty() {
        document
            .label(Tone::Accent, "Tags", LABEL_WIDTH)
            .line(Tone::Plain, &record.tags.join(" "));
    }
    let is_retraction = |row| table.cell(row, Column::Type) == "not-spam";
    let is_complaint = |row| matches!(table.cell(row, Column::Type), "abuse" | "fraud" | "virus");
    let same = |other, column| table.cell(other, column) == table.cell(row, column);
    let related = table.related(row);
    let opposed = related.filtered(|other| {
        (is_retraction(row) && is_complaint(other)) || (is_complaint(row) && is_retraction(other))
    });
    let duplicates = related
        .filtered(|other| {
            same(other, Column::Type)
                && same(other, Column::Recipients)
                && same(other, Column::Reporter)
        })
        .len();
    if let Some(other) = opposed
        .iter()
        .max_by_key(|&other| (same(other, Column::Recipients), table.row(other).date))
    {
        let when = age(
            Timestamp::from_second(table.row(other).date).unwrap_or_default(),
            now,
        );
        let told = match (
            same(other, Column::Recipients),
            table.row(other).date > table.row(row).date,
        ) {
            (true, true) => "countermanded by",
            (true, false) => "countermands",
            (false, _) => "another recipient disagrees:",
        };
        document.label(Tone::Warning, "Linked", LABEL_WIDTH).line(
            Tone::Warning,
            &format!("{told} {} report, {when}", table.cell(other, Column::Type)),
        );
    }
    let others = related.len() - duplicates - opposed.len().min(1);
    let counts = [(duplicates, "duplicate"), (others, "other report")]
        .into_iter()
        .filter(|(count, _)| *count > 0);
    let counts: Vec<_> = counts.map(|(count, noun)| counted(count, noun)).collect();
    if !counts.is_empty() {
        document.label(Tone::Accent, "Linked", LABEL_WIDTH).line(
            Tone::Plain,
            &format!("{} about this original", counts.join(" and ")),
        );
    }
    document
}
