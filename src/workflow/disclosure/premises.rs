//! What held when a customer's mail was drafted, and must still hold when it leaves.
//!
//! It travels in the draft, since whoever sends the mail may have no index. The serde names here are a stored format.

use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::recipient;
use crate::{
    compose::{Draft, Item, Party, Purpose},
    config::Config,
    content_id::ContentId,
    desk::{Decisions, Desk, cases::ReportSet},
    index::owners::{self, Owners},
    report::{Correction, Event},
    send::outbox::Claim,
    workflow::{cases::snapshot::CaseSnapshot, error::Result},
};

const AGAIN: &str = "Discard it and write it anew";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Premises {
    pub drafted_at: Timestamp,
    customer: Option<String>,
    contact: Option<String>,
    /// All that the mail counts, whether or not it lists them.
    reports: ReportSet,
    corrections: Vec<(ContentId, Correction)>,
    holdings: Vec<Holding>,
}

/// An address or domains that the customers table gave to the customer, from the first event to the last.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Holding {
    source_ip: Option<IpAddr>,
    domains: Vec<String>,
    first: Option<Timestamp>,
    last: Option<Timestamp>,
}

impl Premises {
    pub fn for_customer(customer: Option<&str>, owners: &Owners) -> Self {
        Self {
            drafted_at: Timestamp::now(),
            customer: customer.map(str::to_owned),
            contact: customer.and_then(|name| owners.contact_of(name)),
            ..Self::default()
        }
    }

    /// `None` for a mail that is for no customer, or that a release without this record has drafted.
    pub fn of(item: &Item) -> Option<Self> {
        Self::deserialize(&item.screening.as_ref()?.premises).ok()
    }

    pub fn stored(&self) -> serde_json::Value {
        // Nothing here is beyond JSON.
        serde_json::to_value(self).unwrap_or_default()
    }

    pub fn set_reports(
        &mut self,
        reports: impl Iterator<Item = ContentId> + Clone,
        decisions: &Decisions,
    ) {
        self.reports = reports.clone().collect();
        let corrected =
            reports.filter_map(|report| Some((report, decisions.correction(report)?.clone())));
        self.corrections = corrected.collect();
    }

    pub(super) fn add_event(&mut self, event: &Event, owners: &Owners) {
        let holding = Holding::of(event);
        // An event that a correction or a header gives to the customer does not rest on the table.
        if holding.customer_at(holding.first, owners) != Some(self.customer.clone()) {
            return;
        }
        let is_same = |known: &&mut Holding| {
            known.source_ip == holding.source_ip && known.domains == holding.domains
        };
        // The events of one address mostly follow each other, and a repeated entry does no harm.
        match self.holdings.iter_mut().rev().take(100).find(is_same) {
            Some(known) => {
                known.first = known.first.min(holding.first);
                known.last = known.last.max(holding.last);
            }
            None => self.holdings.push(holding),
        }
    }

    fn changed_report(&self, decisions: &Decisions) -> Option<&'static str> {
        let earlier = |report| {
            let mut known = self.corrections.iter();
            known
                .find(|(id, _)| *id == report)
                .map(|(_, correction)| correction)
        };
        let corrected_now = decisions
            .corrected()
            .filter(|&report| self.reports.contains(report));
        let corrected_then = self.corrections.iter().map(|(report, _)| *report);
        let mut reports = corrected_now.chain(corrected_then);
        let changed = reports.find(|&report| decisions.correction(report) != earlier(report))?;
        Some(
            match decisions
                .correction(changed)
                .and_then(|now| now.confidential)
            {
                Some(true) => "was marked as confidential",
                _ => "was corrected",
            },
        )
    }

    fn change_in_table(&self, recipients: &str, owners: &Owners) -> Option<String> {
        for holding in &self.holdings {
            for time in [holding.first, holding.last] {
                if holding
                    .customer_at(time, owners)
                    .is_some_and(|now| now != self.customer)
                {
                    let source = holding.source_ip.map(|ip| ip.to_string());
                    let what = source
                        .or(holding.domains.first().cloned())
                        .unwrap_or_default();
                    return Some(format!("the customer of {what} has changed"));
                }
            }
        }
        let customer = self.customer.as_deref()?;
        let is_for_contact = self.contact.as_deref() == Some(recipients);
        let contact = owners.contact_of(customer);
        // The customer command may only have forgotten its answer.
        let has_changed =
            contact != self.contact && (contact.is_some() || owners.command.is_none());
        (is_for_contact && has_changed).then(|| format!("the contact of {customer} has changed"))
    }
}

impl Holding {
    fn of(event: &Event) -> Self {
        let time = owners::time_of(event);
        Self {
            source_ip: event.source_ip,
            domains: [event.sender_domains.clone(), owners::accused_hosts(event)].concat(),
            first: time,
            last: time,
        }
    }

    /// The outer `None` says that it cannot be told.
    fn customer_at(&self, time: Option<Timestamp>, owners: &Owners) -> Option<Option<String>> {
        let ownership = owners.ownership(&Event {
            source_ip: self.source_ip,
            sender_domains: self.domains.clone(),
            arrival_date: time,
            ..Event::default()
        });
        let customer = ownership.owner.and_then(|owner| owner.customer);
        ownership.doubt.is_none().then_some(customer)
    }
}

/// Why the draft of one item must not leave as it is, if it must not.
pub fn why_stale(draft: &Draft, config: &Config, decisions: &Decisions) -> Option<String> {
    let item = draft.items.first()?;
    if !draft.is_for_customer() && draft.party() != Some(Party::Other) {
        return None;
    }
    let Some(premises) = Premises::of(item) else {
        return why_stale_without_premises(draft, item, decisions);
    };
    if let Some(change) = premises.changed_report(decisions) {
        return Some(format!(
            "a report in it {change} after it was drafted. {AGAIN}"
        ));
    }
    if let Some(change) = premises.change_in_table(&draft.to, &config.index.owners) {
        return Some(format!("{change} since it was drafted. {AGAIN}"));
    }
    match config.owners_if_changed() {
        Ok(None) => None,
        Ok(Some(owners)) => premises.change_in_table(&draft.to, &owners).map(|change| {
            format!("{change} in the customers table. Discard it, start arfdesk again, and write it anew")
        }),
        Err(error) => Some(format!("the customers table has changed, and cannot be read: {error}")),
    }
}

/// Drafts of version 2 and older say only which reports are new to the customer.
fn why_stale_without_premises(draft: &Draft, item: &Item, decisions: &Decisions) -> Option<String> {
    let cases = CaseSnapshot::of(draft)
        .ok()
        .flatten()
        .unwrap_or_default()
        .cases;
    let source = item.source.as_ref().map(|source| ContentId(source.key));
    let is_in_it = |&report: &ContentId| {
        source == Some(report) || cases.iter().any(|case| case.new_reports.contains(report))
    };
    let is_against_it = |correction: &Correction| {
        let named = correction.customer.as_ref().zip(item.notice());
        correction.confidential == Some(true)
            || named
                .is_some_and(|(customer, notice)| !customer.eq_ignore_ascii_case(&notice.offender))
    };
    let mut corrections = decisions
        .corrected()
        .filter(is_in_it)
        .filter_map(|report| decisions.correction(report));
    corrections
        .any(is_against_it)
        .then(|| format!("a report in it is now confidential, or another customer's. {AGAIN}"))
}

/// The item must have its original.
pub fn is_marked_confidential(item: &Item, decisions: &Decisions) -> bool {
    let message = match &item.source {
        Some(source) => ContentId(source.key),
        None => ContentId::of(&item.original),
    };
    decisions
        .correction(message)
        .is_some_and(|correction| correction.confidential == Some(true))
}

/// Why a report or a reply must not leave, if its mail was marked as confidential only after the review. Neither has
/// premises, since either may go to some recipients even then.
pub fn why_newly_confidential(
    claim: &Claim,
    config: &Config,
    desk: &Desk,
) -> Result<Option<String>> {
    let entry = &claim.entry;
    if !matches!(entry.draft.draft.purpose, Purpose::Report | Purpose::Reply) {
        return Ok(None);
    }
    let draft = claim.draft()?;
    let Some(item) = draft.items.first().filter(|item| !item.is_confidential) else {
        return Ok(None);
    };
    // An answer to the mail's writer may leave in any case, and so need not wait for the desk.
    if draft.purpose == Purpose::Reply
        && recipient::confidential_reply_checks(config, item, &entry.recipients, &entry.sender)
            .is_empty()
    {
        return Ok(None);
    }
    let decisions = desk.current_decisions()?;
    Ok(is_marked_confidential(item, &decisions).then(|| {
        "the mail that it is about was marked as confidential after the review. Edit it to review it again, or discard it"
            .to_owned()
    }))
}
