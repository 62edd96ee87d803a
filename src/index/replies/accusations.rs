//! Decides what is left of a complaint that is also correspondence.
//!
//! What a customer writes, and whatever refers to their notice, never accuses that customer. It may accuse another.

use super::{
    link::{Link, Relation},
    references::is_exact,
};
use crate::{
    content_id::ContentId,
    desk::cases::{CaseBook, CaseId, NoticeRecord},
    index::{columns::Column, ids::EventId, owners::Owners, table::Table},
    report::{Audience, Event, Format, Report, Verdict, address, parties, warning::Code},
};

/// A mail may be dated this long before the notice that it follows, since clocks differ.
const CLOCK_SLACK_SECONDS: i64 = 300;

/// Takes away the events against a customer whose contact in the table wrote the mail. This needs no desk.
pub fn sort_out_customers_own(report: &mut Report, owners: &Owners) {
    if !report.is_complaint() || (is_exact(report.format) && !report.is_enclosed()) {
        return;
    }
    let author = parties::author(&report.message.headers).unwrap_or_default();
    if owners.customer_with_contact(&author).is_none() {
        return;
    }
    let is_own = |event: &Event| {
        let owner = owners.without_command(event).owner;
        let customer = owner.and_then(|owner| owner.customer);
        customer.is_some_and(|name| owners.is_contact_of(&name, &author))
    };
    if !report.narrow_to(|event| !is_own(event)) {
        set_aside(
            report,
            format!("It is from {author}, and about their own service"),
        );
    }
}

/// Makes the report what it is to this desk, which may have written to its author or be named in it.
pub fn sort_out(report: &mut Report, content: ContentId, book: &CaseBook, owners: &Owners) {
    let Some(link) = Link::of_report(report, content, book) else {
        sort_out_customers_own(report, owners);
        return sort_out_recipients_own(report, book, owners);
    };
    let is_strangers = link.is_from_stranger(report, book);
    let accuses_another = |event: &Event| {
        let is_ours = match owners.is_configured() {
            true => owners.without_command(event).owner.is_some(),
            false => event.source().is_some(),
        };
        let names_someone = event.source().is_some() || event.domain().is_some();
        (is_ours || (is_strangers && names_someone)) && !is_about(event, link.case, book, owners)
    };
    // A follow-up was stored as one only because it brings nothing new.
    let accuses_nobody = matches!(link.relation, Relation::OwnCopy | Relation::FollowUp)
        || report.format == Format::Bounce;
    if !accuses_nobody && report.narrow_to(accuses_another) {
        let words = format!("It refers to case {}, and accuses somebody else", link.case);
        report.warnings.add(Code::NamesACase, words);
        return sort_out_customers_own(report, owners);
    }
    // A reporter may tell of a new incident in their answer to our receipt.
    let since = book.record(link.case).and_then(|record| record.since);
    let is_new_incident = |event: &Event| since.is_some() && event.arrival_date > since;
    if !accuses_nobody && link.relation == Relation::ToAnswer && report.narrow_to(is_new_incident) {
        return sort_out_customers_own(report, owners);
    }
    let kind = link.kind_in_words(report);
    report.count_as_correspondence(kind);
}

/// The same for an author whom only the desk knows as a contact: from the customer command, or typed by an analyst.
fn sort_out_recipients_own(report: &mut Report, book: &CaseBook, owners: &Owners) {
    let author = parties::author(&report.message.headers).unwrap_or_default();
    if !report.is_complaint()
        || is_exact(report.format)
        || report.facts.reporter.as_ref() != Some(&author)
    {
        return;
    }
    let written = report
        .facts
        .report_date
        .map_or(i64::MAX, |date| date.as_second());
    let earlier = book.notices_to(&author).filter(|(_, sent)| {
        !sent.is_to_former_party && sent.queued_at.as_second() - CLOCK_SLACK_SECONDS <= written
    });
    let cases: Vec<_> = earlier.map(|(case, _)| case).collect();
    let is_own = |event: &Event| {
        cases
            .iter()
            .any(|&case| is_about(event, case, book, owners))
    };
    if !cases.is_empty() && !report.narrow_to(|event| !is_own(event)) {
        set_aside(
            report,
            format!("It is from {author}, whom we have notified of this"),
        );
    }
}

/// How many notices the author of an event's mail has had. When that changes, the mail may read differently.
pub fn notices_to_author(table: &Table, event: EventId, book: &CaseBook) -> usize {
    if !book.has_notices() || is_exact(table.message(table.message_of(event)).format) {
        return 0;
    }
    book.notices_to(table.text(event, Column::Reporter)).count()
}

/// Leaves the mail to the tray.
fn set_aside(report: &mut Report, reason: String) {
    report.count_as_correspondence("mail from a customer");
    report.audience = Audience::Desk;
    report.verdict = Verdict::Unsure;
    report.explanation.reasons = vec![reason];
}

/// Whether an event accuses the party of a case. The case may have been stored under an earlier name.
fn is_about(event: &Event, case: CaseId, book: &CaseBook, owners: &Owners) -> bool {
    let records = [case, book.after_merges(case)].map(|id| book.record(id));
    let owner = owners.without_command(event).owner;
    let customer = owner.as_ref().and_then(|owner| owner.customer.as_deref());
    let contacts = owner.as_ref().and_then(|owner| owner.contact.as_deref());
    let contacts = address::list(contacts.unwrap_or_default());
    let source = event.source().or(event.domain().map(str::to_owned));
    let has_told = |sent: &NoticeRecord| {
        contacts.iter().any(|contact| sent.may_reach(contact))
            || source
                .as_ref()
                .is_some_and(|source| names(&sent.notice.text, source))
    };
    records.into_iter().flatten().any(|record| {
        let offender = record.key.as_ref().map(|key| key.offender.name());
        let is_offender =
            |name: &str| offender.is_some_and(|offender| offender.eq_ignore_ascii_case(name));
        customer.is_some_and(is_offender)
            || source.as_deref().is_some_and(is_offender)
            || record.notices.iter().any(has_told)
    })
}

/// Whether the text has an address or a domain as a whole word.
fn names(text: &str, source: &str) -> bool {
    let refanged = text.replace("[.]", ".");
    let mut words = refanged.split(|c: char| c.is_whitespace() || ",()<>".contains(c));
    words.any(|word| word.trim_end_matches('.').eq_ignore_ascii_case(source))
}
