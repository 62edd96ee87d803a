//! When the abuse in a prose report happened. The time picks the customer, so none is better than a wrong one.

use jiff::{SignedDuration, Timestamp};

use super::{
    labels::{LABEL_BYTES, LABELLED_LINES, LABELS, LINE_BYTES, Label, MENTIONS_READ, folded},
    offenders::Offender,
};
use crate::{
    report::{
        date,
        headers::Headers,
        infer::{
            letter::Letter,
            vocabulary::{
                lexicon::Hit,
                times::{self, FoundTime, Zone},
            },
        },
    },
    text,
};

/// The clocks of a server and of its mail program may differ by this much.
const CLOCK_SKEW: SignedDuration = SignedDuration::from_mins(15);
/// A script reports what it has just seen.
const JUST_NOW: SignedDuration = SignedDuration::from_hours(1);
/// An older time that nothing ties to the abuse is that of something else, such as a film's release.
const OLDEST_IN_PROSE: SignedDuration = SignedDuration::from_hours(366 * 24);

/// Why a time is taken for that of the event, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    InProse,
    Dated,
    InLog,
    BesideOffender,
    InOffendersLog,
    Labelled,
}

#[derive(Clone)]
pub struct EventTime {
    pub found: FoundTime,
    /// It has no zone, and only that of the mail's Date puts it just before the mail.
    pub has_borrowed_zone: bool,
}

pub struct TimeReader<'a> {
    letter: &'a Letter,
    mail_date: Option<Timestamp>,
    mail_zone: Option<Zone>,
    stated_zone: Option<Zone>,
}

impl<'a> TimeReader<'a> {
    pub fn new(letter: &'a Letter, headers: &Headers) -> Self {
        let date_field = headers.get("Date");
        Self {
            letter,
            mail_date: date_field.and_then(date::instant),
            mail_zone: date_field.and_then(Zone::of_date_field),
            stated_zone: times::zone_in(&letter.plain),
        }
    }

    /// The likeliest time of the whole report.
    pub fn best(&self, offender: Option<&Offender>) -> Option<EventTime> {
        let letter = self.letter;
        let own_lines = offender.map_or(Vec::new(), |offender| line_numbers(letter, offender));
        let top = 0..letter.lines.len().min(LABELLED_LINES);
        let rank = |standing: Standing, time: &EventTime| {
            (
                time.found.has_clock,
                standing >= Standing::InLog,
                time.found.has_zone,
                standing,
            )
        };
        let mut best: Option<(Standing, EventTime)> = None;
        for number in top.chain(own_lines.iter().copied()) {
            // A log line can at best stand as the offender's, so the rest of a long log needs no reading.
            let is_outranked = |(known, time): &(Standing, EventTime)| {
                time.found.has_clock
                    && (*known == Standing::InOffendersLog
                        || (*known == Standing::Labelled && time.found.has_zone))
            };
            if letter.lines[number].is_log && best.as_ref().is_some_and(is_outranked) {
                continue;
            }
            let Some(found) = time_on_line(letter, number, self.mail_date) else {
                continue;
            };
            let standing = standing(letter, number, &found, own_lines.contains(&number));
            let (Some(standing), Some(time)) = (standing, self.before_mail(found)) else {
                continue;
            };
            let is_ancient = self
                .age(&time.found)
                .is_some_and(|age| age > OLDEST_IN_PROSE);
            if is_ancient && standing <= Standing::Dated {
                continue;
            }
            if best
                .as_ref()
                .is_none_or(|(known, other)| rank(standing, &time) > rank(*known, other))
            {
                best = Some((standing, time));
            }
        }
        best.map(|(_, time)| time)
    }

    /// The time on an offender's own lines, for a report that accuses several.
    pub fn beside(&self, offender: &Offender) -> Option<EventTime> {
        line_numbers(self.letter, offender)
            .into_iter()
            .find_map(|number| {
                let line = text::clip(self.letter.text(&self.letter.lines[number]), LINE_BYTES);
                self.before_mail(times::find(line, self.mail_date).filter(|found| found.has_clock)?)
            })
    }

    fn age(&self, time: &FoundTime) -> Option<SignedDuration> {
        Some(self.mail_date?.duration_since(time.instant))
    }

    /// `None` for a time after the mail, which is a deadline or an expiry.
    fn before_mail(&self, mut found: FoundTime) -> Option<EventTime> {
        if let Some(zone) = &self.stated_zone {
            found = found.in_zone(zone);
        }
        if self.age(&found).is_none_or(|age| age >= -CLOCK_SKEW) {
            return Some(EventTime {
                found,
                has_borrowed_zone: false,
            });
        }
        let borrowed = found.clone().in_zone(self.mail_zone.as_ref()?);
        let is_just_before = (-CLOCK_SKEW..=JUST_NOW).contains(&self.age(&borrowed)?);
        found.instant = borrowed.instant;
        is_just_before.then_some(EventTime {
            found,
            has_borrowed_zone: true,
        })
    }
}

fn line_numbers(letter: &Letter, offender: &Offender) -> Vec<usize> {
    let places = offender.places.iter().take(MENTIONS_READ);
    places
        .map(|place| letter.line_number(place.start))
        .collect()
}

/// The day and the time of day may be separate fields, on one line or on two.
fn time_on_line(letter: &Letter, number: usize, mail_date: Option<Timestamp>) -> Option<FoundTime> {
    let line = letter.text(&letter.lines[number]);
    let found = times::find(line, mail_date)?;
    if found.has_clock {
        return Some(found);
    }
    let next = letter
        .lines
        .get(number + 1)
        .map_or("", |next| letter.text(next));
    let (_, rest) = line.split_once(&found.words)?;
    let field = if rest.contains(':') { rest } else { next };
    let clock = text::clip(field, LINE_BYTES).trim_start_matches(|c: char| !c.is_ascii_digit());
    let joined = times::find(&format!("{} {clock}", found.words), mail_date);
    let Some(mut joined) =
        joined.filter(|joined| joined.has_clock && joined.words.starts_with(&found.words))
    else {
        return Some(found);
    };
    joined.words = found.words;
    Some(joined)
}

/// `None` for the time of something else, such as a deadline or a registry's record.
fn standing(
    letter: &Letter,
    number: usize,
    found: &FoundTime,
    has_offender: bool,
) -> Option<Standing> {
    let line = &letter.lines[number];
    let start = line.place.start + letter.text(line).find(&found.words).unwrap_or(0);
    let lead_in = letter.lead_in(0, start);
    let words = &letter.folded[lead_in.clone()];
    let hits = LABELS.longest(words);
    let has = |label: Label| {
        let is_near = |hit: &Hit<Label>| words.len() - hit.place.end <= LABEL_BYTES;
        hits.iter().any(|hit| hit.meaning == label && is_near(hit))
    };
    let is_above = lead_in.start < line.place.start;
    if line.is_log && (is_above || !has(Label::OtherTime)) {
        return Some(if has_offender {
            Standing::InOffendersLog
        } else {
            Standing::InLog
        });
    }
    if has(Label::OtherTime) || is_in_mail_header(letter, number) {
        None
    } else if has(Label::EventTime) {
        Some(Standing::Labelled)
    } else if has_offender {
        Some(Standing::BesideOffender)
    } else if !found.has_clock {
        None
    } else if has(Label::Date) {
        Some(Standing::Dated)
    } else {
        // A help desk heads each comment with its author and time, as in "Pat (Support), Apr 28".
        let is_byline = words.trim_end().ends_with(',');
        (!is_byline).then_some(Standing::InProse)
    }
}

/// Whether the line stands in the header of a forwarded mail, whose date is not the event's.
fn is_in_mail_header(letter: &Letter, number: usize) -> bool {
    const FIELDS_ABOVE: usize = 3;
    let mut above = letter.lines[number.saturating_sub(FIELDS_ABOVE)..number].iter();
    above.any(|line| {
        let line = folded(letter, line);
        line.starts_with("from:") && line.contains('@')
    })
}
