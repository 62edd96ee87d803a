//! The overview as a page of charts made of block characters.

use jiff::{Timestamp, ZonedDateTime};

use crate::{
    index::{
        groups::Group,
        overview::{BUCKETS, Overview},
    },
    present::{
        document::{Document, Tone},
        local_time,
    },
    text::{self, thousands},
};

const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const LABEL: usize = 24;
const CHART_ROWS: usize = 5;

/// One row of a bar chart that is `rows` high, counted from the bottom. Any count above zero shows.
fn bars(counts: &[u32], row: usize, rows: usize) -> String {
    let most = counts.iter().copied().max().unwrap_or(0).max(1) as usize;
    counts
        .iter()
        .map(|&count| {
            BLOCKS[(count as usize * rows * 8)
                .div_ceil(most)
                .saturating_sub(row * 8)
                .min(8)]
        })
        .collect()
}

/// Never a full block, which would run into the line above.
pub fn sparkline(counts: &[u32]) -> String {
    bars(counts, 0, 1).replace('█', "▇")
}

pub fn page(overview: &Overview, width: usize, now: &ZonedDateTime) -> Document {
    let mut document = Document::default();
    if overview.types.is_empty() {
        return document.or_say("No report matches.");
    }
    let room = width.saturating_sub(LABEL).max(1);
    let step = (1..=BUCKETS)
        .find(|&step| BUCKETS.is_multiple_of(step) && BUCKETS / step <= room)
        .unwrap_or(BUCKETS);
    let columns = |counts: &[u32]| -> Vec<u32> {
        counts
            .chunks(step)
            .map(|chunk| chunk.iter().sum())
            .collect()
    };
    let totals: Vec<u32> = (0..BUCKETS)
        .map(|bucket| {
            overview
                .types
                .iter()
                .map(|(_, counts)| counts[bucket])
                .sum()
        })
        .collect();
    let (totals, minutes) = (
        columns(&totals),
        (overview.period.end - overview.period.start) * step as i64 / BUCKETS as i64 / 60,
    );
    let each = match minutes {
        ..120 => format!("{} min", minutes.max(1)),
        120..2880 => format!("{} h", minutes / 60),
        _ => format!("{} days", minutes / 1440),
    };
    document.heading("Reports over time");
    for row in (0..CHART_ROWS).rev() {
        let peak = (row == CHART_ROWS - 1).then(|| {
            format!(
                "peak {} in {each}",
                thousands(totals.iter().copied().max().unwrap_or(0) as usize)
            )
        });
        document
            .label(Tone::Dim, &peak.unwrap_or_default(), LABEL)
            .line(Tone::Accent, &bars(&totals, row, CHART_ROWS));
    }
    let [first, last] = [overview.period.start, overview.period.end].map(|at| {
        text::clip(
            &local_time(Timestamp::from_second(at).unwrap_or_default(), now),
            16,
        )
        .to_owned()
    });
    document.label(Tone::Dim, "", LABEL).line(
        Tone::Dim,
        &format!(
            "{first}{last:>0$}",
            totals.len().saturating_sub(first.len())
        ),
    );
    for (name, counts) in &overview.types {
        let label = format!(
            "{:<13}{:>10}",
            text::clip(name, 12),
            thousands(counts.iter().sum::<u32>() as usize)
        );
        document
            .label(Tone::Plain, &label, LABEL)
            .line(Tone::Label, &sparkline(&columns(counts)));
    }
    document.heading("Rising: the last day against the days before");
    for source in &overview.rising {
        let told = format!(
            "{} against {:.1} a day",
            text::counted(source.recent, "report"),
            source.usual
        );
        document
            .label(Tone::Warning, &source.source_ip, LABEL)
            .line(Tone::Plain, &told);
    }
    if overview.rising.is_empty() {
        document.line(
            Tone::Dim,
            "No source has five reports in the last day and three times its usual number.",
        );
    }
    top("Top sources", &overview.top_ips, &mut document);
    top("Top domains", &overview.top_domains, &mut document);
    document
}

fn top(title: &str, groups: &[Group], document: &mut Document) {
    document.heading(title);
    let width = groups
        .iter()
        .map(|group| group.label.len() + 1)
        .max()
        .unwrap_or(0)
        .clamp(LABEL, 42);
    for group in groups {
        document
            .label(Tone::Plain, &group.label, width)
            .add(Tone::Plain, &format!("{:>9}  ", thousands(group.count)))
            .line(Tone::Label, &sparkline(&group.spark));
    }
}
