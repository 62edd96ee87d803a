//! Cuts a complaint's own header down to what the customer needs.
//!
//! Any other field may name the complainant, their login or their computer, so the list is of what stays.

use std::sync::Arc;

use super::layers::Layers;
use crate::{
    compose::rewrite::{Rewriter, rewrite},
    report::mime::Entity,
};

const KEPT_FIELDS: [&str; 7] = [
    "From",
    "Date",
    "Subject",
    "MIME-Version",
    "Content-Type",
    "Content-Transfer-Encoding",
    // This field alone makes a message an opt-out request.
    "X-Apple-Unsubscribe",
];

pub struct Trimmed {
    pub message: Arc<Entity>,
    pub removed_fields: usize,
}

pub fn complaint_headers(message: &Arc<Entity>, layers: &Layers) -> Trimmed {
    if layers.complaints.is_empty() {
        return Trimmed {
            message: Arc::clone(message),
            removed_fields: 0,
        };
    }
    let mut trimmer = Trimmer {
        layers,
        removed_fields: 0,
    };
    let bytes = rewrite(message, &mut trimmer);
    Trimmed {
        message: Entity::parse(bytes.into(), &mut Default::default()),
        removed_fields: trimmer.removed_fields,
    }
}

struct Trimmer<'a> {
    layers: &'a Layers,
    removed_fields: usize,
}

impl Rewriter for Trimmer<'_> {
    fn keeps_field(&mut self, entity: &Entity, name: &str) -> bool {
        if !self.layers.is_complaint(entity) {
            return true;
        }
        let is_kept = if name.eq_ignore_ascii_case("From") {
            // Without an address there is no token to put in the name's place.
            entity.headers.address("From").is_some()
        } else {
            let mut kept = KEPT_FIELDS.iter();
            kept.any(|kept| kept.eq_ignore_ascii_case(name))
        };
        if !is_kept {
            self.removed_fields += 1;
        }
        is_kept
    }
}
