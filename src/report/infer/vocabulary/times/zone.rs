//! A time zone, beside a time or stated for a whole mail.

use std::sync::LazyLock;

use jiff::{
    Timestamp,
    civil::DateTime,
    tz::{Offset, TimeZone},
};
use strum::EnumString;

use super::tokens::Cursor;
use crate::{
    report::{
        date,
        infer::vocabulary::{folding::lower_case, lexicon::Lexicon},
    },
    text,
};

const SEARCHED_BYTES: usize = 64 << 10;
/// Each names several zones, so a time beside one has no known zone.
const AMBIGUOUS: [&str; 2] = ["CST", "IST"];
const REGIONS: [&str; 9] = [
    "Africa",
    "America",
    "Asia",
    "Atlantic",
    "Australia",
    "Europe",
    "Indian",
    "Pacific",
    "US",
];
static CUES: LazyLock<Lexicon<Word>> =
    LazyLock::new(|| Lexicon::new(include_str!("../../words/zones.txt")));

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
enum Word {
    Cue,
}

/// Zones that are written out in words, each with its name in the time zone database.
#[rustfmt::skip]
const PHRASES: [(&str, &str); 22] = [
    ("日本時間", "Asia/Tokyo"), ("北京时间", "Asia/Shanghai"), ("московск", "Europe/Moscow"), ("мск", "Europe/Moscow"),
    ("moscow time", "Europe/Moscow"), ("horário de brasília", "America/Sao_Paulo"),
    ("coordinated universal time", "UTC"), ("greenwich mean time", "UTC"),
    ("central european", "Europe/Berlin"), ("eastern european", "Europe/Helsinki"), ("uk time", "Europe/London"),
    ("australian eastern", "Australia/Sydney"), ("japan standard time", "Asia/Tokyo"),
    ("eastern time", "America/New_York"), ("eastern standard", "America/New_York"), ("eastern daylight", "America/New_York"),
    ("central time", "America/Chicago"), ("central daylight", "America/Chicago"), ("mountain time", "America/Denver"),
    ("pacific time", "America/Los_Angeles"), ("pacific standard", "America/Los_Angeles"),
    ("pacific daylight", "America/Los_Angeles"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    rules: TimeZone,
    /// As they stand in the text.
    pub words: String,
}

impl Zone {
    /// The zone of a mail's Date field.
    pub fn of_date_field(field: &str) -> Option<Self> {
        let mut cursor = Cursor::new(
            field
                .split_whitespace()
                .skip_while(|word| !word.contains(':'))
                .nth(1)?,
        );
        let words = cursor.rest().to_owned();
        Some(Self {
            rules: bare(&mut cursor)?,
            words,
        })
    }

    pub(super) fn instant_of(&self, time: DateTime) -> Option<Timestamp> {
        self.rules.to_timestamp(time).ok()
    }
}

/// The zone that a text states for its times, as in "All times are UTC+2" or "First seen (CEST)".
///
/// A zone that stands beside a time of day belongs to that time alone, and is passed over.
pub fn zone_in(text: &str) -> Option<Zone> {
    let mut follows_cue = false;
    let mut in_brackets = None;
    let text = text::clip(text, SEARCHED_BYTES);
    for (line, lower) in text::lines(text).zip(text::lines(&lower_case(text))) {
        let has_cue = CUES.has(Word::Cue, lower);
        if (has_cue || follows_cue)
            && let Some(zone) = first_on(line).or_else(|| written_out(lower))
        {
            return Some(zone);
        }
        follows_cue = has_cue;
        if in_brackets.is_none() && may_bracket_zone(line) {
            let is_bracketed = |zone: &Zone| {
                line.contains(&format!("({})", zone.words))
                    || line.contains(&format!("[{}]", zone.words))
            };
            in_brackets = first_on(line).filter(is_bracketed);
        }
    }
    in_brackets
}

/// A zone starts with a letter or a sign and has few other characters, unlike what most lines of a log have in brackets.
fn may_bracket_zone(line: &str) -> bool {
    let bytes = line.as_bytes();
    let is_in_zone =
        |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"/_-+: ".contains(byte);
    memchr::memchr2_iter(b'(', b'[', bytes).any(|at| {
        let inside = &bytes[at + 1..];
        inside.first().is_some_and(|first| !first.is_ascii_digit())
            && matches!(
                inside.iter().find(|byte| !is_in_zone(byte)),
                Some(b')' | b']')
            )
    })
}

fn written_out(lower: &str) -> Option<Zone> {
    let (words, name) = PHRASES.iter().find(|(words, _)| lower.contains(words))?;
    Some(Zone {
        rules: TimeZone::get(name).ok()?,
        words: (*words).to_owned(),
    })
}

fn first_on(line: &str) -> Option<Zone> {
    let mut cursor = Cursor::new(line);
    loop {
        let gap = cursor.take_while(|c| !c.is_ascii_alphanumeric() && c != '+' && c != '-');
        if cursor.rest().is_empty() {
            return None;
        }
        if super::clock::read(&mut cursor).is_some() {
            while read(&mut cursor).is_some() {}
            continue;
        }
        let start = cursor;
        // A bare offset needs its minutes, and nothing after it, or a telephone number would be one.
        let is_bare_offset = cursor.rest().starts_with(['+', '-']);
        let mut ahead = cursor;
        if let Some(rules) = bare(&mut ahead) {
            let words = ahead.since(start);
            ahead.skip_blanks();
            let stands_alone = !gap.is_empty() && words.len() >= 5 && ahead.digits().is_empty();
            if words != "Z" && (!is_bare_offset || stands_alone) {
                let words = words.to_owned();
                return Some(Zone { rules, words });
            }
        }
        cursor.take("+-");
        cursor.take_while(|c| c.is_ascii_alphanumeric());
    }
}

/// The zone that follows a time. Moves the cursor only if there is one.
pub fn read(cursor: &mut Cursor) -> Option<TimeZone> {
    let mut ahead = *cursor;
    ahead.skip_blanks();
    if ahead.take_word(&["uhr", "h", "hrs", "uur"]) {
        ahead.skip_blanks();
    }
    let is_bracketed = ahead.take("([（").is_some();
    let zone = in_words(&mut ahead).or_else(|| bare(&mut ahead))?;
    if is_bracketed {
        ahead.take(")]）");
    }
    *cursor = ahead;
    Some(zone)
}

/// As in `11:05 PM Eastern Time`. Moves the cursor only if there is one.
fn in_words(cursor: &mut Cursor) -> Option<TimeZone> {
    let rest = cursor.rest();
    if !rest.starts_with(char::is_alphabetic) {
        return None;
    }
    let (after, name) = PHRASES
        .iter()
        .find_map(|(words, name)| Some((text::strip_word(rest, words)?, name)))?;
    *cursor = Cursor::new(after);
    TimeZone::get(name).ok()
}

fn bare(cursor: &mut Cursor) -> Option<TimeZone> {
    if cursor.rest().starts_with(['+', '-', '−']) {
        return offset(cursor, 2);
    }
    let start = *cursor;
    let name = cursor.letters();
    if REGIONS.contains(&name) && cursor.rest().starts_with('/') {
        cursor.take_while(|c| c.is_ascii_alphabetic() || "/_-".contains(c));
        return TimeZone::get(cursor.since(start)).ok();
    }
    if name.eq_ignore_ascii_case("utc") || name.eq_ignore_ascii_case("gmt") {
        let mut ahead = *cursor;
        ahead.take(" ");
        let Some(zone) = offset(&mut ahead, 1) else {
            return Some(TimeZone::UTC);
        };
        *cursor = ahead;
        return Some(zone);
    }
    // In lower case, `met`, `west` and `bot` are words.
    let name = if name == "МСК" { "MSK" } else { name };
    if name.is_empty()
        || AMBIGUOUS.contains(&name)
        || !name.bytes().all(|byte| byte.is_ascii_uppercase())
    {
        return None;
    }
    fixed(date::named_zone(name)?)
}

/// `+2`, `+0200` or `-03:30`.
fn offset(cursor: &mut Cursor, fewest_digits: usize) -> Option<TimeZone> {
    let sign = if cursor.take("+-−")? == '+' { 1 } else { -1 };
    let digits = cursor.digits();
    if !(fewest_digits..=4).contains(&digits.len()) {
        return None;
    }
    let number: i32 = digits.parse().ok()?;
    let mut hours = number;
    let mut minutes = 0;
    let mut ahead = *cursor;
    if digits.len() > 2 {
        hours = number / 100;
        minutes = number % 100;
    } else if ahead.take(":").is_some()
        && let Some(number) = ahead.small_number()
    {
        minutes = number.into();
        *cursor = ahead;
    }
    // In `10:00:00-10:30:00`, what follows the dash is the end of a period.
    let is_period =
        cursor.rest().starts_with(':') && cursor.rest()[1..].starts_with(char::is_numeric);
    if hours > 14 || ![0, 30, 45].contains(&minutes) || is_period {
        return None;
    }
    fixed(sign * (hours * 3600 + minutes * 60))
}

fn fixed(seconds: i32) -> Option<TimeZone> {
    Some(Offset::from_seconds(seconds).ok()?.to_time_zone())
}
