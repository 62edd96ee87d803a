//! A person's complaint: a message with others attached or one pasted, or one whose subject names
//! abuse and an address.

use std::{net::IpAddr, sync::Arc};

use super::{
    automatic, original,
    parts::first_enclosed,
    pasted::Proof,
    subject::{Subject, has_grievance},
};
use crate::{
    report::{
        address,
        category::Category,
        content,
        limits::Budget,
        mime::Entity,
        model::{Format, Report},
    },
    text,
};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.carrier);
    let subject = Subject::of(&message.headers);
    let has_attached = first_enclosed(&message).is_some();
    if report.is_enclosed() {
        // Spam may have a message attached too, so a complaint that was passed on must say so.
        let says_so = subject.is_forward() || has_grievance(&subject.text);
        if !has_attached || !says_so {
            return false;
        }
    } else if !has_attached && automatic::is_answer(&message) {
        return false;
    }

    let is_announced = announces_original(&message, &subject);
    let proof = if is_announced {
        Proof::Labels
    } else {
        Proof::TraceFields
    };
    original::find(report, proof, budget);
    if report.original.is_some() || (is_announced && has_outlook_file(&message)) {
        let feedback_type = read_outlook_verdict(report, &subject);
        report.mark_as_complaint(Format::Forwarded, "forwarded complaint", feedback_type);
        original::add_other_attached(report, budget);
    } else if let Some(ip) = accused_in_subject(&subject) {
        report.facts.source_ip = Some(ip);
        report.facts.derived.push(("source_ip", "the subject"));
        // The word "abuse" does not say that it is about spam.
        report.facts.category = Some(Category::Other);
        report.mark_as_complaint(Format::Other, "complaint in prose", "abuse");
    }
    report.is_complaint()
}

/// Without such a sign, a quoted From and Subject are just as likely part of a conversation.
fn announces_original(message: &Arc<Entity>, subject: &Subject) -> bool {
    let complains = || has_grievance(&subject.text) || has_grievance(&content::opening(message));
    subject.is_forward() || (!subject.is_reply() && complains())
}

fn has_outlook_file(message: &Arc<Entity>) -> bool {
    let mut names = message
        .leaves()
        .into_iter()
        .filter_map(|part| part.file_name());
    names.any(|name| name.to_ascii_lowercase().ends_with(".msg"))
}

/// Outlook's report button puts the user's verdict in front of the subject. Gives the feedback type.
fn read_outlook_verdict(report: &mut Report, subject: &Subject) -> &'static str {
    let says = |verdict: &str| {
        subject
            .after(verdict)
            .is_some_and(|rest| rest.contains('|'))
    };
    if says("NotJunk:") {
        "not-spam"
    } else if says("Phishing:") {
        report.facts.category = Some(Category::Phishing);
        "fraud"
    } else {
        "abuse"
    }
}

fn accused_in_subject(subject: &Subject) -> Option<IpAddr> {
    if subject.is_reply() || text::find_word(&subject.text, "abuse").is_none() {
        return None;
    }
    address::first_ip(&subject.text)
}
