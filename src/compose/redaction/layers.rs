//! Sorts the messages inside a file into complaints, whose authors are hidden, and originals, which are evidence.

use std::sync::Arc;

use super::{addresses::is_role, json_samples};
use crate::{
    compose::draft::{Draft, Purpose},
    report::{Report, address, mime::Entity},
};

#[derive(Default)]
pub struct Layers {
    /// The complaint, and each message that passed it on. Only a forward has any.
    pub complaints: Vec<Arc<Entity>>,
    /// The messages that are complained about, at any depth.
    pub originals: Vec<Arc<Entity>>,
    /// A forwarded message that the reader knows as no complaint. It may be spam, or a complaint in free words.
    pub unrecognised: Option<Arc<Entity>>,
}

impl Layers {
    pub fn of(draft: &Draft, report: &Report) -> Self {
        let mut layers = Self::default();
        let message = &report.message;
        // An original that was pasted into text is no part of the MIME tree.
        layers.originals.extend(report.original.clone());

        let is_recognised = report.facts.feedback_type.is_some();
        if draft.purpose != Purpose::Forward {
            layers.add_original(message);
        } else if is_recognised || !enclosed_messages(message).is_empty() {
            layers.add_complaint(message, report);
        } else {
            layers.unrecognised = Some(Arc::clone(message));
            if is_addressed_to_a_desk(message, draft) {
                layers.add_complaint(message, report);
            }
        }
        layers
    }

    fn add_complaint(&mut self, message: &Arc<Entity>, report: &Report) {
        // Some providers complain by sending the original again, and then its header is the evidence.
        if is_the_original(message, report) {
            return self.add_original(message);
        }
        self.complaints.push(Arc::clone(message));
        for inner in enclosed_messages(message) {
            let is_carrier = Arc::ptr_eq(&inner, &report.carrier);
            if is_carrier || !enclosed_messages(&inner).is_empty() {
                self.add_complaint(&inner, report);
            } else {
                self.add_original(&inner);
            }
        }
        self.add_json_samples(message);
    }

    fn add_original(&mut self, message: &Arc<Entity>) {
        self.originals.push(Arc::clone(message));
        for inner in enclosed_messages(message) {
            self.add_original(&inner);
        }
        self.add_json_samples(message);
    }

    fn add_json_samples(&mut self, message: &Arc<Entity>) {
        for leaf in message.leaves() {
            if leaf.enclosed.is_none() {
                self.originals.extend(json_samples::mails(&leaf.decoded()));
            }
        }
    }
}

fn is_the_original(message: &Arc<Entity>, report: &Report) -> bool {
    let original = report.original.as_ref();
    original.is_some_and(|original| Arc::ptr_eq(original, message))
}

fn enclosed_messages(message: &Arc<Entity>) -> Vec<Arc<Entity>> {
    let leaves = message.leaves().into_iter();
    leaves.filter_map(|leaf| leaf.enclosed.clone()).collect()
}

/// A message with no visible recipient counts too, since hiding its author is the safer mistake.
fn is_addressed_to_a_desk(message: &Entity, draft: &Draft) -> bool {
    let own_addresses = address::list(&draft.from);
    let is_own = |recipient: &str| {
        let mut own = own_addresses.iter();
        own.any(|own| address::is_same(own, recipient))
    };
    let fields = message.headers.all("To").chain(message.headers.all("Cc"));
    let recipients: Vec<_> = fields.flat_map(address::list).collect();
    recipients.is_empty()
        || recipients
            .iter()
            .any(|recipient| is_role(recipient) || is_own(recipient))
}
