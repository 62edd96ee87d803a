//! The reporter's own reference, and the deadline that they state. These are read only when they are asked for.

use std::sync::LazyLock;

use jiff::{SignedDuration, Timestamp, civil::Weekday, tz::Offset};
use strum::EnumString;

use super::{
    letter::{Letter, ip_tokens},
    vocabulary::{
        lexicon::{Hit, Lexicon},
        times,
    },
};
use crate::{
    report::{
        limits::Budget,
        model::{Format, Report},
    },
    text,
};

pub const WORDS: &str = include_str!("words/terms.txt");
static PHRASES: LazyLock<Lexicon<Phrase>> = LazyLock::new(|| Lexicon::new(WORDS));

/// The fields that hold the reference in ACNS, IODEF and each version of XARF.
const REFERENCE_FIELDS: [&str; 5] = [
    "Case.ID",
    "IncidentID",
    "report_id",
    "Report-ID",
    "Report.ReporterCaseID",
];
const SEARCHED_BYTES: usize = 16 << 10;
const LONGEST_REFERENCE: usize = 80;
const OUR_ID_BYTES: usize = 7;
const LONGEST_TERM_DAYS: i64 = 90;
const DAY: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Phrase {
    Reference,
    Within,
    Hours,
    Days,
    WorkingDays,
    Until,
    Other,
}

impl Report {
    pub fn reference(&self) -> Option<String> {
        if let Some(stated) = REFERENCE_FIELDS
            .iter()
            .find_map(|name| self.fields.get(name))
        {
            return Some(text::clip(stated, LONGEST_REFERENCE).to_owned());
        }
        let letter = self.reporters_letter()?;
        let subject = &letter.plain[letter.subject.clone()];
        let mut bracketed = subject
            .split(['[', '('])
            .skip(1)
            .filter_map(|rest| rest.split_once([']', ')']));
        let in_brackets = bracketed.find_map(|(inside, _)| reference_in_tag(inside));
        let labelled = || {
            let hits = PHRASES.longest(self.searched(letter));
            let mut labels = hits
                .into_iter()
                .filter(|hit| hit.meaning == Phrase::Reference);
            labels.find_map(|label| {
                let is_our_token = letter.folded[..label.place.end].ends_with("[case");
                reference_at_start(&letter.plain[label.place.end..])
                    .filter(|id| !is_our_token || id.len() != OUR_ID_BYTES)
            })
        };
        let after_hash = || reference_at_start(subject.split_once('#')?.1);
        in_brackets
            .or_else(labelled)
            .or_else(after_hash)
            .map(str::to_owned)
    }

    /// By when the reporter wants something done. Hours and days count from the report's date.
    pub fn deadline(&self) -> Option<Timestamp> {
        let letter = self.reporters_letter()?;
        let sent = self.facts.report_date?;
        let hits = PHRASES.longest(self.searched(letter));
        let mut deadlines = hits.iter().filter_map(|hit| {
            let sentence = letter.lead_in(0, hit.place.start);
            let is_other = Hit::within(&hits, &sentence)
                .iter()
                .any(|hit| hit.meaning == Phrase::Other);
            if is_other || letter.line_at(hit.place.start).is_log {
                return None;
            }
            match hit.meaning {
                Phrase::Within => after_term(&letter.folded[hit.place.end..], sent),
                Phrase::Until => stated_time(&letter.plain[hit.place.end..], sent),
                _ => None,
            }
        });
        deadlines.next()
    }

    /// The subject of a feedback report is the spammer's, and so is all that follows a pasted header.
    fn reporters_letter(&self) -> Option<&Letter> {
        let is_feedback = matches!(self.format, Format::Arf | Format::Jmrp | Format::Bounce);
        (!is_feedback && !self.is_own_original())
            .then(|| Letter::of(&self.carrier, &mut Budget::default()))
    }

    fn searched<'a>(&self, letter: &'a Letter) -> &'a str {
        let has_mail = self
            .original
            .as_ref()
            .is_some_and(|original| !original.headers.is_empty());
        let end = if has_mail {
            letter.own_words.end
        } else {
            letter.folded.len()
        };
        text::clip(&letter.folded[..end], SEARCHED_BYTES)
    }
}

/// As in `[NL-7731]`, `[Ticket #88213]` or `[AbuseID:9A11F0:2C]`. Our own token and an AS number are none.
fn reference_in_tag(inside: &str) -> Option<&str> {
    let lower = inside.to_ascii_lowercase();
    let is_as_number = lower
        .strip_prefix("as")
        .is_some_and(|number| number.trim().parse::<u32>().is_ok());
    if is_as_number || lower.starts_with("case ") && inside.len() == "case ".len() + OUR_ID_BYTES {
        return None;
    }
    let label = PHRASES
        .at_start(&lower)
        .find(|hit| hit.meaning == Phrase::Reference);
    let rest = label.map_or(inside, |label| &inside[label.place.end..]);
    let rest = rest.split_once('#').map_or(rest, |(_, number)| number);
    reference_at_start(rest).filter(|found| rest.trim_end().ends_with(found))
}

/// One word with digits in it that is no address, date or vulnerability.
fn reference_at_start(words: &str) -> Option<&str> {
    const FEWEST_DIGITS: usize = 3;
    let rest = text::clip(words, 2 * LONGEST_REFERENCE)
        .trim_start_matches([' ', ':', '#', '.', '[', '\t']);
    let word = rest
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-/_:.".contains(c))
        .next()?;
    let word = word.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
    let digits = word.bytes().filter(u8::is_ascii_digit).count();
    let is_other = word.contains("://")
        || word.starts_with("CVE-")
        || !ip_tokens::find(word).is_empty()
        || times::find(word, None).is_some_and(|time| time.words == word);
    (digits >= FEWEST_DIGITS && word.len() <= LONGEST_REFERENCE && !is_other).then_some(word)
}

/// `words` follow "within", as ` 48 hours` or ` twenty-four (24) hours` does.
fn after_term(words: &str, sent: Timestamp) -> Option<Timestamp> {
    const NUMBER_REACH: usize = 16;
    let digits_start = text::clip(words, NUMBER_REACH).find(|c: char| c.is_ascii_digit())?;
    if words[..digits_start].split_whitespace().count() > 2 {
        return None;
    }
    let after = words[digits_start..].trim_start_matches(|c: char| c.is_ascii_digit());
    let count: i64 = words[digits_start..words.len() - after.len()]
        .parse()
        .ok()?;
    let unit = PHRASES
        .at_start(after.trim_start_matches([' ', ')', '-']))
        .next()?;
    match unit.meaning {
        Phrase::Hours if count <= 24 * LONGEST_TERM_DAYS => {
            sent.checked_add(SignedDuration::from_hours(count)).ok()
        }
        Phrase::Days if count <= LONGEST_TERM_DAYS => sent
            .checked_add(SignedDuration::from_hours(24 * count))
            .ok(),
        Phrase::WorkingDays if count <= LONGEST_TERM_DAYS => {
            let days = std::iter::successors(Some(sent), |day| day.checked_add(DAY).ok()).skip(1);
            let is_weekend = |day: &Timestamp| {
                matches!(
                    Offset::UTC.to_datetime(*day).weekday(),
                    Weekday::Saturday | Weekday::Sunday
                )
            };
            days.filter(|day| !is_weekend(day))
                .take(count as usize)
                .last()
        }
        _ => None,
    }
}

/// `words` follow "by". A day without a time lasts to its end.
fn stated_time(words: &str, sent: Timestamp) -> Option<Timestamp> {
    const TIME_REACH: usize = 60;
    const LONGEST_LEAD: usize = 16;
    let words = text::clip(words, TIME_REACH);
    let latest = sent.checked_add(DAY * LONGEST_TERM_DAYS as i32).ok()?;
    let found = times::find(words, Some(latest)).filter(|found| {
        words
            .find(&found.words)
            .is_some_and(|at| at <= LONGEST_LEAD)
    })?;
    let rest_of_day = if found.has_clock {
        SignedDuration::ZERO
    } else {
        DAY - SignedDuration::from_secs(1)
    };
    found
        .instant
        .checked_add(rest_of_day)
        .ok()
        .filter(|deadline| (sent..=latest).contains(deadline))
}
