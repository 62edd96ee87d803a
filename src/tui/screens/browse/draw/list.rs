//! The list of messages.

use ratatui::{layout::Rect, style::Style};

use super::cells::{self, LONG_DATE};
use crate::{
    index::{
        column_spec::Listed, columns::Column, ids::EventId, order::Sort, table::Table, view::Scope,
    },
    present::values::{brief_kind, telling_type},
    tui::{
        framework::{app_state::AppState, general::General},
        screens::browse::{columns::MARGIN, listing::Listing, state::Browse},
        widgets::{
            canvas::{Canvas, row},
            filter_line, layout, wrap,
        },
    },
};

struct Placed {
    column: Column,
    listed: Listed,
    width: u16,
}

/// The date gets its time when this much room is spare. With less, the subject needs the room more.
const SPARE_FOR_LONG_DATE: u16 = 26;
/// The Type and Customer columns suit this many of the first rows too, so that they seldom change as the list scrolls.
const ALWAYS_MEASURED: usize = 200;
/// A type or a name can have any length. This is the longest type that we know.
const LONGEST_WHOLE: usize = "illegal-content".len();

/// The columns at their least widths.
fn narrow(columns: &[Column]) -> Vec<Placed> {
    let narrow = |&column: &Column| {
        column.spec().listed.map(|listed| Placed {
            column,
            listed,
            width: listed.narrow,
        })
    };
    columns.iter().filter_map(narrow).collect()
}

/// The date of sent mail is when it was sent, and always has its time.
fn show_time_sent(placed: &mut [Placed]) {
    for date in placed.iter_mut().filter(|one| one.column == Column::Date) {
        date.listed.heading = "Sent";
        date.width = LONG_DATE;
    }
}

/// The widths at which the values of the first rows, and of those in view, are whole.
fn whole_widths(listing: &Listing, table: &Table, height: u16) -> [(Column, u16); 2] {
    let rows = &listing.found.rows;
    let longest = |width_of: &dyn Fn(EventId) -> usize| {
        let first = rows.iter().take(ALWAYS_MEASURED);
        let in_view = rows.iter().skip(listing.cursor.top).take(height.into());
        let widths = first.chain(in_view).map(|&event| width_of(event));
        widths.max().unwrap_or(0).min(LONGEST_WHOLE) as u16
    };
    let types = longest(&|event| match table.complaints().contains(event) {
        true => telling_type(table, event).len(),
        false => brief_kind(table, event).len(),
    });
    let customers = longest(&|event| wrap::width(table.text(event, Column::Customer)));
    [(Column::Type, types), (Column::Customer, customers)]
}

/// Shares out the room that is spare. The date widens first, then the type and the customer, and the subject takes what is left.
fn widen(placed: &mut [Placed], room: u16, whole_widths: [(Column, u16); 2]) {
    let used = |placed: &[Placed]| placed.iter().map(|one| one.width + 1).sum::<u16>();

    if room.saturating_sub(used(placed)) >= SPARE_FOR_LONG_DATE {
        for date in placed.iter_mut().filter(|one| one.column == Column::Date) {
            date.width = LONG_DATE;
        }
    }
    for (column, whole) in whole_widths {
        let spare = room.saturating_sub(used(placed));
        for one in placed.iter_mut().filter(|one| one.column == column) {
            one.width += whole.saturating_sub(one.width).min(spare);
        }
    }
    let wish = |one: &Placed| {
        if one.column == Column::Date {
            0
        } else {
            u32::from(one.listed.wide.saturating_sub(one.width))
        }
    };
    let wished: u32 = placed.iter().map(wish).sum();
    let granted = u32::from(room.saturating_sub(used(placed))).min(wished);
    for one in placed.iter_mut() {
        one.width += (wish(one) * granted / wished.max(1)) as u16;
    }
    // The last column needs no gap after it.
    let left = (room + 1).saturating_sub(used(placed));
    for subject in placed
        .iter_mut()
        .filter(|one| one.column == Column::Subject)
    {
        subject.width += left;
    }
}

/// Each column with its cell in `line`.
fn cells_in(line: Rect, columns: &[Placed]) -> Vec<(&Placed, Rect)> {
    let mut cells = Vec::new();
    let (_, mut rest) = layout::split_left(line, MARGIN);
    for placed in columns {
        let (cell, _) = layout::split_left(rest, placed.width);
        (_, rest) = layout::split_left(rest, placed.width + 1);
        cells.push((placed, cell));
    }
    cells
}

pub fn draw(browse: &Browse, app: &AppState, area: Rect, canvas: &mut Canvas) {
    let theme = &app.theme;
    let listing = &browse.listing;
    let mut columns = narrow(&browse.visible_columns(app));
    let table = app.table.read();
    if browse.lists_sent_mail(&table) {
        show_time_sent(&mut columns);
    }
    let (heading, rows) = layout::split_top(area, 1);
    let room = area.width.saturating_sub(MARGIN);
    widen(
        &mut columns,
        room,
        whole_widths(listing, &table, rows.height),
    );
    for (placed, cell) in cells_in(heading, &columns) {
        let rest = canvas.put(cell, placed.listed.heading, theme.heading);
        if browse.sort.column == placed.column && browse.sort != Sort::default() {
            canvas.put(
                rest,
                if browse.sort.is_reversed {
                    "↑"
                } else {
                    "↓"
                },
                theme.accent,
            );
        }
    }

    let shown = Vec::from_iter(columns.iter().map(|placed| placed.column));
    for (index, &event) in listing
        .found
        .rows
        .iter()
        .enumerate()
        .skip(listing.cursor.top)
        .take(rows.height.into())
    {
        let line = row(rows, index - listing.cursor.top);
        let message = table.message_of(event);
        let is_current = index == listing.cursor.index;
        let mut base = if table.is_unread(message) {
            theme.unread
        } else {
            Style::new()
        };
        if is_current {
            base = base.patch(theme.selection);
            canvas.fill(line, base);
        }
        let rest = canvas.put(line, if is_current { "▸" } else { " " }, base);
        if browse.marks.messages.contains(message) {
            canvas.put(
                rest,
                "*",
                if is_current {
                    base
                } else {
                    theme.accent.bold()
                },
            );
        }
        for (placed, area) in cells_in(line, &columns) {
            let stand_in = (placed.column == Column::SourceIp)
                .then(|| cells::in_place_of_source(&table, event, &shown, app));
            let cell = stand_in
                .flatten()
                .unwrap_or_else(|| cells::cell(&table, event, placed.column, area.width, app));
            canvas.put(
                area,
                &cell.text,
                if is_current {
                    base
                } else {
                    base.patch(cell.style)
                },
            );
        }
    }
    if listing.found.rows.is_empty() {
        canvas.put(
            row(rows, 1),
            &format!("  {}", absence(browse, &table, app)),
            theme.dim,
        );
    }
}

/// Why a listing has no rows.
pub fn absence(browse: &Browse, table: &Table, app: &AppState) -> String {
    let totals = browse.listing.totals;
    if !totals.is_complete() || !browse.search.is_answered {
        return "Reading…".into();
    }
    if totals.messages() > 0 {
        let query = filter_line::parse(&browse.listing.query, app);
        if let Some(advice) = query.ok().and_then(|query| query.advice_when_empty()) {
            return format!("Nothing matches; {advice}");
        }
        return format!(
            "Nothing matches; {} goes back",
            app.keymap.hint(General::Back)
        );
    }
    match browse.listing.scope {
        Scope::Folder(folder) => {
            let path = table.as_typed(table.folder(folder).source.mailbox.path.clone());
            format!("There are no messages in {}", path.display())
        }
        Scope::AllFolders { .. } => "There are no messages in any folder".into(),
    }
}
