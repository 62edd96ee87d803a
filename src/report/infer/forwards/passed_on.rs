//! Decides whether a forwarded mail is itself the complaint, or is what the complaint is about.

use std::sync::Arc;

use super::cover::{CoverNote, has_grievance};
use crate::report::{
    address,
    category::Category,
    formats::{
        automatic::{self, Kind},
        parts::first_enclosed,
    },
    infer::{subject::Subject, vocabulary::categories},
    limits::Budget,
    mime::Entity,
    model::{Format, Report},
    options::Options,
    part_text, parties,
};

/// How far a mail is believed when it sounds like a complaint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It was written to a desk: to us, or to one that passed it on.
    SentToDesk,
    /// It went to someone else, who may have passed it on as a report.
    Misdirected,
    /// It is what someone complains about. Spam poses as reports, so only exact formats count.
    Evidence,
}

/// Where a mail stands among the forwards around it.
#[derive(Clone, Copy)]
pub struct Place {
    pub standing: Standing,
    /// How many inline forwards it lies in.
    pub inline_depth: usize,
}

/// The way back into the list of readers, which this file must not import.
pub type Recognise = fn(&mut Report, Place, &Options, &mut Budget) -> bool;

/// A mail that holds others, and what is needed to read them.
pub struct Forward<'a> {
    pub report: &'a Report,
    pub cover: CoverNote,
    /// The place of the forward itself, with the depth of the mails that it holds.
    pub place: Place,
    pub options: &'a Options,
    pub recognise: Recognise,
}

impl Forward<'_> {
    /// The complaint that `inner` makes, if it makes one.
    pub fn read(&self, inner: &Arc<Entity>, budget: &mut Budget) -> Option<Report> {
        let standing = self.standing_of(inner);
        let place = Place {
            standing,
            ..self.place
        };
        let mut complaint = Report::blank(&self.report.message, inner);
        if !(self.recognise)(&mut complaint, place, self.options, budget) {
            if standing != Standing::SentToDesk || !self.vouches_for(inner) {
                return None;
            }
            complaint = self.unread_report(inner);
        }
        if complaint.facts.inferred {
            let reason = "passed on by someone else, whose own mail is not the complaint";
            complaint.explanation.reasons.push(reason.to_owned());
        }
        complaint.is_complaint().then_some(complaint)
    }

    fn standing_of(&self, inner: &Arc<Entity>) -> Standing {
        let outer = &self.report.carrier.headers;
        if is_certified(&self.report.carrier) {
            return self.place.standing;
        }
        let is_automatic = automatic::kind(inner).is_some_and(|kind| kind != Kind::Ticket);
        if self.place.standing == Standing::Evidence || is_automatic {
            return Standing::Evidence;
        }
        let passes_on = self.cover.passes_on_a_report();
        let denounces = self.cover.denounces_the_mail();
        if parties::is_sent_to_desk(&inner.headers) {
            return if passes_on || !denounces {
                Standing::SentToDesk
            } else {
                Standing::Evidence
            };
        }

        let forwarder = parties::author(outer).unwrap_or_default();
        let is_colleague = parties::addressees(outer)
            .iter()
            .any(|desk| parties::is_same_organisation(desk, &forwarder));
        let handles_complaints = is_colleague || parties::is_desk(&forwarder);
        let is_passed_on = if handles_complaints {
            passes_on || !(denounces || self.cover.has_grievance())
        } else {
            passes_on && !denounces
        };
        if is_passed_on {
            Standing::Misdirected
        } else {
            Standing::Evidence
        }
    }

    /// Whether a mail to a desk is a report although no reader knows it. Desks get spam too.
    fn vouches_for(&self, inner: &Entity) -> bool {
        let subject = Subject::of(&inner.headers);
        let names_abuse = has_grievance(subject.without_tags())
            || address::first_ip(&subject.text).is_some()
            || is_from_desk(inner);
        !is_certified(&self.report.carrier)
            && !self.cover.denounces_the_mail()
            && (self.cover.passes_on_a_report() || names_abuse)
    }

    /// Counts a report by its subject alone, so that its sender is not taken for a spammer.
    fn unread_report(&self, inner: &Arc<Entity>) -> Report {
        let mut report = Report::blank(&self.report.message, inner);
        let subject = Subject::of(&inner.headers);
        let outer_subject = Subject::of(&self.report.carrier.headers);
        let named = address::first_ip(&subject.text).or(address::first_ip(&outer_subject.text));
        report.facts.source_ip = named.filter(|&source| !address::is_private(source));
        if report.facts.source_ip.is_some() {
            report.facts.derived.push(("source_ip", "the subject"));
        }
        let weighed = categories::weigh(&subject.text, "", &part_text::opening(inner));
        report.facts.category = Some(weighed.map_or(Category::Other, |found| found.category));
        report.facts.inferred = true;
        report.description = Some(Arc::clone(inner));
        let reason = "written to an abuse desk".to_owned();
        report.explanation.reasons.push(reason);
        report.mark_as_complaint(Format::Other, "notice", "abuse");
        report
    }
}

/// Italian certified mail wraps every message in an envelope of the provider's (RFC 6109 §3.1.5).
pub fn is_certified(message: &Entity) -> bool {
    message.headers.has("X-Trasporto") && first_enclosed(message).is_some()
}

fn is_from_desk(message: &Entity) -> bool {
    parties::author(&message.headers).is_some_and(|author| parties::is_desk(&author))
}
