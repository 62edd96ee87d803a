//! A bar chart of reports over time, with a scale and a time axis.

use jiff::tz::TimeZone;
use ratatui::layout::Rect;

use crate::{
    index::period::Period,
    text::thousands,
    tui::widgets::{
        canvas::{Canvas, row},
        chart, layout, time_axis,
    },
};

/// More bars than this would each hold too few reports to show a shape.
const MOST_BARS: usize = 80;

pub struct TimeChart<'a> {
    pub name: &'a str,
    /// For equal shares of the period.
    pub counts: &'a [u32],
    pub period: Period,
    pub zone: &'a TimeZone,
}

impl TimeChart<'_> {
    pub fn draw(&self, area: Rect, canvas: &mut Canvas) {
        let theme = canvas.theme;
        let inside = layout::inside(area);
        // No bar is higher than all reports together, so the scale's width is known before the bars are.
        let scale_width = thousands(self.counts.iter().sum::<u32>() as usize).len() + 1;
        let (scale, plot) = layout::split_left(inside, scale_width as u16);
        let (plot, labels) = layout::split_bottom(plot, 1);
        let (plot, axis) = layout::split_bottom(plot, 1);
        let room = usize::from(plot.width);
        let fits = |bars: &usize| self.counts.len().is_multiple_of(*bars);
        let bar_count = (1..=room.min(MOST_BARS)).rev().find(fits).unwrap_or(1);
        let bars = chart::coarser(self.counts, self.counts.len() / bar_count);

        let title = canvas.frame(area, false);
        let bar_seconds = (self.period.end - self.period.start) / bar_count as i64;
        let bar_length = format!(" a bar is {} ", length_in_words(bar_seconds));
        let title = canvas.put_right(title, &bar_length, theme.dim);
        canvas.put(title, &format!(" {} ", self.name), theme.heading);
        if plot.is_empty() {
            return;
        }

        let peak = bars.iter().copied().max().unwrap_or(0) as usize;
        canvas.put_right(row(scale, 0), &format!("{} ", thousands(peak)), theme.dim);
        let height = usize::from(plot.height);
        canvas.put_right(row(scale, height), "0 ", theme.dim);
        let cells = chart::stretched(&bars, room);
        for level in 0..height {
            let blocks = chart::bars(&cells, level, height);
            canvas.put(row(plot, height - 1 - level), &blocks, theme.accent);
        }
        self.draw_axis(axis, labels, canvas);
    }

    fn draw_axis(&self, axis: Rect, labels: Rect, canvas: &mut Canvas) {
        let theme = canvas.theme;
        canvas.put(axis, &"─".repeat(axis.width.into()), theme.border);
        for tick in time_axis::ticks(self.period, self.zone, axis.width) {
            canvas.put(layout::split_left(axis, tick.column).1, "┬", theme.border);
            let last_start = labels.width.saturating_sub(tick.label.len() as u16);
            let (_, place) = layout::split_left(labels, tick.column.min(last_start));
            canvas.put(place, &tick.label, theme.dim);
        }
    }
}

fn length_in_words(seconds: i64) -> String {
    let minutes = seconds as f64 / 60.0;
    match seconds {
        ..120 => format!("{} s", seconds.max(1)),
        120..7200 => format!("{minutes:.0} min"),
        7200..172_800 => format!("{:.1} h", minutes / 60.0),
        _ => format!("{:.1} days", minutes / 1440.0),
    }
}
