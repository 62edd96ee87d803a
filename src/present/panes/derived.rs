//! Where the values come from that the Report pane marks with `~`.

use std::collections::BTreeSet;

use super::{inferred::is_inferred_or_listed, rows::row};
use crate::{
    present::document::{Document, Tone},
    report::Report,
};

struct Marked {
    /// As `Facts::derived` has it.
    key: &'static str,
    label: &'static str,
}

#[rustfmt::skip]
const MARKED: [Marked; 5] = [
    Marked { key: "source_ip", label: "Source IP" },
    Marked { key: "arrival_date", label: "Arrived" },
    Marked { key: "mail_from", label: "Mail from" },
    Marked { key: "recipients", label: "Recipient" },
    Marked { key: "removal_recipients", label: "Remove" },
];

/// The events of one mail may each have their address from another place.
fn sources_of(marked: &Marked, report: &Report) -> BTreeSet<&'static str> {
    let mut sources = BTreeSet::from_iter(report.facts.derived_from(marked.key));
    if marked.key == "source_ip" {
        let events = report.events.iter();
        sources.extend(events.filter_map(|event| event.source_ip_derived_from));
    }
    sources
}

fn has_derived_values(report: &Report) -> bool {
    MARKED
        .iter()
        .any(|marked| !sources_of(marked, report).is_empty())
}

/// All of a prose report is read from its words, so its pane names the source and has no marks.
pub fn has_derived_marks(report: &Report) -> bool {
    !is_inferred_or_listed(report) && has_derived_values(report)
}

/// Adds nothing if the reporter stated every value.
pub fn add_sources(report: &Report, document: &mut Document) {
    if has_derived_values(report) {
        document.heading("Derived values (~)");
    }
    for marked in &MARKED {
        for source in sources_of(marked, report) {
            row(document, marked.label).line(Tone::Plain, &format!("derived from {source}"));
        }
    }
}
