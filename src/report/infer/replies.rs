//! Whether a person or a machine has worded a response to our own mail.

use std::sync::{Arc, LazyLock};

use strum::EnumString;

use super::{
    letter::{Letter, own_words::own_words, signs::Sign},
    subject::Subject,
    vocabulary::lexicon::{Lexicon, fold},
};
use crate::{
    report::{limits::Budget, mime::Entity, part_text},
    text,
};

pub const WORDS: &str = include_str!("words/replies.txt");
static CUES: LazyLock<Lexicon<Cue>> = LazyLock::new(|| Lexicon::new(WORDS));

/// A machine says what it is for within this much of its start.
const OPENING_BYTES: usize = 600;
/// "A ticket with the number 286614 was created" has its two words this close.
const REACH: usize = 60;
/// Request Tracker marks all its mail as bulk, a person's too.
const REQUEST_TRACKER_FIELDS: [&str; 4] = [
    "X-RT-Loop-Prevention",
    "X-RT-Originator",
    "X-RT-Ticket",
    "RT-Ticket",
];

/// The word list says what each means.
#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Cue {
    Ticket,
    Filed,
    Template,
    Work,
    Personal,
    Absent,
    Reaction,
    Undelivered,
    Delayed,
    Thanks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    /// It says what was done or found.
    Substantial,
    /// It is an absence note, a reaction, or a receipt.
    Automatic,
    Undecided,
}

pub fn wording(message: &Arc<Entity>) -> Wording {
    let words = fold(&own_words(message));
    let opening = text::clip(&words, OPENING_BYTES);
    let is_only_emoji = !words.is_empty()
        && !words.contains(|c: char| c.is_alphanumeric() || c.is_ascii_punctuation());
    if is_only_emoji
        || has(
            Cue::Reaction,
            &fold(
                part_text::opening(message)
                    .trim_start()
                    .lines()
                    .next()
                    .unwrap_or_default(),
            ),
        )
    {
        return Wording::Automatic;
    }
    let letter = Letter::of(message, &mut Budget::default());
    let opens_with = |sign| letter.signs.has(sign, &letter.opening(OPENING_BYTES));
    let is_absent = has(Cue::Absent, opening);
    if has(Cue::Personal, opening)
        || (!is_absent && letter.signs.has(Sign::Resolution, &letter.own_words))
    {
        return Wording::Substantial;
    }
    if opens_with(Sign::Automatic) || (is_absent && !has(Cue::Work, opening)) {
        return Wording::Automatic;
    }
    if opens_with(Sign::Answer) || has(Cue::Work, opening) {
        return Wording::Substantial;
    }
    // People also thank us and promise to get back, so those words need a second sign of a machine.
    let is_polite = opens_with(Sign::Acknowledgement) || opens_with(Sign::TicketOpened);
    let has_number = opens_with(Sign::TicketOpened) && opening.contains('#');
    let is_template = has_number || is_bulk(message) || has(Cue::Template, opening);
    if (is_polite && is_template)
        || files_a_ticket(opening)
        || files_a_ticket(&subject_prefix(message))
    {
        return Wording::Automatic;
    }
    Wording::Undecided
}

/// Whether a mail says no more than thanks.
pub fn only_thanks(message: &Arc<Entity>) -> bool {
    const LONGEST_THANKS: usize = 60;
    const TURNS: [&str; 5] = ["?", " but ", " still", " again", " another"];
    let words = fold(&own_words(message));
    let starts_so = CUES
        .each(&words)
        .any(|hit| hit.meaning == Cue::Thanks && hit.place.start == 0);
    // An address, a URL or a colon before an enclosure says more than thanks.
    let has_more = words.contains(|c: char| c.is_ascii_digit() || c == ':');
    starts_so
        && words.len() <= LONGEST_THANKS
        && !has_more
        && !TURNS.iter().any(|turn| words.contains(turn))
}

/// Whether the subject or the start of a mail server's text has a cue.
pub fn server_says(cue: Cue, message: &Arc<Entity>) -> bool {
    let words = fold(&own_words(message));
    has(cue, &subject_prefix(message)) || has(cue, text::clip(&words, OPENING_BYTES))
}

fn has(cue: Cue, folded: &str) -> bool {
    CUES.each(folded).any(|hit| hit.meaning == cue)
}

fn files_a_ticket(folded: &str) -> bool {
    let places_of = |cue| {
        CUES.each(folded)
            .filter(move |hit| hit.meaning == cue)
            .map(|hit| hit.place.start)
    };
    places_of(Cue::Ticket).any(|ticket| {
        places_of(Cue::Filed).any(|filed| {
            let between = folded
                .get(ticket.min(filed)..ticket.max(filed))
                .unwrap_or_default();
            between.len() <= REACH && !between.contains(". ")
        })
    })
}

/// What stands before our own subject, in lower case. A person's reply to a receipt repeats it after "Re:".
fn subject_prefix(message: &Entity) -> String {
    let subject = Subject::of(&message.headers);
    if subject.is_reply() {
        return String::new();
    }
    let folded = fold(&subject.text);
    folded.split("[case ").next().unwrap_or_default().to_owned()
}

fn is_bulk(message: &Entity) -> bool {
    let headers = &message.headers;
    let precedence = headers.get("Precedence").unwrap_or_default();
    precedence.eq_ignore_ascii_case("bulk")
        && !REQUEST_TRACKER_FIELDS
            .iter()
            .any(|field| headers.has(field))
}
