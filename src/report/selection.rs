//! One event of a report, for those who show or write about one at a time.

use std::borrow::Cow;

use super::{event::Event, mime::Entity, model::Report};

impl Report {
    /// The event with this index. A mail that accuses nobody has none, so its own values stand in.
    pub fn event_or_stand_in(&self, index: usize) -> Cow<'_, Event> {
        if let Some(event) = self.events.get(index).or(self.events.first()) {
            return Cow::Borrowed(event);
        }
        let facts = &self.facts;
        Cow::Owned(Event {
            source_ip: facts.source_ip,
            source_ip_derived_from: facts.derived_from("source_ip"),
            source_port: facts.source_port,
            arrival_date: facts.arrival_date,
            mail_from: facts.mail_from.clone(),
            sender_domains: facts.sender_domains.clone(),
            reported_uris: facts.reported_uris.clone(),
            recipients: facts.recipients.clone(),
            removal_recipients: facts.removal_recipients.clone(),
            incidents: 1,
            reporter: facts.reporter.clone(),
            original_subject: facts.original_subject.clone(),
            original_message_id: facts.original_message_id.clone(),
            ..Event::default()
        })
    }

    /// What the third pane shows for an event: its original, or for ordinary mail the message itself.
    pub fn evidence_of(&self, index: usize) -> Option<&Entity> {
        match self.events.get(index) {
            Some(event) => event.original.as_deref(),
            None => Some(self.original.as_deref().unwrap_or(&self.message)),
        }
    }
}
