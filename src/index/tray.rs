//! The tray: the mail in the inbox that is in no case and may need somebody. With it, no mail goes unseen.

use jiff::Timestamp;
use strum::{EnumString, IntoStaticStr};

use super::{
    cases::{Admission, key_of},
    ids::{EventId, FolderId, IdSet, MessageId},
    options::Options,
    owners::Owners,
    records::{EventTraits, MessageTraits},
    table::Table,
    view::Scope,
};
use crate::{
    desk::cases::CaseBook,
    report::{Audience, Category, Format, Report, Verdict, address, parties},
};

/// The names are a public interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumString, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Unsorted {
    Likely,
    Other,
}

/// Why a mail is in no case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    NotCounted,
    NamesNobody,
    NotOurs,
    /// It happened before the desk's cases begin.
    History,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub unsorted: Unsorted,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub likely: usize,
    pub other: usize,
    /// These are among the likely ones.
    pub confidential: usize,
    /// The date of the oldest likely mail, or else of the oldest, in Unix seconds.
    pub oldest: Option<i64>,
}

pub struct Tray<'a> {
    table: &'a Table,
    book: &'a CaseBook,
    admission: Admission,
    inbox: IdSet<FolderId>,
}

impl<'a> Tray<'a> {
    pub fn new(table: &'a Table, book: &'a CaseBook, options: &Options, now: Timestamp) -> Self {
        Self {
            table,
            book,
            admission: Admission::of(book, options, now),
            inbox: table.inbox().into_iter().collect(),
        }
    }

    /// `None` for a mail that is not in the tray.
    pub fn entry(&self, id: MessageId) -> Option<Entry> {
        let table = self.table;
        let message = table.message(id);
        let opens_case = |event: EventId| {
            table.complaints().contains(event)
                && self.admission.admits(table, event)
                && key_of(table, event).is_some()
        };
        if message.traits.contains(MessageTraits::NEEDS_NOBODY)
            || table.copies_in(&self.inbox, id).next().is_none()
            || message.events().any(opens_case)
            || self.book.after_moves(message.content, None).is_some()
        {
            return None;
        }
        let first = table.event(message.first_event);
        let cause = if !first.is(EventTraits::COMPLAINT) {
            Cause::NotCounted
        } else if key_of(table, message.first_event).is_none() {
            Cause::NamesNobody
        } else if first.is_history(self.admission.beginning) {
            Cause::History
        } else {
            Cause::NotOurs
        };
        let has_sign = message.traits.contains(MessageTraits::LIKELY);
        let is_likely = match cause {
            Cause::NotCounted | Cause::NotOurs => has_sign,
            Cause::NamesNobody => true,
            // A new report of something old may only have a wrong date.
            Cause::History => {
                first.reported >= self.admission.beginning
                    || (has_sign && !self.admission.admits_owner(first))
            }
        };
        let unsorted = if is_likely {
            Unsorted::Likely
        } else {
            Unsorted::Other
        };
        Some(Entry { unsorted, cause })
    }

    pub fn unsorted(&self, message: MessageId) -> Option<Unsorted> {
        Some(self.entry(message)?.unsorted)
    }

    /// The lowest is listed first: what is confidential, then likely complaints, and bulk mail last.
    pub fn rank(&self, event: EventId) -> impl Ord + use<> {
        let message = self.table.message_of(event);
        let is_bulk = self
            .table
            .message(message)
            .traits
            .contains(MessageTraits::BULK);
        let is_ordinary = !self.table.event(event).is(EventTraits::CONFIDENTIAL);
        (
            is_ordinary,
            self.unsorted(message).unwrap_or(Unsorted::Other),
            is_bulk,
        )
    }

    /// Of all the mail in the tray, with identical copies counted once.
    pub fn counts(&self) -> Counts {
        self.counts_among(&self.table.view(Scope::ALL_FOLDERS).events)
    }

    pub fn counts_among(&self, events: &IdSet<EventId>) -> Counts {
        let mut counts = Counts::default();
        let mut oldest: Option<(Unsorted, i64)> = None;
        let mut last_message = None;
        for event in events.iter().map(|event| self.table.event(event)) {
            if last_message.replace(event.message) == Some(event.message) {
                continue;
            }
            let Some(unsorted) = self.unsorted(event.message) else {
                continue;
            };
            match unsorted {
                Unsorted::Likely => counts.likely += 1,
                Unsorted::Other => counts.other += 1,
            }
            counts.confidential +=
                usize::from(unsorted == Unsorted::Likely && event.is(EventTraits::CONFIDENTIAL));
            oldest = oldest.into_iter().chain([(unsorted, event.reported)]).min();
        }
        counts.oldest = oldest.map(|(_, date)| date);
        counts
    }
}

/// What the index keeps of a mail for the tray.
pub(super) fn traits_of(report: &Report, owners: &Owners) -> MessageTraits {
    let mut traits = MessageTraits::empty();
    if report.is_complaint() {
        let accuses = |category| !matches!(category, None | Some(Category::AuthFailure));
        let is_exact = matches!(
            report.format,
            Format::Arf | Format::Xarf | Format::Jmrp | Format::Spamcop
        );
        traits.set(
            MessageTraits::NEEDS_NOBODY,
            !report.events.iter().any(|event| accuses(event.category)),
        );
        traits.set(
            MessageTraits::LIKELY,
            !is_exact || report.confidential.is_some(),
        );
        return traits;
    }
    let is_unsure = report.verdict == Verdict::Unsure;
    if report.audience == Audience::Nobody {
        return MessageTraits::NEEDS_NOBODY;
    }
    traits.set(MessageTraits::BULK, report.audience == Audience::Many);
    traits.set(
        MessageTraits::LIKELY,
        is_unsure || report.confidential.is_some() || sign_of_ours(report, owners).is_some(),
    );
    traits
}

/// What ties a mail that is no complaint to the desk's own networks and customers, in a few words.
pub fn sign_of_ours(report: &Report, owners: &Owners) -> Option<String> {
    if !owners.is_configured() || report.format == Format::Bounce {
        return None;
    }
    let author = parties::author(&report.message.headers).unwrap_or_default();
    let customer = owners.customer_with_contact(&author);
    if let Some(name) =
        customer.or_else(|| owners.listed_customer_with_domain(&address::domain_of(&author)))
    {
        return Some(format!("It is from the customer {name}"));
    }
    let named = report.named_in_text();
    if let Some(ip) = named
        .addresses
        .into_iter()
        .find(|&ip| owners.has_address(ip))
    {
        return Some(format!("It names your address {ip}"));
    }
    let host = named
        .hosts
        .into_iter()
        .find(|host| owners.has_domain(host))?;
    Some(format!("It names your domain {host}"))
}
