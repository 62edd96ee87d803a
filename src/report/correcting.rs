//! Applies an analyst's correction to a report.

use std::{collections::HashSet, net::IpAddr, sync::Arc};

use jiff::Timestamp;

use super::{
    address,
    category::Category,
    confidential::{Confidential, Ground},
    correction::Correction,
    event::Event,
    formats,
    limits::Budget,
    links,
    model::{Audience, Format, Report},
    options::Options,
    read,
    warning::Code,
};

/// Where a corrected value is said to come from.
const BY_CORRECTION: &str = "a correction";

impl Report {
    /// The source is that of the first event, or replaces all that were read from prose. The category and the
    /// customer are those of every event. Giving any of them makes a complaint of ordinary mail.
    pub fn correct(&mut self, correction: &Correction, options: &Options) {
        if correction.is_empty() {
            return;
        }
        self.correction = Some(correction.clone());
        self.correct_confidential(correction);
        if correction.is_complaint == Some(false) {
            self.audience = Audience::Nobody;
            return self.count_as_ordinary_mail("mail");
        }
        if !correction.makes_a_complaint() {
            return;
        }
        if !self.is_complaint() {
            self.count_as_complaint(options);
        }
        self.correct_sources(&correction.source_ips);
        self.correct_urls(&correction.urls);
        if let Some(time) = correction.time {
            self.correct_time(time);
        }
        if let Some(category) = correction.category {
            self.facts.category = Some(category);
        }
        for event in &mut self.events {
            event.category = correction.category.or(event.category);
            event.customer.clone_from(&correction.customer);
        }
    }

    /// Takes away the events. A mail that had none keeps its own kind, such as "bounce".
    pub fn count_as_ordinary_mail(&mut self, kind: &'static str) {
        if self.is_complaint() {
            self.kind = kind;
        }
        let events = std::mem::take(&mut self.events);
        self.events_before_removal.get_or_insert(events);
        self.facts.feedback_type = None;
        self.facts.category = None;
    }

    /// Makes this a mail of our own correspondence, which accuses nobody whatever it quotes or encloses.
    pub fn count_as_correspondence(&mut self, kind: &'static str) {
        if self.is_complaint() {
            // What was read as a complaint may be an enclosure, and the mail around it is what matters now.
            let mut plain = Self::blank(&self.message, &self.message);
            plain.description = Some(Arc::clone(&self.message));
            plain.original = formats::first_enclosed(&self.message);
            plain.authenticated = self.authenticated.filter(|_| !self.is_enclosed());
            plain.confidential = self.confidential.take();
            plain.correction = self.correction.take();
            read::read_own_header(&mut plain);
            *self = plain;
        }
        self.kind = kind;
        self.audience = Audience::Nobody;
    }

    /// Takes away the events that `keeps` refuses, and says whether any are left. If none would be, nothing changes.
    ///
    /// The allegation in the facts becomes that of the first event that is left. The people and the original stay, since
    /// the mail still has them and redaction goes by them.
    pub fn narrow_to(&mut self, keeps: impl Fn(&Event) -> bool) -> bool {
        let Some(first) = self.events.iter().find(|event| keeps(event)) else {
            return false;
        };
        if self.events.iter().all(&keeps) {
            return true;
        }
        self.events_before_removal
            .get_or_insert_with(|| self.events.clone());
        let facts = &mut self.facts;
        facts.source_ip = first.source_ip;
        facts.source_network = first.source_network;
        facts.source_port = first.source_port;
        facts.sender_domains.clone_from(&first.sender_domains);
        facts.category = first.category;
        facts.arrival_date = first.arrival_date;
        self.events.retain(keeps);
        let urls_left: HashSet<_> = self
            .events
            .iter()
            .flat_map(|event| &event.reported_uris)
            .collect();
        facts.reported_uris.retain(|url| urls_left.contains(url));
        if let Some(first) = self
            .events
            .first()
            .filter(|_| facts.reported_uris.is_empty())
        {
            facts.reported_uris.clone_from(&first.reported_uris);
        }
        true
    }

    /// A ground that was read from the mail says more than a mark does, so it stays.
    fn correct_confidential(&mut self, correction: &Correction) {
        match correction.confidential {
            Some(true) => {
                self.confidential.get_or_insert_with(|| Confidential {
                    ground: Ground::Analyst,
                    words: correction.reason.clone(),
                });
            }
            Some(false) => self.confidential = None,
            None => {}
        }
    }

    fn count_as_complaint(&mut self, options: &Options) {
        self.facts.category = Some(Category::Other);
        self.warnings.remove(Code::NotAReport);
        self.mark_as_complaint(Format::Other, "complaint, by a correction", "abuse");
        read::work_out_events(self, options, &mut Budget::default());
    }

    /// The URLs are the first event's. Unless that is about a mail, their hosts are the domains that it accuses.
    fn correct_urls(&mut self, urls: &[String]) {
        let Some(event) = self.events.first_mut().filter(|_| !urls.is_empty()) else {
            return;
        };
        event.reported_uris = urls.to_vec();
        if event.original.is_none() {
            let hosts = urls.iter().filter_map(|url| links::host(url));
            let names = hosts.filter(|host| address::ip(host).is_none());
            event.sender_domains = names.map(address::ascii_domain).collect();
            event.sender_domains.dedup();
        }
        self.facts.sender_domains.clone_from(&event.sender_domains);
        self.facts.reported_uris = urls.to_vec();
    }

    /// The rows of a table or a feed after the first keep their own times.
    fn correct_time(&mut self, time: Timestamp) {
        for (index, event) in self.events.iter_mut().enumerate() {
            if index == 0 || event.inferred || event.arrival_date.is_none() {
                event.arrival_date = Some(time);
            }
        }
        self.facts.arrival_date = Some(time);
        self.facts.derived.retain(|(key, _)| *key != "arrival_date");
        self.facts.derived.push(("arrival_date", BY_CORRECTION));
        self.warnings.remove(Code::NoTimeZone);
    }

    fn correct_sources(&mut self, sources: &[IpAddr]) {
        let Some(first_event) = self.events.first().filter(|_| !sources.is_empty()) else {
            return;
        };
        let mut events = Vec::new();
        for &source in sources {
            // An address that was read keeps the time, the port and the links that went with it.
            let read = self
                .events
                .iter()
                .find(|event| event.inferred && event.source_ip == Some(source));
            let mut event = read.unwrap_or(first_event).clone();
            if event.source_ip != Some(source) {
                event.source_port = None;
            }
            event.source_ip = Some(source);
            event.source_network = None;
            event.source_ip_derived_from = Some(BY_CORRECTION);
            events.push(event);
        }
        let replaces_prose = first_event.inferred;
        let is_kept = |event: &Event| !(replaces_prose && event.inferred);
        let later_events = std::mem::take(&mut self.events).into_iter().skip(1);
        events.extend(later_events.filter(is_kept));
        self.events = events;

        let first_event = &self.events[0];
        let facts = &mut self.facts;
        facts.source_ip = first_event.source_ip;
        facts.source_network = None;
        facts.source_port = first_event.source_port;
        facts.arrival_date = first_event.arrival_date;
        facts.reported_uris.clone_from(&first_event.reported_uris);
        facts.derived.retain(|(key, _)| *key != "source_ip");
        facts.derived.push(("source_ip", BY_CORRECTION));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::samples::{REPORT, read};

    #[test]
    fn a_narrowed_report_alleges_only_what_is_left() {
        let mut report = read(REPORT);
        report.facts.reported_uris = vec!["http://gone.example/".into()];
        report.events.push(Event {
            category: Some(Category::Scan),
            reported_uris: vec!["http://left.example/".into()],
            ..Event::default()
        });
        assert!(report.narrow_to(|event| event.category == Some(Category::Scan)));
        assert_eq!(report.facts.category, Some(Category::Scan));
        assert_eq!(report.facts.arrival_date, None);
        assert_eq!(report.facts.reported_uris, ["http://left.example/"]);
        assert_eq!((report.events.len(), report.all_events().len()), (1, 2));

        report.count_as_ordinary_mail("mail");
        assert_eq!((report.events.len(), report.all_events().len()), (0, 2));
    }
}
