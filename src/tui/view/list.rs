//! The list of messages.

use jiff::{Timestamp, ZonedDateTime};
use ratatui::{layout::Rect, style::Style};

use super::canvas::{Canvas, row};
use crate::{
    index::{
        order::ListColumn,
        summary::{Column, Row},
        table::Table,
    },
    mailbox::name::{FLAGGED, PASSED, REPLIED, TRASHED},
    report::Format,
    tui::{actions::Action, layout, state::State},
};

/// The heading, and the width at 80 columns and with room to spare.
fn measure(column: ListColumn) -> (&'static str, u16, u16) {
    match column {
        ListColumn::Flags => ("", 3, 3),
        ListColumn::Date => ("Date", 6, 12),
        ListColumn::Type => ("Type", 8, 12),
        ListColumn::SourceIp => ("Source IP", 15, 21),
        ListColumn::Domain => ("Domain", 13, 24),
        ListColumn::Reporter => ("Reporter", 9, 20),
        ListColumn::Recipient => ("Recipient", 14, 28),
        ListColumn::Customer => ("Customer", 9, 16),
        ListColumn::Format => ("Format", 7, 9),
        ListColumn::Incidents => ("Count", 5, 6),
        ListColumn::Warnings => ("⚠", 2, 3),
        ListColumn::Subject => ("Subject", 15, 38),
    }
}

/// Shares out the room beyond the narrow widths. The date widens first, and the subject takes what is left.
fn widths(columns: &[ListColumn], room: u16) -> Vec<u16> {
    let mut widths: Vec<u16> = columns.iter().map(|&column| measure(column).1).collect();
    let mut spare = room.saturating_sub(widths.iter().map(|width| width + 1).sum());
    for (width, _) in widths
        .iter_mut()
        .zip(columns)
        .filter(|(_, column)| **column == ListColumn::Date)
    {
        if spare >= 12 {
            (*width, spare) = (12, spare - 6);
        }
    }
    let wish = |column: ListColumn| {
        if column == ListColumn::Date {
            0
        } else {
            u32::from(measure(column).2 - measure(column).1)
        }
    };
    let wished: u32 = columns.iter().map(|&column| wish(column)).sum();
    widths.iter_mut().zip(columns).for_each(|(width, &column)| {
        *width += (wish(column) * u32::from(spare).min(wished) / wished.max(1)) as u16
    });
    let left = (room + 1).saturating_sub(widths.iter().map(|width| width + 1).sum());
    widths
        .iter_mut()
        .zip(columns)
        .filter(|(_, column)| **column == ListColumn::Subject)
        .for_each(|(width, _)| *width += left);
    widths
}

/// As much of a date as tells it apart within `width`.
pub fn date(seconds: i64, now: &ZonedDateTime, width: u16) -> String {
    let time = Timestamp::from_second(seconds)
        .unwrap_or_default()
        .to_zoned_datetime(now.time_zone().clone());
    let is_recent = (0..300 * 86_400).contains(&(now.timestamp().as_second() + 86_400 - seconds));
    let format = match (width >= 12, is_recent) {
        (true, true) => "%b %d %H:%M",
        (true, false) => "%Y-%m-%d",
        (false, true) if time.date() == now.date() => "%H:%M",
        (false, true) => "%b %d",
        (false, false) => "%b'%y",
    };
    time.strftime(format).to_string()
}

pub fn draw(state: &State, table: &Table, area: Rect, canvas: &mut Canvas) {
    let (heading, rows) = layout::split_top(area, 1);
    let (listing, theme, columns) = (&state.listing, &state.theme, state.visible_columns());
    let widths = widths(&columns, area.width.saturating_sub(2));
    let cells = |line: Rect| {
        widths
            .iter()
            .scan(layout::split_left(line, 2).1, |rest, &width| {
                let (cell, after) = layout::split_left(*rest, width);
                *rest = layout::split_left(after, 1).1;
                Some(cell)
            })
    };
    for (cell, &column) in cells(heading).zip(&columns) {
        let rest = canvas.put(cell, measure(column).0, theme.heading);
        if state.sort.column == column && state.sort != Default::default() {
            canvas.put(
                rest,
                if state.sort.reversed { "↑" } else { "↓" },
                theme.accent,
            );
        }
    }
    for (index, &number) in listing
        .found
        .rows
        .iter()
        .enumerate()
        .skip(listing.top)
        .take(rows.height.into())
    {
        let (line, is_current) = (row(rows, index - listing.top), index == listing.cursor);
        let base = if table.is_unread(number) {
            theme.unread
        } else {
            Style::new()
        };
        let base = if is_current {
            base.patch(theme.selection)
        } else {
            base
        };
        if is_current {
            canvas.fill(line, base);
        }
        let rest = canvas.put(line, if is_current { "▸" } else { " " }, base);
        canvas.put(
            rest,
            if state.marks.contains(number) {
                "*"
            } else {
                ""
            },
            if is_current {
                base
            } else {
                theme.accent.bold()
            },
        );
        for (cell, &column) in cells(line).zip(&columns) {
            let (text, style) = content(state, table, number, column, cell.width);
            canvas.put(
                cell,
                &text,
                if is_current { base } else { base.patch(style) },
            );
        }
    }
    if listing.found.rows.is_empty() {
        canvas.put(row(rows, 1), &format!("  {}", absence(state)), theme.dim);
    }
}

/// Why a listing has no rows.
pub fn absence(state: &State) -> String {
    let path = state
        .folder
        .as_ref()
        .map(|folder| folder.mailbox.path.display().to_string())
        .unwrap_or_default();
    match state.totals {
        totals if totals.expected.is_some() || state.is_searching() => "Reading…".into(),
        totals if totals.reports + totals.others == 0 => format!("There are no messages in {path}"),
        _ => format!(
            "Nothing matches; {} goes back",
            state.keymap.hint(Action::Back)
        ),
    }
}

fn content(
    state: &State,
    table: &Table,
    number: u32,
    column: ListColumn,
    width: u16,
) -> (String, Style) {
    let (row, theme, flags, plain) = (
        table.row(number),
        &state.theme,
        table.flags(number),
        Style::new(),
    );
    let (cell, label) = (
        |column| table.cell(number, column),
        state.labels.get(&row.id),
    );
    let pick = |holds: bool, mark: char| if holds { mark } else { ' ' };
    match column {
        ListColumn::Flags => {
            let third = if label.is_some_and(|label| label.has_note) {
                '✎'
            } else {
                pick(flags.has(REPLIED) || flags.has(PASSED), '→')
            };
            (
                [
                    pick(table.is_unread(number), '●'),
                    if flags.has(TRASHED) {
                        'D'
                    } else {
                        pick(flags.has(FLAGGED), '!')
                    },
                    third,
                ]
                .iter()
                .collect(),
                theme.accent,
            )
        }
        ListColumn::Date => (date(row.date, &state.now, width), plain),
        ListColumn::Type if !row.is(Row::REPORT) => {
            (format!("({})", cell(Column::Kind)), theme.dim)
        }
        ListColumn::Type => {
            let style = match cell(Column::Type) {
                "fraud" | "virus" => theme.error,
                "not-spam" => theme.good,
                "abuse" => plain,
                _ => theme.label,
            };
            (cell(Column::Type).into(), style)
        }
        ListColumn::SourceIp if row.is(Row::DERIVED_IP) => {
            (format!("~{}", cell(Column::SourceIp)), plain)
        }
        ListColumn::Reporter => (
            cell(Column::Reporter)
                .rsplit('@')
                .next()
                .unwrap_or_default()
                .into(),
            plain,
        ),
        ListColumn::Customer if cell(Column::Customer).is_empty() && row.is(Row::REPORT) => (
            if row.is(Row::OURS) {
                "(ours)"
            } else {
                "(not ours)"
            }
            .into(),
            theme.dim,
        ),
        ListColumn::Format => (Format::NAMES[usize::from(row.format)].into(), plain),
        ListColumn::Incidents => (row.incidents.to_string(), plain),
        ListColumn::Warnings if row.warnings == 0 => (String::new(), plain),
        ListColumn::Warnings if row.is(Row::ERROR) => {
            (format!("{}✗", row.warnings.min(9)), theme.error)
        }
        ListColumn::Warnings => (row.warnings.to_string(), theme.warning),
        ListColumn::Subject => (
            label
                .iter()
                .flat_map(|label| &label.tags)
                .map(|tag| format!("#{tag} "))
                .collect::<String>()
                + cell(Column::Topic),
            plain,
        ),
        ListColumn::Recipient => (
            cell(Column::Recipients)
                .lines()
                .take(4)
                .collect::<Vec<_>>()
                .join(" "),
            plain,
        ),
        other => (other.text().map(cell).unwrap_or_default().into(), plain),
    }
}
