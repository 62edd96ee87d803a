//! The overview: a chart of the selected row, above the rows to choose from.

use ratatui::{layout::Rect, style::Style};

use super::{list, time_chart};
use crate::{
    index::overview::{BUCKETS, Counts, Overview, Row, Section},
    text::thousands,
    tui::{
        framework::app_state::AppState,
        screens::browse::{
            overview_layout::{Line, OverviewLayout, Panel},
            state::Browse,
        },
        widgets::{
            canvas::{Canvas, row},
            chart, layout,
        },
    },
};

/// From this width a row has the longer trend.
const ROOMY: u16 = 70;

pub fn draw(browse: &Browse, app: &AppState, area: Rect, canvas: &mut Canvas) {
    let listing = &browse.listing;
    let overview = listing.found.overview.as_deref();
    let (Some(overview), Some(selected)) = (overview, listing.overview_row()) else {
        let words = list::absence(browse, &app.table.read(), app);
        canvas.put(row(area, 1), &format!("   {words}"), canvas.theme.dim);
        return;
    };
    let placed = OverviewLayout::new(overview, listing.cursor.index, area);
    let chart = time_chart::TimeChart {
        name: &chart_name(selected),
        counts: &selected.over_time,
        period: overview.period,
        zone: app.now.time_zone(),
    };
    chart.draw(placed.chart, canvas);
    for panel in &placed.panels {
        draw_panel(overview, panel, listing.cursor.index, canvas);
    }
}

fn chart_name(row: &Row) -> String {
    match row.counts {
        Counts::Everything => "Reports over time".to_owned(),
        Counts::Group(_) => format!("Reports over time: {}", row.label),
        Counts::LastDay { .. } => format!("Reports over time: {}, in all folders", row.label),
    }
}

fn draw_panel(overview: &Overview, panel: &Panel, cursor: usize, canvas: &mut Canvas) {
    let theme = canvas.theme;
    canvas.frame(panel.area, panel.has_cursor);
    for placed in &panel.lines {
        match placed.line {
            Line::Heading(section) => {
                canvas.put(placed.area, heading(section), theme.heading);
            }
            Line::Empty(Section::Rising) => {
                canvas.put(placed.area, "  No source is rising.", theme.dim);
            }
            Line::Empty(_) => {
                canvas.put(placed.area, "  None is stated.", theme.dim);
            }
            Line::Row(index) => {
                draw_row(&overview.rows[index], index == cursor, placed.area, canvas)
            }
        }
    }
    if panel.lines_below > 0 {
        let (_, bottom_edge) = layout::split_bottom(panel.area, 1);
        let (short_of_corner, _) =
            layout::split_left(bottom_edge, bottom_edge.width.saturating_sub(2));
        canvas.put_right(short_of_corner, " more ↓ ", theme.dim);
    }
}

fn heading(section: Section) -> &'static str {
    match section {
        Section::Types => "Types",
        Section::Rising => "Rising: the last day, in all folders",
        Section::Sources => "Top sources",
        Section::Domains => "Top domains",
    }
}

fn draw_row(row: &Row, is_current: bool, area: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    let style = |style: Style| if is_current { theme.selection } else { style };
    canvas.fill(area, style(Style::new()));
    let trend_width = if area.width >= ROOMY { 30 } else { 16 };
    let (label_style, remark) = match row.counts {
        Counts::LastDay { usual } => (theme.warning, format!("was {usual:.1} a day")),
        Counts::Everything | Counts::Group(_) => {
            let trend = chart::coarser(&row.over_time, BUCKETS / trend_width);
            (Style::new(), chart::sparkline(&trend))
        }
    };
    let remark = format!(" {remark:<trend_width$}");
    let rest = canvas.put_right(area, &remark, style(theme.label));
    let count = format!(" {} ", thousands(row.reports));
    let rest = canvas.put_right(rest, &count, style(Style::new()));
    let pointer = if is_current { "▸ " } else { "  " };
    let rest = canvas.put(rest, pointer, style(theme.accent));
    canvas.put(rest, &row.label, style(label_style));
}
