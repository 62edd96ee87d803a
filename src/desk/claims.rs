//! Work that is done once, by whichever of the desk's programs and hosts gets to it first.

use std::{cell::RefCell, collections::HashSet, convert::Infallible};

use jiff::{Timestamp, tz::TimeZone};

use super::{
    entry::{Act, Change, Subject},
    entry_id::EntryId,
    error::Result,
    handle::Desk,
};

pub struct Claim {
    /// Says that the work is taken. Everyone must make the same id for it, with [`Act::once_for`].
    pub marker: Act,
    /// The changes that are stored with the marker, and never without it.
    pub acts: Vec<Act>,
}

impl Desk {
    /// Takes one of the `cap` slots that a recipient has today, by UTC, for mail of one `kind`. Each slot is a claim, so
    /// the cap holds across all hosts. It says whether there was one left.
    pub fn claim_daily_slot(&self, kind: &str, recipient: &str, cap: usize) -> Result<bool> {
        let recipient = recipient.to_lowercase();
        let today = TimeZone::UTC
            .to_datetime(Timestamp::now())
            .date()
            .to_string();
        let id_of = |slot: usize| {
            EntryId::derived_from(&[kind, &recipient, &today, &slot.to_string()].map(str::as_bytes))
        };
        let slots: Vec<_> = (0..cap).map(id_of).collect();
        let taken = self.stored_among(&slots)?;
        for id in slots.into_iter().filter(|id| !taken.contains(id)) {
            let marker = Act {
                id,
                ..Act::new(
                    Subject::Recipient(recipient.clone()),
                    Change::CountedAgainstCap,
                )
            };
            if self.claim_together(&[marker])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Stores all the markers, unless somebody has stored any of them. It says whether it did.
    pub fn claim_together(&self, markers: &[Act]) -> Result<bool> {
        let ids: Vec<_> = markers.iter().map(|marker| marker.id).collect();
        let outcome = self.record_alone_knowing(&ids, |_, taken| {
            if taken.is_empty() {
                Ok(markers.to_vec())
            } else {
                Err(())
            }
        })?;
        Ok(outcome.is_ok())
    }

    /// Stores the claims that nobody has made before, in one transaction, and gives the ids of their markers.
    pub fn claim(&self, claims: &[Claim]) -> Result<HashSet<EntryId>> {
        let won = RefCell::new(HashSet::new());
        if claims.is_empty() {
            return Ok(won.into_inner());
        }
        let markers: Vec<_> = claims.iter().map(|claim| claim.marker.id).collect();
        let Ok(()) = self.record_alone_knowing(&markers, |_, mut taken| {
            let mut won = won.borrow_mut();
            // A transaction that met a lock is tried again from the start.
            won.clear();
            let mut acts = Vec::new();
            for claim in claims {
                if taken.insert(claim.marker.id) {
                    won.insert(claim.marker.id);
                    acts.push(claim.marker.clone());
                    acts.extend_from_slice(&claim.acts);
                }
            }
            Ok::<_, Infallible>(acts)
        })?;
        Ok(won.into_inner())
    }
}
