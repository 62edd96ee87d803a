//! Work that is done once, by whichever of the desk's programs and hosts gets to it first.

use std::{cell::RefCell, collections::HashSet, convert::Infallible};

use super::{entry::Act, entry_id::EntryId, error::Result, handle::Desk};

pub struct Claim {
    /// Says that the work is taken. Everyone must make the same id for it, with [`Act::once_for`].
    pub marker: Act,
    /// The changes that are stored with the marker, and never without it.
    pub acts: Vec<Act>,
}

impl Desk {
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
