//! The time, the port and the stated kind of what a notice reports.

use std::{ops::Range, sync::LazyLock};

use jiff::Timestamp;
use strum::EnumString;

use super::offenders::Offender;
use crate::{
    report::{
        category::Category,
        infer::{
            letter::{Letter, Line, ip_tokens},
            vocabulary::{
                lexicon::{Hit, Lexicon},
                times::{self, FoundTime},
            },
        },
    },
    text,
};

pub(super) const WORDS: &str = include_str!("../words/labels.txt");
static LABELS: LazyLock<Lexicon<Label>> = LazyLock::new(|| Lexicon::new(WORDS));

/// Labelled values stand near the top. Further down, only the offender's own lines are read.
const LABELLED_LINES: usize = 400;
/// An address that fills a log has its time and port on its first lines.
const MENTIONS_READ: usize = 8;
const LINE_BYTES: usize = 600;
const LABEL_BYTES: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Label {
    EventTime,
    Date,
    OtherTime,
    SourcePort,
    Port,
    Kind,
}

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

pub struct Port {
    pub number: u16,
    /// The number with its label or address.
    pub place: Range<usize>,
}

fn folded<'a>(letter: &'a Letter, line: &Line) -> &'a str {
    text::clip(&letter.folded[line.place.clone()], LINE_BYTES)
}

/// The value of a line such as "Type of abuse: SIP brute force".
pub fn stated_kind(letter: &Letter) -> &str {
    for line in letter.lines.iter().take(LABELLED_LINES).skip(1) {
        let Some((label, value)) = folded(letter, line).split_once(':') else {
            continue;
        };
        let is_kind = |hit: &Hit<Label>| hit.meaning == Label::Kind;
        if label.len() <= LABEL_BYTES && LABELS.all(label).iter().any(is_kind) {
            let start = line.place.start + label.len() + 1;
            return &letter.plain[start..start + value.len()];
        }
    }
    ""
}

/// When the abuse happened. The zone is left to the caller.
pub fn time(
    letter: &Letter,
    offender: Option<&Offender>,
    mail_date: Option<Timestamp>,
) -> Option<FoundTime> {
    let own_lines = offender.map_or(Vec::new(), |offender| line_numbers(letter, offender));
    let top = 0..letter.lines.len().min(LABELLED_LINES);
    let mut best: Option<(Standing, FoundTime)> = None;
    for number in top.chain(own_lines.iter().copied()) {
        // A log line can at best stand as the offender's, so the rest of a long log needs no reading.
        let is_outranked = |(known, time): &(Standing, FoundTime)| {
            time.has_clock && *known >= Standing::InOffendersLog
        };
        if letter.lines[number].is_log && best.as_ref().is_some_and(is_outranked) {
            continue;
        }
        let Some(found) = time_on_line(letter, number, mail_date) else {
            continue;
        };
        let Some(standing) = standing(letter, number, &found, own_lines.contains(&number)) else {
            continue;
        };
        let is_better = |(known, time): &(Standing, FoundTime)| {
            (found.has_clock, standing) > (time.has_clock, *known)
        };
        if best.as_ref().is_none_or(is_better) {
            best = Some((standing, found));
        }
    }
    best.map(|(_, found)| found)
}

/// The time on an offender's own lines, for a notice that accuses several.
pub fn time_beside(
    letter: &Letter,
    offender: &Offender,
    mail_date: Option<Timestamp>,
) -> Option<FoundTime> {
    line_numbers(letter, offender)
        .into_iter()
        .find_map(|number| {
            let line = text::clip(letter.text(&letter.lines[number]), LINE_BYTES);
            times::find(line, mail_date).filter(|found| found.has_clock)
        })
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

/// The port that is written onto the offender's address, or labelled on one of its lines.
pub fn port_beside(letter: &Letter, offender: &Offender) -> Option<Port> {
    offender
        .places
        .iter()
        .take(MENTIONS_READ)
        .find_map(|place| {
            let line = letter.line_at(place.start);
            let rest = &letter.folded[place.end..line.place.end];
            // In a sentence, "192.0.2.1 port 22" may as well be the port that was attacked.
            let is_joined = line.is_log || !rest.starts_with([' ', ',', '(']);
            let Some(digits) = ip_tokens::port_after(rest).filter(|_| is_joined) else {
                return labelled_port(letter, line, Label::SourcePort);
            };
            Some(Port {
                number: digits.parse().ok()?,
                place: place.start..place.end + rest.find(digits)? + digits.len(),
            })
        })
}

/// The port on a line of its own. In a report of an attack, a bare "Port" is the victim's.
pub fn stated_port(letter: &Letter, category: Category) -> Option<Port> {
    let is_offenders_service = matches!(
        category,
        Category::Vulnerable | Category::Botnet | Category::Copyright
    );
    let top = letter.lines.iter().take(LABELLED_LINES);
    top.filter(|line| !line.is_log).find_map(|line| {
        let bare = labelled_port(letter, line, Label::Port).filter(|port| {
            let before = &letter.plain[line.place.start..port.place.start];
            is_offenders_service && before.trim().is_empty()
        });
        labelled_port(letter, line, Label::SourcePort).or(bare)
    })
}

fn labelled_port(letter: &Letter, line: &Line, label: Label) -> Option<Port> {
    let words = folded(letter, line);
    let hit = LABELS
        .longest(words)
        .into_iter()
        .find(|hit| hit.meaning == label)?;
    let value = words[hit.place.end..].trim_start_matches([' ', ':', '：', '=', '"']);
    let digits = value.split(|c: char| !c.is_ascii_digit()).next()?;
    let end = words.len() - value.len() + digits.len();
    Some(Port {
        number: digits.parse().ok().filter(|&number| number > 0)?,
        place: line.place.start + hit.place.start..line.place.start + end,
    })
}
