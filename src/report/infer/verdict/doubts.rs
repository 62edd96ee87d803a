//! Whether a mail that did not count as a complaint may be one all the same.

use std::sync::Arc;

use super::Verdict;
use crate::{
    report::{
        address,
        infer::{
            letter::{Letter, signs::Sign},
            subject::Subject,
            vocabulary::categories,
        },
        limits::Budget,
        mime::Entity,
        model::{Audience, Format, Report},
        parties,
        warning::Code,
    },
    text,
};

/// A mail says what it is for within this much of its start.
const OPENING_BYTES: usize = 1000;
/// A smaller image is a logo, and a larger one may be a screenshot.
const LARGEST_LOGO: usize = 20 << 10;
const NAME_BYTES: usize = 80;

/// Makes the verdict on an uncounted mail unsure if it has any real sign of a complaint, and adds the reasons.
pub fn judge_uncounted(report: &mut Report, budget: &mut Budget) {
    let message = Arc::clone(&report.message);
    if report.audience == Audience::Nobody {
        return;
    }
    let mut reasons = Vec::new();
    if report.format != Format::Bounce {
        let letter = Letter::of(&message, budget);
        budget.allow(!letter.is_cut, "more than 1 MiB of text");
        if letter.is_bulk || letter.has(Sign::Pitch) || letter.has(Sign::Unsubscribe) {
            report.audience = Audience::Many;
        }
        let is_for_many = report.audience == Audience::Many;
        if is_from_authority(&message) && !is_for_many {
            reasons.push("It is from an authority".to_owned());
        }
        reasons.extend(unread_file(&message, is_for_many));
        reasons.extend(sign_in_words(letter, &message, is_for_many).map(str::to_owned));
    }
    let unread = [
        Code::Unreadable,
        Code::UnreadArchive,
        Code::InvalidXarf,
        Code::InvalidFeed,
        Code::BrokenTable,
    ];
    if !budget.exceeded().is_empty() || unread.iter().any(|&code| report.warnings.has(code)) {
        reasons.push("Some of it could not be read".to_owned());
    }
    if !reasons.is_empty() {
        report.verdict = Verdict::Unsure;
        report.explanation.reasons.extend(reasons);
    }
}

fn is_from_authority(message: &Entity) -> bool {
    #[rustfmt::skip]
    const LABELS: [&str; 14] = [
        "gov", "gouv", "gob", "govt", "gv", "bund", "police", "polizei", "politie", "policia", "court", "courts", "justiz", "justice",
    ];
    let author = parties::author(&message.headers).unwrap_or_default();
    address::domain_of(&author)
        .split(['.', '-'])
        .any(|label| LABELS.contains(&label))
}

fn unread_file(message: &Arc<Entity>, is_for_many: bool) -> Option<String> {
    let may_hold_complaint = |part: &&Arc<Entity>| {
        let kind = part.media_type.as_str();
        let is_read =
            part.is_text() || kind.starts_with("message/") || kind.ends_with("-signature");
        let is_ornament =
            kind.starts_with("image/") && (is_for_many || part.body.len() <= LARGEST_LOGO);
        !is_read && !is_ornament && !part.body.is_empty()
    };
    let file = message.leaves().into_iter().find(may_hold_complaint)?;
    let name = file.file_name().unwrap_or_else(|| file.media_type.clone());
    Some(format!(
        "The attachment {} was not read",
        text::clip(&name, NAME_BYTES)
    ))
}

/// Lists and newsletters have every word somewhere, so they need two signs where a person's mail needs one.
fn sign_in_words(letter: &Letter, message: &Entity, is_for_many: bool) -> Option<&'static str> {
    let signs = &letter.signs;
    // A person's complaint may stand in what they quote or attach.
    let reach = if is_for_many {
        letter.opening(OPENING_BYTES).end
    } else {
        letter.own_words.start + 3 * OPENING_BYTES
    };
    let top = &(0..letter.plain.floor_char_boundary(reach));
    let top_has = |sign| signs.has(sign, top);
    let subject_names_abuse = signs.has(Sign::Abuse, &letter.subject)
        || signs.has(Sign::Grievance, &letter.subject)
        || categories::has_word(&letter.plain[letter.subject.clone()]);
    let names_abuse = top_has(Sign::Abuse)
        || top_has(Sign::Grievance)
        || top_has(Sign::Formula)
        || categories::has_word(&letter.plain[top.clone()]);
    let is_about_us = top_has(Sign::Ownership);
    let asks = signs.has_request(top);
    let has_address = letter
        .addresses
        .first()
        .is_some_and(|token| top.contains(&token.place.start));
    let is_personal = !is_for_many;

    let found = [
        (
            !letter.is_bulk
                && signs.has(Sign::Removal, &(0..letter.opening(OPENING_BYTES / 4).end)),
            "It asks for no more mail",
        ),
        (
            top_has(Sign::Legal) || (is_personal && letter.has(Sign::Legal)),
            "It has legal wording",
        ),
        (
            top_has(Sign::Download)
                && letter.plain.contains("://")
                && (is_personal || (names_abuse && is_about_us)),
            "It has a download link that was not followed",
        ),
        (
            subject_names_abuse && (is_personal || is_about_us),
            "The subject names abuse",
        ),
        (
            names_abuse && is_about_us && (is_personal || asks),
            "It speaks of abuse and of your network or customer",
        ),
        (
            is_personal && names_abuse && asks,
            "It speaks of abuse and asks for action",
        ),
        (
            is_personal && has_address && (names_abuse || asks || is_about_us),
            "It names an address",
        ),
        (
            is_personal && letter.is_from_desk,
            "It comes from a desk that sends complaints",
        ),
        (
            is_personal && top_has(Sign::Reminder) && letter.is_to_desk,
            "It says that something goes on",
        ),
        (
            is_personal && letter.is_to_desk && Subject::of(&message.headers).continues_thread(),
            "It follows an earlier mail",
        ),
    ];
    found
        .into_iter()
        .find(|(holds, _)| *holds)
        .map(|(_, reason)| reason)
}
