//! The list of groups.

use ratatui::{layout::Rect, style::Style};

use super::{
    canvas::{Canvas, row},
    list,
};
use crate::{
    index::{
        groups::{Key, SPARK_BUCKETS},
        table::Table,
    },
    text::{counted, thousands},
    tui::{layout, overview::sparkline, state::State},
};

pub fn draw(state: &State, table: &Table, key: Key, area: Rect, canvas: &mut Canvas) {
    let (heading, rows) = layout::split_top(area, 1);
    let (listing, theme) = (&state.listing, &state.theme);
    let is_wide = area.width >= 110;
    let (date, number, spark) = if is_wide {
        (12, 9, SPARK_BUCKETS)
    } else {
        (6, 7, SPARK_BUCKETS / 2)
    };
    let figures = |[count, incidents, unread, first, last]: [&str; 5]| {
        format!(
            " {count:>number$} {incidents:>9} {unread:>number$}  {first:<date$}  {last:<date$}  "
        )
    };
    let label_width = area
        .width
        .saturating_sub((figures([""; 5]).len() + spark + 1) as u16)
        .min(60);
    let (label, rest) = layout::split_left(heading, label_width);
    canvas.put(
        label,
        &format!("   {} by {}", counted(listing.len(), "group"), key.name()),
        theme.heading,
    );
    canvas.put(
        rest,
        &(figures(["Reports", "Incidents", "Unread", "First", "Last"]) + "Trend"),
        theme.heading,
    );
    let Some(groups) = listing
        .found
        .groups
        .as_ref()
        .filter(|groups| groups.len() > 0)
    else {
        canvas.put(
            row(rows, 1),
            &format!("   {}", list::absence(state)),
            theme.dim,
        );
        return;
    };
    let has_marks = !state.marks.is_empty();
    for index in (listing.top..groups.len()).take(rows.height.into()) {
        let (group, line, is_current) = (
            groups.get(table, index),
            row(rows, index - listing.top),
            index == listing.cursor,
        );
        let style = |style: Style| if is_current { theme.selection } else { style };
        canvas.fill(line, style(Style::new()));
        let marked = if has_marks {
            groups
                .rows(index)
                .iter()
                .filter(|&&row| state.marks.contains(row))
                .count()
        } else {
            0
        };
        let mark = match marked {
            0 => ' ',
            all if all == group.count => '*',
            _ => '+',
        };
        let (label, rest) = layout::split_left(line, label_width);
        let label = canvas.put(
            label,
            &format!("{}{} ", if is_current { '▸' } else { ' ' }, mark),
            style(theme.accent),
        );
        match group.label.as_str() {
            "" => canvas.put(label, "(none)", style(theme.dim)),
            text => canvas.put(label, text, style(Style::new())),
        };
        let [count, incidents, unread] =
            [group.count, group.incidents as usize, group.unread].map(thousands);
        let [first, last] =
            [group.first, group.last].map(|at| list::date(at, &state.now, date as u16));
        let rest = canvas.put(
            rest,
            &figures([&count, &incidents, &unread, &first, &last]),
            style(Style::new()),
        );
        let counts: Vec<u32> = group
            .spark
            .chunks(SPARK_BUCKETS / spark)
            .map(|chunk| chunk.iter().sum())
            .collect();
        canvas.put(rest, &sparkline(&counts), style(theme.label));
    }
}
