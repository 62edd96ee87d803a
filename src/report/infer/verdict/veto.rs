//! Near misses: mail that has the words of a complaint, but does not make one. Only the subject
//! and the writer's own words are judged, never a header or a quotation.

use std::ops::Range;

use super::assessment::Assessment;
use crate::report::infer::{
    letter::signs::Sign,
    prose::{roles::Role, sites::Evidence},
};

/// A mail says what it is for within this much of its start. Later words are small print.
const OPENING_BYTES: usize = 600;

/// Why the mail is no complaint after all, if it is none.
pub fn reason(assessment: &Assessment) -> Option<String> {
    let letter = assessment.letter;
    let signs = assessment.signs;
    let subject = &letter.subject;
    let own = &letter.own_words;
    let opening = &letter.opening(OPENING_BYTES);
    let says = |sign: Sign, part: &Range<usize>, kind: &str| {
        let place = signs
            .all(sign, part)
            .find(|place| is_stated(assessment, place))?;
        let words = letter.plain[place.clone()].replace('\n', " ");
        Some(format!("{kind}: \"{words}\""))
    };
    let opens_with =
        |sign: Sign, kind: &str| says(sign, subject, kind).or_else(|| says(sign, opening, kind));

    let is_legal = signs.has(Sign::Legal, own);
    let reminds = signs
        .all(Sign::Reminder, opening)
        .chain(signs.all(Sign::Reminder, subject))
        .any(|place| is_stated(assessment, place));
    let letter_top = &letter.opening(2 * OPENING_BYTES);
    let demands = signs.has_request(letter_top) && signs.has(Sign::Ownership, letter_top);
    let has_hard_evidence =
        assessment.has_log_line() || assessment.best_site() == Some(Evidence::Defanged);
    let is_named_abuse = assessment.subject_names_abuse();
    let names_offender_in_subject = assessment
        .offenders
        .iter()
        .any(|offender| offender.is_in_subject);

    let mut reason = opens_with(Sign::Automatic, "An automatic answer");
    if !reminds {
        reason = reason.or_else(|| opens_with(Sign::Acknowledgement, "An acknowledgement"));
    }
    // A counter-notice is sworn like the claim that it answers.
    if !reminds && (!is_legal || letter.is_reply) {
        reason = reason.or_else(|| opens_with(Sign::Answer, "An answer to a complaint"));
    }
    // A CERT passes on what it was told, and one customer may complain of another.
    let accuses_another = !letter.is_reply
        && is_named_abuse
        && !assessment.offenders.is_empty()
        && signs.has_request(letter_top);
    if !reminds && !is_legal && !accuses_another {
        reason = reason.or_else(|| opens_with(Sign::Accused, "An answer to a complaint"));
    }
    if !reminds && !is_legal {
        reason = reason.or_else(|| says(Sign::Resolution, subject, "The matter is settled"));
        // Help desks wrap real complaints in such text, and an upstream may both suspend and demand.
        if letter.is_reply || !demands {
            reason = reason
                .or_else(|| opens_with(Sign::TicketOpened, "An acknowledgement"))
                .or_else(|| opens_with(Sign::Resolution, "The matter is settled"));
        }
    }
    // A complaint may name the lure that it is about, such as a false invoice.
    let names_target =
        !assessment.offenders.is_empty() || assessment.best_site() >= Some(Evidence::Accused);
    let asks_at_once = names_target && signs.has_request(opening);
    let names_source = assessment
        .offenders
        .iter()
        .any(|offender| offender.role >= Role::Source);
    let is_plainly_complaint = (demands && names_offender_in_subject && assessment.has_category)
        || (is_named_abuse
            && (demands || asks_at_once || names_offender_in_subject || names_source))
        || (has_hard_evidence && asks_at_once && demands);
    let accuses_outright = is_named_abuse
        && (names_offender_in_subject || assessment.has_log_line() || (demands && names_source));
    let is_plainly_business = !accuses_outright
        && (signs.has(Sign::BusinessSubject, subject) || signs.has(Sign::Periodical, subject))
        && (signs.has(Sign::Business, opening) || signs.has(Sign::Pitch, own));
    if !is_legal && (is_plainly_business || !is_plainly_complaint) {
        reason = reason
            .or_else(|| says(Sign::BusinessSubject, subject, "Other business"))
            .or_else(|| opens_with(Sign::Business, "Other business"));
    }
    // CERTs and blocklists send their findings as digests too, but those are about the reader's own network.
    let is_to_provider = signs.has(Sign::Ownership, letter_top)
        || (assessment.has_listing && signs.has_request(own));
    let lists_ours = (assessment.has_listing || !assessment.offenders.is_empty())
        && is_to_provider
        && !signs.has(Sign::Pitch, own);
    if !is_legal && (is_plainly_business || !(is_plainly_complaint || lists_ours)) {
        reason = reason.or_else(|| says(Sign::Periodical, subject, "Other business"));
    }
    let accuses_address = assessment
        .offenders
        .iter()
        .any(|offender| offender.has_cue())
        && (demands || is_named_abuse);
    let is_legal_demand = is_legal && signs.has_request(own);
    if !accuses_address && !has_hard_evidence && !is_legal_demand {
        reason = reason.or_else(|| says(Sign::Pitch, &(0..own.end), "An advertisement or a lure"));
    }
    let is_question = letter.plain[subject.clone()].trim_end().ends_with('?');
    if is_question && !reminds && !signs.has(Sign::Ownership, own) && !signs.has_request(own) {
        reason = reason.or_else(|| Some("A question that asks for no action".to_owned()));
    }
    let accuses_anew =
        signs.has_request(own) && (demands || is_legal || assessment.has_evidence_in(own));
    if letter.is_reply && !reminds && !accuses_anew && !assessment.names_another() {
        reason = reason.or_else(|| Some("A reply whose own words accuse nobody".to_owned()));
    }
    reason
}

/// "If it has been removed" and "confirm that it has been removed" do not say that it has.
fn is_stated(assessment: &Assessment, place: &Range<usize>) -> bool {
    // A row of a log or a table has a status of its own.
    if assessment.letter.line_at(place.start).is_log {
        return false;
    }
    let sentence = assessment.letter.lead_in(0, place.start);
    let after = &assessment.letter.folded[place.end..];
    let is_name_lookup =
        assessment.letter.folded[place.clone()].ends_with("resolved") && after.starts_with(" to ");
    // "Resolved in version 9.4" is advice.
    let mut next_words = after.split(' ').skip(2).take(3);
    let is_version = |word: &str| {
        word.contains('.') && word.trim_start_matches('v').starts_with(char::is_numeric)
    };
    let is_advice = after.starts_with(" in ") && next_words.any(is_version);
    !is_name_lookup && !is_advice && !assessment.signs.has(Sign::Condition, &sentence)
}
