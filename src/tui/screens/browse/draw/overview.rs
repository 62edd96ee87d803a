//! The overview, as a page of charts made of block characters.

use jiff::ZonedDateTime;
use ratatui::layout::Rect;

use crate::{
    index::{
        groups::Group,
        overview::{BUCKETS, Overview},
        records::instant,
    },
    present::{
        document::{Document, Tone},
        local_time,
    },
    text::{self, thousands},
    tui::{
        screens::browse::listing::Listing,
        widgets::{canvas::Canvas, chart, layout},
    },
};

const LABEL_WIDTH: usize = 24;
const CHART_ROWS: usize = 5;
const TOP: usize = 10;

pub fn draw(listing: &Listing, now: &ZonedDateTime, area: Rect, canvas: &mut Canvas) {
    let title = canvas.frame(area, true);
    canvas.put(title, " Overview ", canvas.theme.focus);
    if let Some(overview) = &listing.found.overview {
        let document = page(overview, layout::inside(area).width.into(), now);
        canvas.boxed_document(area, &document, listing.top, &[]);
    }
}

pub fn page(overview: &Overview, width: usize, now: &ZonedDateTime) -> Document {
    let mut document = Document::default();
    if overview.types.is_empty() {
        return document.or_say("No report matches.");
    }
    add_charts(
        overview,
        width.saturating_sub(LABEL_WIDTH).max(1),
        now,
        &mut document,
    );
    document.heading("Rising: the last day against the days before");
    for source in overview.rising.iter().take(TOP) {
        let words = format!(
            "{} against {:.1} a day",
            text::counted(source.recent, "report"),
            source.usual
        );
        document
            .label(Tone::Warning, &source.source_ip, LABEL_WIDTH)
            .line(Tone::Plain, &words);
    }
    if overview.rising.is_empty() {
        document.line(
            Tone::Dim,
            "No source has five reports in the last day and three times its usual number.",
        );
    }
    add_top("Top sources", &overview.top_ips, &mut document);
    add_top("Top domains", &overview.top_domains, &mut document);
    document
}

fn add_charts(overview: &Overview, room: usize, now: &ZonedDateTime, document: &mut Document) {
    let fits = |&step: &usize| BUCKETS.is_multiple_of(step) && BUCKETS / step <= room;
    let step = (1..=BUCKETS).find(fits).unwrap_or(BUCKETS);
    let total = |bucket: usize| {
        overview
            .types
            .iter()
            .map(|series| series.counts[bucket])
            .sum()
    };
    let totals = chart::coarser(&(0..BUCKETS).map(total).collect::<Vec<_>>(), step);
    let period = overview.period;
    let minutes = (period.end - period.start) * step as i64 / BUCKETS as i64 / 60;
    let bar_length = match minutes {
        ..120 => format!("{} min", minutes.max(1)),
        120..2880 => format!("{} h", minutes / 60),
        _ => format!("{} days", minutes / 1440),
    };

    document.heading("Reports over time");
    let peak = totals.iter().copied().max().unwrap_or(0);
    let mut label = format!("peak {} in {bar_length}", thousands(peak as usize));
    for row in (0..CHART_ROWS).rev() {
        document.label(Tone::Dim, &std::mem::take(&mut label), LABEL_WIDTH);
        document.line(Tone::Accent, &chart::bars(&totals, row, CHART_ROWS));
    }
    let [first, last] = [period.start, period.end]
        .map(|at| text::clip(&local_time(instant(at), now), 16).to_owned());
    let axis = format!(
        "{first}{last:>0$}",
        totals.len().saturating_sub(first.len())
    );
    document
        .label(Tone::Dim, "", LABEL_WIDTH)
        .line(Tone::Dim, &axis);
    for series in &overview.types {
        let count = thousands(series.counts.iter().sum::<u32>() as usize);
        document.label(
            Tone::Plain,
            &format!("{:<13}{count:>10}", text::clip(&series.label, 12)),
            LABEL_WIDTH,
        );
        document.line(
            Tone::Label,
            &chart::sparkline(&chart::coarser(&series.counts, step)),
        );
    }
}

fn add_top(title: &str, groups: &[Group], document: &mut Document) {
    let groups = &groups[..groups.len().min(TOP)];
    let width = groups
        .iter()
        .map(|group| group.label.len() + 1)
        .max()
        .unwrap_or(0)
        .clamp(LABEL_WIDTH, 42);
    document.heading(title);
    for group in groups {
        document
            .label(Tone::Plain, &group.label, width)
            .add(Tone::Plain, &format!("{:>9}  ", thousands(group.count)));
        document.line(Tone::Label, &chart::sparkline(&group.trend));
    }
}
