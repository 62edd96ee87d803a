//! The events of a mail that has several: a table of them, and the details of each.

use std::collections::BTreeSet;

use jiff::ZonedDateTime;
use unicode_width::UnicodeWidthStr;

use super::{rows::rows, stated};
use crate::{
    index::owners::Owners,
    present::{
        document::{Document, Tone},
        words::local_time,
    },
    report::{Event, links},
    text,
};

const MOST_ROWS: usize = 300;
/// An IPv6 address fits, and a long URL does not push the customer out of sight.
const LONGEST_CELL: usize = 40;
const HEADINGS: [&str; 6] = [
    "#",
    "Time",
    "Category",
    "Source",
    "Domain or URL",
    "Customer",
];
const MATCH_MARK: &str = "▸ ";

type Cells = [String; HEADINGS.len()];

/// The events that the pane has room for.
pub struct Listing<'a> {
    events: &'a [Event],
    matched: BTreeSet<usize>,
    /// The indexes of the rows, the matching ones first.
    shown: Vec<usize>,
}

impl<'a> Listing<'a> {
    pub fn of(events: &'a [Event], matched: &[usize]) -> Self {
        // The index may be a moment older than the file, so it may name an event that is gone.
        let existing = matched
            .iter()
            .copied()
            .filter(|&index| index < events.len());
        let matched: BTreeSet<usize> = existing.collect();
        let others = (0..events.len()).filter(|index| !matched.contains(index));
        let shown = matched
            .iter()
            .copied()
            .chain(others)
            .take(MOST_ROWS)
            .collect();
        Self {
            events,
            matched,
            shown,
        }
    }

    pub fn title(&self, index: usize) -> String {
        let total = text::thousands(self.events.len());
        format!("Event {} of {total}", text::thousands(index + 1))
    }

    pub fn add_table(&self, owners: &Owners, now: &ZonedDateTime, document: &mut Document) {
        let mut title = text::counted(self.events.len(), "event");
        if !self.matched.is_empty() {
            title.push_str(&format!(
                ", {} matching",
                text::thousands(self.matched.len())
            ));
        }
        document.heading(&title);

        let cells_of = |&index: &usize| cells(index, &self.events[index], owners, now);
        let table: Vec<Cells> = self.shown.iter().map(cells_of).collect();
        let widths = column_widths(&table);
        let headings = aligned(&HEADINGS.map(str::to_owned), &widths);
        document.line(Tone::Label, &format!("  {headings}"));
        for (index, cells) in self.shown.iter().zip(&table) {
            let line = aligned(cells, &widths);
            if self.matched.contains(index) {
                document.line(Tone::Accent, &format!("{MATCH_MARK}{line}"));
            } else {
                document.line(Tone::Plain, &format!("  {line}"));
            }
        }
        let left_out = self.events.len() - self.shown.len();
        if left_out > 0 {
            let more = text::thousands(left_out);
            document.line(
                Tone::Dim,
                &format!("  and {more} more; `show --format json` lists all"),
            );
        }
    }

    /// The details of each event in the table but the mail's first, which the pane shows in full.
    pub fn add_further_events(&self, now: &ZonedDateTime, document: &mut Document) {
        for &index in self.shown.iter().filter(|&&index| index > 0) {
            let event = &self.events[index];
            document.heading(&self.title(index));
            rows(document, "Reporter", &event.reporter, None);
            let reported = event.report_date.map(|at| local_time(at, now));
            rows(document, "Reported", reported, None);
            rows(document, "About", &event.original_subject, None);
            rows(document, "Message id", &event.original_message_id, None);
            if event.fields.is_empty() {
                let source = event.source();
                rows(document, "Source IP", source, event.source_ip_derived_from);
                let port = event.source_port.map(|port| port.to_string());
                rows(document, "Source port", port, None);
                let uris = event.reported_uris.iter().map(|uri| links::defang(uri));
                rows(document, "URL", uris, None);
                rows(document, "Mail from", &event.mail_from, None);
                rows(document, "Recipient", &event.recipients, None);
                rows(document, "Remove", &event.removal_recipients, None);
            }
            for (name, value) in event.fields.iter() {
                stated::add_field(name, value, now, document);
            }
        }
    }
}

fn cells(index: usize, event: &Event, owners: &Owners, now: &ZonedDateTime) -> Cells {
    let time = event.arrival_date.map(|instant| {
        let local = instant.to_zoned_datetime(now.time_zone().clone());
        local.strftime("%b %d %H:%M").to_string()
    });
    let category = event
        .category
        .map_or(event.feedback_type.as_str(), |category| category.name());
    let derived_mark = if event.is_source_ip_derived() || event.inferred {
        "~"
    } else {
        ""
    };
    let source = event
        .source()
        .map(|source| format!("{derived_mark}{source}"));
    let url = || event.reported_uris.first().map(|uri| links::defang(uri));
    let ownership = owners.ownership(event);
    let customer = match ownership.owner {
        _ if ownership.doubt.is_some() => Some("(unknown)".into()),
        Some(owner) => owner.customer.or_else(|| Some("(ours)".into())),
        None => None,
    };
    let cells = [
        Some((index + 1).to_string()),
        time,
        Some(category.to_owned()),
        source,
        event.domain().map(str::to_owned).or_else(url),
        customer,
    ];
    cells.map(|cell| shortened(&cell.unwrap_or_default()))
}

fn shortened(cell: &str) -> String {
    let start = text::clip(cell, LONGEST_CELL);
    let ellipsis = if start.len() < cell.len() { "…" } else { "" };
    format!("{}{ellipsis}", text::safe(start))
}

/// A column in which no event has a value gets the width 0, and is left out.
fn column_widths(table: &[Cells]) -> [usize; HEADINGS.len()] {
    std::array::from_fn(
        |column| match table.iter().map(|cells| cells[column].width()).max() {
            None | Some(0) => 0,
            Some(widest) => widest.max(HEADINGS[column].len()),
        },
    )
}

fn aligned(cells: &Cells, widths: &[usize]) -> String {
    let mut line = String::new();
    for (cell, &width) in cells.iter().zip(widths) {
        if width > 0 {
            line.push_str(cell);
            line.push_str(&" ".repeat(width.saturating_sub(cell.width()) + 2));
        }
    }
    line.trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;
    use crate::{
        index::owners::Customer,
        report::{Category, samples::now},
    };

    fn table(events: &[Event], matched: &[usize]) -> String {
        let shop = Customer {
            name: "Shop".into(),
            networks: vec!["192.0.2.2/32".parse().unwrap()],
            ..Customer::default()
        };
        let owners = Owners::new(&Customer::default(), vec![shop], None);
        let mut document = Document::default();
        let now = now().to_zoned_datetime(TimeZone::UTC);
        Listing::of(events, matched).add_table(&owners, &now, &mut document);
        document.text().to_owned()
    }

    #[test]
    fn matching_events_come_first_and_are_marked() {
        let opt_out = Event {
            feedback_type: "opt-out".into(),
            source_ip: "192.0.2.1".parse().ok(),
            source_ip_derived_from: Some("Received"),
            sender_domains: vec!["a.example".into()],
            ..Event::default()
        };
        let phishing = Event {
            category: Some(Category::Phishing),
            source_ip: "192.0.2.2".parse().ok(),
            arrival_date: Some(now()),
            reported_uris: vec!["http://b.example/".into()],
            ..Event::default()
        };
        let expected = [
            "2 events, 1 matching",
            "  #  Time          Category  Source      Domain or URL        Customer",
            "▸ 2  Mar 03 12:00  phishing  192.0.2.2   hxxp://b[.]example/  Shop",
            "  1                opt-out   ~192.0.2.1  a.example",
        ];
        assert_eq!(
            Vec::from_iter(table(&[opt_out, phishing], &[1, 7]).lines()),
            expected
        );
    }

    #[test]
    fn a_long_table_keeps_a_late_match_and_says_how_many_more_there_are() {
        let text = table(&vec![Event::default(); 5000], &[4999]);
        assert_eq!(text.lines().nth(2), Some("▸ 5000"));
        assert_eq!(text.lines().count(), MOST_ROWS + 3);
        assert!(text.contains("and 4,700 more"));
    }
}
