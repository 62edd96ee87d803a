//! Tables with an event a row: attached as a file, in HTML, or in the text.

mod attached;
mod flattened;
mod headerless;
mod html;
mod inline;
mod layout;

use std::sync::Arc;

use super::listing::{CoveringMail, EntryList};
use crate::{
    report::{
        formats::parts::searchable_text,
        infer::verdict::{Proof, Verdict},
        limits::{self, Budget},
        mime::Entity,
        model::Report,
        options::Options,
        part_text,
    },
    sorting::Sorting,
    text,
};

const KIND: &str = "table";

pub fn read(report: &mut Report, options: &Options, budget: &mut Budget) -> Verdict {
    let carrier = Arc::clone(&report.carrier);
    let cover = CoveringMail::of(&carrier, options);
    let mut parts = carrier.leaves();
    parts.retain(|part| part.enclosed.is_none());

    // A table in the text is often an excerpt of the attached one, so it counts only without one.
    let mut listing = EntryList::new(&cover);
    for part in parts.iter().filter(|part| attached::may_be_table(part)) {
        attached::read(part, &mut listing, budget);
    }
    let verdict = listing.finish(report, KIND, Proof::AttachedFile, budget);
    if verdict != Verdict::No {
        return verdict;
    }

    // The plain part repeats the HTML, which marks its cells more clearly.
    parts.retain(|part| part.is_text() && !attached::may_be_table(part));
    parts.order_by(|part| part.media_type != "text/html");
    let mut listing = EntryList::new(&cover);
    for part in parts {
        read_body(part, &mut listing, budget);
        if !listing.is_empty() {
            break;
        }
    }
    listing.finish(report, KIND, Proof::InText, budget)
}

fn read_body(part: &Entity, listing: &mut EntryList, budget: &mut Budget) {
    let is_html = part.media_type == "text/html";
    if is_html
        && budget.search(part.body.len().min(limits::PROSE_BYTES))
        && part_text::may_have_table(part)
    {
        let source = part.text();
        html::read(text::clip(&source, html::MOST_BYTES), listing);
        if !listing.is_empty() {
            budget.allow(source.len() <= html::MOST_BYTES, "more than 8 MiB of HTML");
            return;
        }
    }
    let Some(mut text) = searchable_text(part, budget) else {
        return;
    };
    // The search sees only the start of a part, and a long table goes on after that.
    if !is_html && part.body.len() > limits::PROSE_BYTES {
        text = part.text().into();
    }
    inline::read(&text, "Table", listing);
    if listing.is_empty() {
        flattened::read(text::clip(&text, limits::PROSE_BYTES), listing);
    }
}
