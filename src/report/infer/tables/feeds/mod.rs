//! Feeds: fixed structures that list events, in the text or attached.

mod acns;
mod iodef;
mod json_list;
mod lines;
mod records;
mod tags;
mod xml_list;

use std::{borrow::Cow, sync::Arc};

use super::listing::{CoveringMail, EntryList};
use crate::{
    report::{
        formats::parts::searchable_text,
        infer::verdict::{Proof, Verdict},
        limits::{self, Budget},
        mime::Entity,
        model::Report,
        options::Options,
    },
    sorting::Sorting,
};

struct Feed {
    kind: &'static str,
    /// Whether only complaints are written in it. Otherwise the mail's words must say that it is one.
    is_for_complaints: bool,
    /// Adds the entries that the text holds, if any.
    read: fn(&str, &mut EntryList, &mut Budget),
}

#[rustfmt::skip]
const FEEDS: &[Feed] = &[
    Feed { kind: "ACNS notice", is_for_complaints: true, read: acns::read },
    Feed { kind: "IODEF report", is_for_complaints: true, read: iodef::read },
    Feed { kind: "URL feed", is_for_complaints: true, read: xml_list::read_unsafe_pages },
    Feed { kind: "spam summary", is_for_complaints: true, read: lines::read_spam_summary },
    Feed { kind: "URL feed", is_for_complaints: false, read: lines::read_broken_urls },
    Feed { kind: "XML feed", is_for_complaints: false, read: xml_list::read },
    Feed { kind: "JSON feed", is_for_complaints: false, read: json_list::read },
];

const FILE_ENDINGS: [&str; 5] = [".xml", ".json", ".jsonl", ".ndjson", ".iodef"];

struct Source<'a> {
    file_name: Option<String>,
    text: Cow<'a, str>,
}

pub fn read(report: &mut Report, options: &Options, budget: &mut Budget) -> Verdict {
    let carrier = Arc::clone(&report.carrier);
    let cover = CoveringMail::of(&carrier, options);
    let leaves = carrier.leaves().into_iter();
    let mut sources: Vec<_> = leaves.filter_map(|part| Source::of(part, budget)).collect();
    // The text often repeats an attached feed, so it counts only without one.
    sources.order_by(|source| source.file_name.is_none());

    for feed in FEEDS {
        let mut listing = EntryList::new(&cover);
        let mut proof = Proof::AttachedFile;
        for source in &sources {
            let before = listing.len();
            if source.file_name.is_none() {
                if before > 0 {
                    break;
                }
                proof = Proof::InText;
            }
            (feed.read)(&source.text, &mut listing, budget);
            if listing.len() > before {
                let title = source.file_name.as_deref().unwrap_or(feed.kind);
                listing.exhibit(title, source.without_prose());
            }
        }
        if feed.is_for_complaints {
            proof = Proof::Format;
        }
        let verdict = listing.finish(report, feed.kind, proof, budget);
        if verdict != Verdict::No {
            return verdict;
        }
    }
    Verdict::No
}

impl<'a> Source<'a> {
    fn of(part: &'a Entity, budget: &mut Budget) -> Option<Self> {
        let file_name = part.file_name();
        let name = file_name.as_deref().unwrap_or_default().to_lowercase();
        let is_data = part.media_type.ends_with("/xml")
            || part.media_type.ends_with("iodef+xml")
            || part.media_type.contains("json")
            || FILE_ENDINGS.iter().any(|ending| name.ends_with(ending));
        if is_data {
            let is_searched = budget.search(part.body.len().min(limits::PROSE_BYTES));
            let text = budget
                .allow(is_searched, "more feeds than can be searched")
                .then(|| part.text().into())?;
            let file_name = file_name.or_else(|| Some(part.media_type.clone()));
            return Some(Self { file_name, text });
        }
        if !part.is_text() || name.ends_with(".csv") {
            return None;
        }
        let mut text = searchable_text(part, budget)?;
        // The search sees only the start of a part, and a long feed goes on after that.
        if part.media_type != "text/html" && part.body.len() > limits::PROSE_BYTES {
            text = part.text().into();
        }
        Some(Self { file_name, text })
    }

    /// The text from the first line that opens XML or JSON, or else all of it.
    fn without_prose(&self) -> &str {
        if self.text.starts_with(['<', '{']) || self.file_name.is_some() {
            return &self.text;
        }
        let starts = ["\n<", "\n{", "\n[{"].map(|opening| self.text.find(opening));
        let start = starts.into_iter().flatten().min();
        &self.text[start.map_or(0, |line_break| line_break + 1)..]
    }
}
