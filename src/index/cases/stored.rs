//! The stored cases under the keys that they have now, and which of them have become one.

use std::{cmp::Reverse, sync::Arc};

use hashbrown::HashMap;

use super::case::{Case, UnstoredChange};
use crate::{
    desk::cases::{
        CaseBook, CaseChange, CaseId, CaseKey, CaseRecord, Offender, Origin, Reattribution,
    },
    index::owners::Owners,
    report::address,
};

/// Where the events of a stored case have gone.
pub struct Destination {
    pub change: Reattribution,
    /// Whether the case, once it is resolved, still stands for the lane's earlier events that it has no marks of.
    pub covers_lane: bool,
}

pub struct StoredCase {
    pub id: CaseId,
    pub origin: Origin,
    pub key: CaseKey,
    pub record: Arc<CaseRecord>,
    /// The case that stands for it, which after a merge is another.
    pub remaining: CaseId,
    pub successor: Option<Successor>,
    pub covers_lane: bool,
    unstored: Vec<CaseChange>,
}

#[derive(Clone, Copy)]
pub struct Successor {
    pub id: CaseId,
    /// In Unix seconds.
    pub from: Option<i64>,
}

/// In no particular order.
pub fn cases(
    book: &CaseBook,
    owners: &Owners,
    destinations: &HashMap<CaseId, Destination>,
) -> Vec<StoredCase> {
    let mut successors = HashMap::new();
    for (id, record) in book.records() {
        if let Some(Origin {
            follows: Some(earlier),
            from,
            ..
        }) = record.origin
        {
            let id = book.after_merges(id);
            successors.insert(earlier, Successor { id, from });
        }
    }
    let mut cases = Vec::new();
    for (id, record) in book.records() {
        let (Some(origin), Some(key)) = (&record.origin, &record.key) else {
            continue;
        };
        let destination = destinations.get(&id);
        let change = match destination {
            Some(destination) => Some(destination.change.clone()),
            None => renaming(key, record, owners),
        };
        cases.push(StoredCase {
            id,
            origin: origin.clone(),
            key: change.as_ref().map_or(key, |change| &change.key).clone(),
            record: match &change {
                Some(change) => Arc::new(record.reattributed(change)),
                None => Arc::clone(record),
            },
            remaining: book.after_merges(id),
            successor: successors.get(&id).copied(),
            covers_lane: destination.is_none_or(|destination| destination.covers_lane),
            unstored: Vec::from_iter(change.map(CaseChange::Reattributed)),
        });
    }
    join_unsettled(&mut cases);
    cases
}

/// A customer's id, or their name in other letter case, finds them without any report.
fn renaming(key: &CaseKey, record: &CaseRecord, owners: &Owners) -> Option<Reattribution> {
    let stored_name = key.offender.customer()?;
    let by_id = record
        .customer_id
        .as_deref()
        .and_then(|id| owners.name_with_id(id));
    let name = by_id.or_else(|| owners.listed_name(stored_name).map(str::to_owned))?;
    let customer_id = owners.id_of(&name);
    let is_renamed = name != stored_name;
    let offender = Offender::Customer(name);
    let has_other_id =
        record.customer_id.is_some() && customer_id.is_some() && record.customer_id != customer_id;
    let is_other_party = has_other_id && has_notified(record, &offender, owners) == Some(false);
    (is_renamed || is_other_party).then(|| Reattribution {
        customer_id,
        key: CaseKey {
            offender,
            ..key.clone()
        },
        is_other_party,
    })
}

pub fn contacts_of(offender: &Offender, owners: &Owners) -> Vec<String> {
    let contact = offender.customer().and_then(|name| owners.contact_of(name));
    address::list(&contact.unwrap_or_default())
}

/// Whether the last notice went to a contact of the offender. `None` if there is no such notice or contact.
pub fn has_notified(record: &CaseRecord, offender: &Offender, owners: &Owners) -> Option<bool> {
    let notice = record.last_notice()?;
    let contacts = contacts_of(offender, owners);
    (!contacts.is_empty()).then(|| contacts.iter().any(|address| notice.may_reach(address)))
}

/// An offender has one unsettled case of a category. Where several have come together, one takes the others over.
fn join_unsettled(cases: &mut [StoredCase]) {
    let mut by_key: HashMap<&CaseKey, Vec<&StoredCase>> = HashMap::new();
    for case in cases.iter().filter(|case| case.is_unsettled()) {
        by_key.entry(&case.key).or_default().push(case);
    }
    let mut taken_over = HashMap::new();
    for group in by_key.values().filter(|group| group.len() > 1) {
        if let Some(first) = group.iter().min_by_key(|case| case.precedence()) {
            let others = group.iter().filter(|case| case.id != first.id);
            taken_over.extend(others.map(|case| (case.id, first.id)));
        }
    }
    drop(by_key);
    for case in cases {
        if let Some(&remaining) = taken_over.get(&case.remaining) {
            if case.remaining == case.id {
                case.unstored
                    .push(CaseChange::MergedInto { case: remaining });
            }
            case.remaining = remaining;
        }
    }
}

impl StoredCase {
    fn is_unsettled(&self) -> bool {
        self.remaining == self.id && self.record.resolution.is_none() && self.successor.is_none()
    }

    /// The lowest remains. Its state becomes that of all, so an answer or a deadline must not be the one that goes.
    fn precedence(&self) -> impl Ord {
        let record = &self.record;
        let has_moved = !self.unstored.is_empty();
        (
            Reverse(record.is_answered),
            Reverse(record.last_notice().is_some()),
            has_moved,
            record.since,
            self.id,
        )
    }

    fn unstored_changes(&self) -> impl Iterator<Item = UnstoredChange> {
        self.unstored.iter().map(|change| UnstoredChange {
            case: self.id,
            change: change.clone(),
        })
    }

    /// The case as it is listed, before its parts and its events are added.
    pub fn to_case(&self) -> Case {
        let resolved_at = self
            .record
            .resolution
            .as_ref()
            .map(|resolution| resolution.at.as_second());
        Case {
            recurred_at: self
                .record
                .removed
                .recurred_at
                .filter(|&at| resolved_at.is_some_and(|resolved_at| resolved_at <= at)),
            key: self.key.clone(),
            record: Some(Arc::clone(&self.record)),
            successor: self.successor.map(|successor| successor.id),
            unstored: self.unstored_changes().collect(),
            ..Case::untouched(self.id, self.origin.clone())
        }
    }

    pub fn add_as_part_of(&self, whole: &mut Case, owners: &Owners) {
        whole.parts.push(self.id);
        whole.unstored.extend(self.unstored_changes());
        let contacts = contacts_of(whole.offender(), owners);
        if let Some(record) = &mut whole.record {
            Arc::make_mut(record).add_mail_of(&self.record, &contacts);
        }
    }
}
