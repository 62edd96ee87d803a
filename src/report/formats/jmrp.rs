//! Microsoft's Junk Mail Reporting Program, with the original attached or sent again.

use std::sync::Arc;

use super::{
    automatic, original,
    parts::{enclosed_messages, first_text},
};
use crate::report::{
    address,
    infer::subject::Subject,
    limits::Budget,
    model::{Format, Report},
};

/// Microsoft stamps the original with the user who complained.
const STAMP: &str = "X-HmXmrOriginalRecipient";

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.carrier);
    let subject = Subject::of(&message.headers);
    let named_source = subject.after("complaint about message from");
    let enclosed = enclosed_messages(&message);

    let is_sent_again =
        message.headers.has(STAMP) && (named_source.is_none() || enclosed.is_empty());
    // Several attachments under another subject are someone's forward, of which each is read alone.
    let is_attached = match enclosed.as_slice() {
        [] => false,
        [only] => named_source.is_some() || only.headers.has(STAMP),
        _ => named_source.is_some(),
    };
    if is_sent_again {
        report.description = None;
        report.original = Some(Arc::clone(&message));
    } else if is_attached && automatic::kind(&message).is_none() {
        report.description = first_text(&message);
        report.original = enclosed.into_iter().next();
    } else {
        return false;
    }
    if let Some(source) = named_source {
        report.facts.source_ip = address::first_ip(source);
        report.facts.reporter = message.headers.address("From");
    }
    report.mark_as_complaint(Format::Jmrp, "Microsoft JMRP complaint", "abuse");
    if !is_sent_again {
        original::add_other_attached(report, budget);
    }
    true
}
