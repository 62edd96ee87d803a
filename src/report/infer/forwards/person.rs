//! A person's complaint about a mail: a message with others attached, pasted or forwarded inline.

use std::{net::IpAddr, sync::Arc};

use super::{
    cover::{CoverNote, has_grievance},
    passed_on::Standing,
    pasted::Proof,
};
use crate::report::{
    address,
    formats::{automatic, original, parts::first_enclosed},
    infer::subject::Subject,
    limits::Budget,
    mime::Entity,
    model::{Format, Report},
    options::Options,
    part_text, parties,
    trace::{self, Origin},
};

/// The complaint that `blank`'s carrier makes, if it makes one.
pub fn read(
    blank: &Report,
    standing: Standing,
    options: &Options,
    budget: &mut Budget,
) -> Option<Report> {
    let mut report = blank.sibling();
    let message = Arc::clone(&report.carrier);
    let subject = Subject::of(&message.headers);
    if !may_complain(&message, &subject, standing) {
        return None;
    }
    let is_announced = announces_original(&message, &subject);
    let proof = if is_announced || is_reply_to_desk(&message, &subject) {
        Proof::Labels
    } else {
        Proof::TraceFields
    };
    let others = original::find_all(&mut report, proof, budget);
    let lacks_proof = |original: &Entity| {
        standing == Standing::Misdirected
            && original::has_trace(&message)
            && !original::has_trace(original)
    };
    match &report.original {
        Some(original) if lacks_proof(original) => return None,
        Some(original) if is_only_quoted(&report, original, &subject) => return None,
        Some(original) => report.facts.source_ip = named_source(&subject, original, options),
        None if is_announced && has_outlook_file(&message) => {}
        None => return None,
    }
    if report.facts.source_ip.is_some() {
        report.facts.derived.push(("source_ip", "the subject"));
    }
    report.mark_as_complaint(Format::Forwarded, "forwarded complaint", "abuse");
    original::add_events(&mut report, others, budget);
    Some(report)
}

/// Spam may have a message attached or quoted too, so a complaint that was not sent to a desk must
/// say that it is one. If it is given as evidence, it must also have the original attached.
fn may_complain(message: &Entity, subject: &Subject, standing: Standing) -> bool {
    let says_so = || subject.is_forward() || has_grievance(&subject.text);
    match standing {
        Standing::SentToDesk => true,
        Standing::Misdirected => says_so(),
        Standing::Evidence => says_so() && first_enclosed(message).is_some(),
    }
}

/// Without such a sign, a quoted From and Subject are just as likely part of a conversation.
fn announces_original(message: &Arc<Entity>, subject: &Subject) -> bool {
    let complains = || has_grievance(&subject.text) || has_grievance(&part_text::opening(message));
    subject.is_forward() || (!subject.is_reply() && complains())
}

fn is_reply_to_desk(message: &Entity, subject: &Subject) -> bool {
    subject.is_reply() && parties::is_sent_to_desk(&message.headers)
}

/// Whether the writer answers or confirms `original`, and does not complain about it.
fn is_only_quoted(report: &Report, original: &Entity, subject: &Subject) -> bool {
    let message = &report.carrier;
    let cover = CoverNote::of(message, report.description.as_ref());
    if automatic::is_ticket(message) && cover.acknowledges() {
        return true;
    }
    if first_enclosed(message).is_some() {
        return false;
    }
    let has_trace = original::has_trace(original);
    if !has_trace && is_by_addressee(original, message, &cover) {
        return true;
    }
    if !subject.is_reply() || (has_trace && !is_threaded(message)) {
        return false;
    }
    // What is left is a reply. It is a complaint if it answers the spam itself and goes to a desk.
    let answers_original = match original.headers.message_id() {
        Some(id) if is_threaded(message) => {
            let answered = message.headers.get("In-Reply-To");
            answered.is_some_and(|answered| answered.contains(&id))
        }
        _ => cover.has_grievance() && is_reply_to(subject, original),
    };
    !answers_original || cover.acknowledges() || !parties::is_sent_to_desk(&message.headers)
}

fn is_threaded(message: &Entity) -> bool {
    message.headers.has("In-Reply-To") || message.headers.has("References")
}

fn is_reply_to(subject: &Subject, original: &Entity) -> bool {
    let answered = subject.text.split_once(':').map(|(_, rest)| rest.trim());
    answered == original.headers.text("Subject").as_deref()
}

/// Whether `message` goes back to the author of `quoted`. An angry answer to a spammer does too, with
/// a copy to the desk.
fn is_by_addressee(quoted: &Entity, message: &Entity, cover: &CoverNote) -> bool {
    let Some(author) = quoted.headers.address("From") else {
        return false;
    };
    let is_answered = |addressee: &String| {
        if parties::is_desk(addressee) {
            let is_desk_staff = parties::is_same_organisation(addressee, &author)
                && Subject::of(&message.headers).is_reply();
            is_desk_staff || address::is_same(addressee, &author)
        } else {
            address::is_same(addressee, &author) && !cover.has_grievance()
        }
    };
    parties::addressees(&message.headers)
        .iter()
        .any(is_answered)
}

fn has_outlook_file(message: &Arc<Entity>) -> bool {
    let mut names = message
        .leaves()
        .into_iter()
        .filter_map(|part| part.file_name());
    names.any(|name| name.to_ascii_lowercase().ends_with(".msg"))
}

/// The address in the complaint's subject, unless the original's header contradicts it. The writer
/// knows which servers are their own gateways, as the header alone may not show.
fn named_source(subject: &Subject, original: &Entity, options: &Options) -> Option<IpAddr> {
    let named = address::first_ip(&subject.text)?;
    let original_subject = Subject::of(&original.headers);
    let is_spammers_choice = address::first_ip(&original_subject.text) == Some(named);
    if is_spammers_choice || address::is_private(named) || trace::is_relay(named, options) {
        return None;
    }
    let peers = Origin::of(&original.headers, None, options).peers;
    (peers.is_empty() || peers.contains(&named)).then_some(named)
}
