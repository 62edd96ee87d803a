//! Reads the replies to a case from the mailbox, since the desk keeps only the start of each.

use std::collections::{HashMap, HashSet};

use super::own_mail;
use crate::{
    content_id::ContentId,
    desk::Decisions,
    index::{Options, cases::Case, shared::SharedTable},
    report::Response,
};

/// Each reply's own words, or why it cannot be had.
pub fn read(
    case: &Case,
    table: &SharedTable,
    decisions: &Decisions,
    options: &Options,
) -> HashMap<ContentId, Result<String, String>> {
    let replies = replies_to(case, decisions);
    let mut texts = HashMap::new();
    if replies.is_empty() {
        return texts;
    }
    let table = table.read_at_length();
    let handles: HashMap<_, _> = own_mail::messages_with(&table, &replies)
        .into_iter()
        .map(|message| (table.message(message).content, table.handle(message)))
        .collect();
    drop(table);
    for reply in replies {
        let bytes = match handles.get(&reply) {
            Some(handle) => handle.read().map_err(|error| error.to_string()),
            None => {
                Err("it is in none of the folders that have been read, or was removed".to_owned())
            }
        };
        let text = bytes.map(|bytes| {
            let report = options.read_corrected(Ok(bytes), decisions).report;
            match report.response() {
                Response::Personal | Response::Automatic => report.response_in_full(),
                Response::Delay | Response::Failure => report.response_in_words(),
            }
        });
        texts.insert(reply, text);
    }
    texts
}

fn replies_to(case: &Case, decisions: &Decisions) -> Vec<ContentId> {
    let records = case.ids().filter_map(|id| decisions.cases().record(id));
    let replies = records.flat_map(|record| record.replies());
    let distinct: HashSet<_> = replies.map(|reply| reply.message).collect();
    Vec::from_iter(distinct)
}
