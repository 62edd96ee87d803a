//! What the desk knows beyond the message, for the top of the Report pane: its case, drafts, notes, tags, copies
//! and other reports.

use jiff::ZonedDateTime;

use crate::{
    desk::Label,
    index::{
        cases::{Case, Settings},
        columns::Column,
        ids::EventId,
        owners::Owners,
        table::Table,
        tray::{Entry, Unsorted},
        view::Scope,
    },
    present::{
        age,
        cases::state_tone,
        document::{Document, Tone},
        history, is_recent,
        panes::LABEL_WIDTH,
        tray,
    },
    report::Report,
    text::counted,
    workflow::queries::linking::{self, Links, Opposition, Past},
};

const MOST_NOTES: usize = 3;

pub fn of(
    table: &Table,
    scope: Scope,
    event: EventId,
    label: Option<&Label>,
    now: &ZonedDateTime,
) -> Document {
    let mut document = Document::default();
    if let Some(label) = label {
        add_label(label, now, &mut document);
    }
    let view = table.view(scope.widened());
    if let Some(words) = Past::of(table, &view, event).and_then(|past| describe_past(&past, now)) {
        document
            .label(Tone::Accent, "Before", LABEL_WIDTH)
            .line(Tone::Plain, &words);
    }
    add_links(&linking::links(table, &view, event), now, &mut document);

    let message = table.message_of(event);
    let copies = table
        .copies_in(&view.folders, message)
        .filter(|&copy| copy != message);
    let mut folders: Vec<_> = copies.map(|copy| table.folder_name_of(copy)).collect();
    if !folders.is_empty() {
        let count = if folders.len() == 1 {
            "1 identical copy".into()
        } else {
            format!("{} identical copies", folders.len())
        };
        folders.sort_unstable();
        folders.dedup();
        document
            .label(Tone::Accent, "Copies", LABEL_WIDTH)
            .line(Tone::Plain, &format!("{count} in {}", folders.join(", ")));
    }
    document
}

/// `key` is the one that goes to the case.
pub fn add_case(
    case: &Case,
    settings: &Settings,
    key: &str,
    now: &ZonedDateTime,
    document: &mut Document,
) {
    let state = case.state(settings, now.timestamp());
    document
        .label(Tone::Accent, "Case", LABEL_WIDTH)
        .add(Tone::Plain, &format!("{} ", case.id))
        .add(state_tone(state), state.name());
    if let Some(owner) = case.owner() {
        document.add(Tone::Plain, &format!(", with {owner}"));
    }
    document.line(Tone::Dim, &format!("  ({key})"));
}

pub fn add_unsorted(entry: Entry, report: &Report, owners: &Owners, document: &mut Document) {
    let (tone, kind) = match entry.unsorted {
        Unsorted::Likely => (Tone::Warning, "likely. "),
        Unsorted::Other => (Tone::Dim, "other. "),
    };
    document
        .label(Tone::Accent, "Unsorted", LABEL_WIDTH)
        .add(tone, kind)
        .line(Tone::Plain, &tray::why(entry, report, owners));
}

/// `key` is the one that shows the drafts.
pub fn add_drafts(count: usize, key: &str, document: &mut Document) {
    if count > 0 {
        document
            .label(Tone::Accent, "Draft", LABEL_WIDTH)
            .add(
                Tone::Plain,
                &format!("{} not sent", counted(count, "draft")),
            )
            .line(Tone::Dim, &format!("  ({key})"));
    }
}

fn add_label(label: &Label, now: &ZonedDateTime, document: &mut Document) {
    for note in label.notes().rev().take(MOST_NOTES) {
        document
            .label(Tone::Accent, "Note", LABEL_WIDTH)
            .add(Tone::Plain, &note.text);
        document.line(
            Tone::Dim,
            &format!("  {}, {}", note.analyst, age(note.at, now)),
        );
    }
    if let Some(corrected) = &label.corrected {
        let words = history::correction(&corrected.correction);
        let who = format!("  {}, {}", corrected.analyst, age(corrected.at, now));
        document
            .label(Tone::Accent, "Corrected", LABEL_WIDTH)
            .add(Tone::Plain, &words)
            .line(Tone::Dim, &who);
    }
    if !label.tags.is_empty() {
        let tags: Vec<_> = label.tags.iter().map(String::as_str).collect();
        document
            .label(Tone::Accent, "Tags", LABEL_WIDTH)
            .line(Tone::Plain, &tags.join(" "));
    }
}

/// `None` when there is no earlier report.
pub fn describe_past(past: &Past, now: &ZonedDateTime) -> Option<String> {
    let last = past.last?.to_zoned_datetime(now.time_zone().clone());
    let day = last.strftime(if is_recent(last.timestamp(), now) {
        "%b %-d"
    } else {
        "%b %-d, %Y"
    });
    let reports = counted(past.earlier.len(), "earlier report");
    let source = if past.column == Column::Domain {
        "domain"
    } else {
        "source"
    };
    let so_far = if past.is_complete {
        ""
    } else {
        " (still reading)"
    };
    Some(format!(
        "{reports} about this {source}, the last on {day}{so_far}"
    ))
}

fn add_links(links: &Links, now: &ZonedDateTime, document: &mut Document) {
    if let Some(opposed) = &links.opposed {
        let relation = match opposed.opposition {
            Opposition::CountermandedBy => "countermanded by",
            Opposition::Countermands => "countermands",
            Opposition::Disagrees => "another recipient disagrees:",
        };
        let words = format!(
            "{relation} {} report, {}",
            opposed.feedback_type,
            age(opposed.date, now)
        );
        document
            .label(Tone::Warning, "Linked", LABEL_WIDTH)
            .line(Tone::Warning, &words);
    }
    let mut counts = Vec::new();
    if links.duplicates > 0 {
        counts.push(counted(links.duplicates, "duplicate"));
    }
    if links.others > 0 {
        counts.push(counted(links.others, "other report"));
    }
    if !counts.is_empty() {
        let words = format!("{} about this original", counts.join(" and "));
        document
            .label(Tone::Accent, "Linked", LABEL_WIDTH)
            .line(Tone::Plain, &words);
    }
}
