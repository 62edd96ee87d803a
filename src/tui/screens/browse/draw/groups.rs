//! The list of groups.

use ratatui::{layout::Rect, style::Style};

use super::{cells, list};
use crate::{
    index::{
        columns::Column,
        groups::{Group, TREND_BUCKETS},
    },
    present::rates,
    text::{counted, thousands},
    tui::{
        framework::app_state::AppState,
        screens::browse::state::Browse,
        widgets::{
            canvas::{Canvas, row},
            chart, layout,
        },
    },
};

const WIDE: u16 = 110;
const VERY_WIDE: u16 = 140;
const WIDEST_LABEL: u16 = 60;
const RATE_WIDTH: usize = 11;

struct Widths {
    date: usize,
    number: usize,
    trend: usize,
    /// Zero if no customer is shown.
    customer: u16,
    /// Whether the incidents and the first date give their room to the customer.
    is_brief: bool,
}

impl Widths {
    fn figures(&self, [count, incidents, unread, first, last]: [&str; 5]) -> String {
        let Self { date, number, .. } = *self;
        if self.is_brief {
            return format!(" {count:>number$} {unread:>number$}  {last:<date$}  ");
        }
        format!(
            " {count:>number$} {incidents:>9} {unread:>number$}  {first:<date$}  {last:<date$}  "
        )
    }
}

fn rate_cell(words: &str) -> String {
    format!("{words:>width$} ", width = RATE_WIDTH - 1)
}

/// Says how many more customers there are, also where the first one's name is cut.
fn draw_customer(group: &Group, area: Rect, style: Style, canvas: &mut Canvas) {
    let mut area = layout::split_left(area, 1).1;
    if group.customer_count > 1 {
        area = canvas.put_right(area, &format!(" +{}", group.customer_count - 1), style);
    }
    canvas.put(area, &group.customer, style);
}

pub fn draw(browse: &Browse, app: &AppState, column: Column, area: Rect, canvas: &mut Canvas) {
    let theme = &app.theme;
    let listing = &browse.listing;
    let groups = listing.found.groups.as_ref();
    let has_customers = app.config.index.owners.is_configured()
        && groups.is_some_and(|groups| groups.have_customers());
    let widths = if area.width >= WIDE {
        Widths {
            date: 12,
            number: 9,
            trend: TREND_BUCKETS,
            customer: if has_customers { area.width / 6 } else { 0 },
            is_brief: has_customers && area.width < VERY_WIDE,
        }
    } else {
        Widths {
            date: 6,
            number: 7,
            trend: TREND_BUCKETS / 2,
            customer: if has_customers { area.width / 5 } else { 0 },
            is_brief: has_customers,
        }
    };
    let has_rates = groups.is_some_and(|groups| groups.has_rates());
    let rate_width = if has_rates { RATE_WIDTH } else { 0 };
    // A narrow screen has room for the rate or for the trend, and the label needs the rest.
    let has_trend = !has_rates || area.width >= WIDE;
    let trend_width = if has_trend { widths.trend + 1 } else { 0 };
    let figures_width = widths.figures([""; 5]).len() + rate_width + trend_width;
    let label_width = area
        .width
        .saturating_sub(figures_width as u16 + widths.customer)
        .min(WIDEST_LABEL);

    let (heading, rows) = layout::split_top(area, 1);
    let (label, rest) = layout::split_left(heading, label_width);
    canvas.put(
        label,
        &format!(
            "   {} by {}",
            counted(listing.len(), "group"),
            column.name()
        ),
        theme.heading,
    );
    let (customer, rest) = layout::split_left(rest, widths.customer);
    canvas.put(customer, " Customer", theme.heading);
    let mut headings = widths.figures(["Reports", "Incidents", "Unread", "First", "Last"]);
    if has_rates {
        headings += &rate_cell("Rate   ");
    }
    if has_trend {
        headings += "Trend";
    }
    canvas.put(rest, &headings, theme.heading);

    let table = app.table.read();
    let Some(groups) = groups.filter(|groups| groups.len() > 0) else {
        canvas.put(
            row(rows, 1),
            &format!("   {}", list::absence(browse, &table, app)),
            theme.dim,
        );
        return;
    };
    let has_marks = !browse.marks.messages.is_empty();
    for index in (listing.cursor.top..groups.len()).take(rows.height.into()) {
        let group = groups.get(&table, index);
        let line = row(rows, index - listing.cursor.top);
        let is_current = index == listing.cursor.index;
        let style = |style: Style| if is_current { theme.selection } else { style };
        canvas.fill(line, style(Style::new()));

        let is_marked = |message: &_| browse.marks.messages.contains(*message);
        let marked = if has_marks {
            table
                .messages_of(groups.events(index))
                .filter(is_marked)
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
        let pointer = if is_current { '▸' } else { ' ' };
        let label = canvas.put(label, &format!("{pointer}{mark} "), style(theme.accent));
        match group.label.as_str() {
            "" => canvas.put(label, "(none)", style(theme.dim)),
            text => canvas.put(label, text, style(Style::new())),
        };
        let (customer, rest) = layout::split_left(rest, widths.customer);
        draw_customer(&group, customer, style(Style::new()), canvas);
        let [count, incidents, unread] =
            [group.count, group.incidents as usize, group.unread].map(thousands);
        let [first, last] =
            [group.first, group.last].map(|at| cells::date(at, &app.now, widths.date as u16));
        let mut rest = canvas.put(
            rest,
            &widths.figures([&count, &incidents, &unread, &first, &last]),
            style(Style::new()),
        );
        if has_rates {
            let rate = groups.rate(index);
            let words = rate.map(rates::brief).unwrap_or_default();
            let tone = rate.map(rates::tone).unwrap_or_default();
            rest = canvas.put(rest, &rate_cell(&words), style(theme.tone(tone)));
        }
        if has_trend {
            let trend = chart::coarser(&group.trend, TREND_BUCKETS / widths.trend);
            canvas.put(rest, &chart::sparkline(&trend), style(theme.label));
        }
    }
}
