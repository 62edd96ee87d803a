//! `body:`, the one term that reads the files.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{
    ids::{IdSet, MessageId},
    needle::Needle,
    options::Options,
    table::Table,
};
use crate::report::{Report, content::Content};

/// Asked between files. Once it says yes, the result is incomplete and of no use.
pub type IsCancelled<'a> = &'a (dyn Fn() -> bool + Sync);

/// For each text, what the search has learnt so far, so that no file is read twice for it.
#[derive(Default)]
pub struct BodySearches(HashMap<String, Search>);

#[derive(Default)]
struct Search {
    searched: IdSet<MessageId>,
    found: IdSet<MessageId>,
}

impl BodySearches {
    /// The messages that are known to have `text`, once all of `messages` have been searched.
    pub fn having(
        &mut self,
        text: &str,
        messages: &IdSet<MessageId>,
        table: &Table,
        options: &Options,
        is_cancelled: IsCancelled,
    ) -> &IdSet<MessageId> {
        let search = self.0.entry(text.to_owned()).or_default();
        let Some(needle) = Needle::new(text) else {
            return &search.found;
        };
        let unsearched: Vec<_> = messages
            .iter()
            .filter(|&message| !search.searched.contains(message))
            .collect();
        let search_one = |message: MessageId| {
            let report = options.read(table.handle(message).read()).report;
            (message, mentions(&report, &needle))
        };
        let outcomes: Vec<_> = unsearched
            .into_par_iter()
            .filter(|_| !is_cancelled())
            .map(search_one)
            .collect();
        for (message, is_found) in outcomes {
            search.searched.insert(message);
            search.found.set(message, is_found);
        }
        &search.found
    }
}

/// Whether the text is anywhere that the three panes show, for any of the report's events.
fn mentions(report: &Report, needle: &Needle) -> bool {
    let has = |text: &str| needle.is_in(text);
    let mut originals: Vec<_> = report.original.as_deref().into_iter().collect();
    originals.extend(
        report
            .events
            .iter()
            .skip(1)
            .filter_map(|event| event.original.as_deref()),
    );

    let mut headers = vec![&report.fields];
    headers.extend(report.events.iter().skip(1).map(|event| &event.fields));
    headers.extend(originals.iter().map(|original| &original.headers));
    if headers
        .iter()
        .flat_map(|headers| headers.iter())
        .any(|(_, value)| has(value))
    {
        return true;
    }
    // The whole message gives the words of whoever forwarded the report.
    let mut parts = originals;
    parts.extend(report.description.as_deref());
    parts.push(&report.message);
    parts.into_iter().map(Content::of).any(|content| {
        has(&content.text)
            || content
                .attachments
                .iter()
                .filter_map(|attachment| attachment.name.as_deref())
                .any(has)
            || content.links.iter().any(|link| has(&link.target))
    })
}
