//! What each cell of the list says.

use jiff::ZonedDateTime;
use ratatui::style::Style;

use crate::{
    desk::Label,
    index::{
        columns::{Column, listed_reporter},
        ids::EventId,
        records::{self, EventTraits, MessageTraits},
        table::Table,
    },
    mailbox::flags::Flag,
    present::{
        is_recent,
        values::{brief_kind, source, telling_type},
    },
    tui::framework::app_state::AppState,
    workflow::drafts::pending,
};

/// The width from which a date has its time or its year.
pub const LONG_DATE: u16 = 12;
const MOST_VALUES: usize = 4;

pub struct Cell {
    pub text: String,
    pub style: Style,
}

fn plain(text: impl Into<String>) -> Cell {
    styled(text, Style::new())
}

fn styled(text: impl Into<String>, style: Style) -> Cell {
    Cell {
        text: text.into(),
        style,
    }
}

/// As much of a date as tells it apart within `width`.
pub fn date(seconds: i64, now: &ZonedDateTime, width: u16) -> String {
    let time = records::instant(seconds).to_zoned_datetime(now.time_zone().clone());
    let is_recent = is_recent(time.timestamp(), now);
    let format = if width >= LONG_DATE {
        if is_recent { "%b %d %H:%M" } else { "%Y-%m-%d" }
    } else if !is_recent {
        "%b'%y"
    } else if time.date() == now.date() {
        "%H:%M"
    } else {
        "%b %d"
    };
    time.strftime(format).to_string()
}

/// For a row without a source, on a screen too narrow for these columns: the accused site, or else who wrote the mail.
pub fn in_place_of_source(
    table: &Table,
    row: EventId,
    shown: &[Column],
    app: &AppState,
) -> Option<Cell> {
    if !source(table, row).is_empty() {
        return None;
    }
    let is_complaint = table.event(row).is(EventTraits::COMPLAINT);
    let column = if is_complaint {
        Column::Domain
    } else {
        Column::Reporter
    };
    (!shown.contains(&column)).then(|| styled(cell(table, row, column, 0, app).text, app.theme.dim))
}

/// A column of plain text needs no arm here.
pub fn cell(table: &Table, row: EventId, column: Column, width: u16, app: &AppState) -> Cell {
    let theme = &app.theme;
    let event = table.event(row);
    let message = table.message(event.message);
    let label = || app.decisions.label(message.content);
    let text = |column| table.text(row, column);
    let is_complaint = event.is(EventTraits::COMPLAINT);
    let is_guessed = event.is(EventTraits::DERIVED_IP) || event.is(EventTraits::INFERRED);
    match column {
        Column::Flags => styled(marks(table, row, label()), theme.accent),
        Column::Date => plain(date(event.reported, &app.now, width)),
        Column::Folder => plain(table.folder_name_of(event.message)),
        Column::Type if !is_complaint => styled(brief_kind(table, row), theme.dim),
        Column::Type => match telling_type(table, row) {
            kind @ ("fraud" | "virus" | "phishing" | "malware") => styled(kind, theme.error),
            kind @ "not-spam" => styled(kind, theme.good),
            kind @ ("abuse" | "spam") => plain(kind),
            kind => styled(kind, theme.label),
        },
        Column::SourceIp if is_guessed && !source(table, row).is_empty() => {
            plain(format!("~{}", source(table, row)))
        }
        Column::Domain if text(column).is_empty() => {
            plain(text(Column::UrlHost).lines().next().unwrap_or_default())
        }
        Column::Reporter => plain(listed_reporter(text(column))),
        Column::Customer if event.is(EventTraits::UNKNOWN_CUSTOMER) => {
            styled("(unknown)", theme.warning)
        }
        Column::Customer if is_complaint && text(column).is_empty() => styled(
            if event.is(EventTraits::OURS) {
                "(ours)"
            } else {
                "(not ours)"
            },
            theme.dim,
        ),
        Column::Format => plain(message.format.name()),
        Column::Incidents => plain(table.incidents(event.message).to_string()),
        Column::Warnings if message.warning_count == 0 => plain(""),
        Column::Warnings if message.traits.contains(MessageTraits::HAS_ERROR) => {
            styled(format!("{}✗", message.warning_count.min(9)), theme.error)
        }
        Column::Warnings => styled(message.warning_count.to_string(), theme.warning),
        Column::Subject => {
            let mut subject = String::new();
            let is_confidential = event.is(EventTraits::CONFIDENTIAL);
            if is_confidential {
                subject += "[confidential] ";
            }
            if pending::drafts_from(message.content, &app.pending) > 0 {
                subject += "[draft] ";
            }
            for tag in label().into_iter().flat_map(|label| &label.tags) {
                subject += &format!("#{tag} ");
            }
            if message.event_count > 1 {
                subject += &format!(
                    "[{}] ",
                    crate::text::counted(message.event_count as usize, "event")
                );
            }
            let style = if is_confidential {
                theme.error
            } else {
                Style::new()
            };
            styled(subject + text(column), style)
        }
        _ if column.spec().is_list() => plain(
            text(column)
                .lines()
                .take(MOST_VALUES)
                .collect::<Vec<_>>()
                .join(" "),
        ),
        _ if column.spec().reader().is_some() => plain(text(column)),
        _ => plain(""),
    }
}

/// Three places: unread; deleted or flagged; noted or passed on.
fn marks(table: &Table, row: EventId, label: Option<&Label>) -> String {
    let flags = table.flags(table.message_of(row));
    let first_of = |marks: &[(bool, char)]| {
        marks
            .iter()
            .find(|(applies, _)| *applies)
            .map_or(' ', |(_, mark)| *mark)
    };
    let is_passed_on = flags.has(Flag::Replied) || flags.has(Flag::Passed);
    String::from_iter([
        first_of(&[(!flags.has(Flag::Seen), '●')]),
        first_of(&[
            (flags.has(Flag::Deleted), 'D'),
            (flags.has(Flag::Flagged), '!'),
        ]),
        first_of(&[
            (label.is_some_and(Label::has_note), '✎'),
            (is_passed_on, '→'),
        ]),
    ])
}
