//! Dates as mail writes them: RFC 5322 with its obsolete forms, RFC 3339, and `Mar  3 2010 02:13:35`.

use jiff::{
    Timestamp,
    civil::DateTime,
    tz::{Offset, TimeZone},
};

use super::address::without_comments;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub instant: Timestamp,
    pub wrong_weekday: bool,
    /// Readable, but not the form that RFC 5322 §3.3 lets a writer use.
    pub obsolete: bool,
    /// The zone is missing, unknown or ambiguous, and counts as UTC (RFC 5322 §4.3).
    pub zone_is_guessed: bool,
}

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// Zone names, by their minutes east of UTC. RFC 5322 §4.3 settles the American ones. Any other
/// name with several meanings, such as IST, BST, AST or GST, is left out on purpose.
const ZONES: &[(i32, &[&str])] = &[
    (-600, &["HST"]),
    (-540, &["AKST", "HDT"]),
    (-480, &["PST", "AKDT"]),
    (-420, &["MST", "PDT"]),
    (-360, &["CST", "MDT"]),
    (-300, &["EST", "CDT", "COT", "PET"]),
    (-240, &["EDT", "CLT", "BOT"]),
    (-210, &["NST"]),
    (-180, &["ART", "BRT", "CLST", "UYT"]),
    (-150, &["NDT"]),
    (-120, &["BRST"]),
    (0, &["UT", "UTC", "GMT", "Z", "WET"]),
    (60, &["CET", "MET", "MEZ", "WEST", "WAT"]),
    (120, &["CEST", "MEST", "MESZ", "EET", "CAT", "SAST"]),
    (180, &["EEST", "MSK", "EAT", "TRT", "IDT"]),
    (210, &["IRST"]),
    (240, &["MSD"]),
    (300, &["PKT"]),
    (345, &["NPT"]),
    (420, &["WIB", "ICT"]),
    (480, &["HKT", "SGT", "MYT", "PHT", "AWST", "WITA"]),
    (540, &["JST", "KST", "WIT"]),
    (570, &["ACST"]),
    (600, &["AEST", "CHST"]),
    (630, &["ACDT"]),
    (660, &["AEDT"]),
    (720, &["NZST"]),
    (780, &["NZDT"]),
];

pub fn instant(value: &str) -> Option<Timestamp> {
    parse(value).map(|date| date.instant)
}

pub fn parse(value: &str) -> Option<Date> {
    parse_usual_form(value).or_else(|| parse_any_form(value))
}

/// Nearly every date is written as `Tue, 03 Mar 2026 09:14:00 +0100`, and a report has half a dozen.
fn parse_usual_form(value: &str) -> Option<Date> {
    let bytes: &[u8; 31] = value.trim_ascii().as_bytes().try_into().ok()?;
    let separators = [3, 4, 7, 11, 16, 19, 22, 25].map(|at| bytes[at]);
    if separators != *b",    :: " {
        return None;
    }
    let two_digits = |at: usize| {
        let [tens, ones] = [bytes[at], bytes[at + 1]].map(|digit| digit.wrapping_sub(b'0'));
        (tens < 10 && ones < 10).then(|| (tens * 10 + ones).cast_signed())
    };
    let zone_minutes = i32::from(two_digits(27)?) * 60 + i32::from(two_digits(29)?);
    let zone_seconds = match bytes[26] {
        b'+' => zone_minutes * 60,
        b'-' => zone_minutes * -60,
        _ => return None,
    };
    let word = |at: usize| str::from_utf8(&bytes[at..at + 3]).ok();
    let pieces = Pieces {
        weekday: Some(position_by_abbreviation(&WEEKDAYS, word(0)?)?),
        day: Some(two_digits(5)?),
        month: Some(position_by_abbreviation(&MONTHS, word(8)?)? + 1),
        year: Some(i16::from(two_digits(12)?) * 100 + i16::from(two_digits(14)?)),
        clock: Some(Clock {
            hour: two_digits(17)?,
            minute: two_digits(20)?,
            second: two_digits(23)?,
        }),
        numeric_zone: Some(zone_seconds),
        ..Pieces::default()
    };
    pieces.date()
}

fn parse_any_form(value: &str) -> Option<Date> {
    let value = without_comments(text::clip(value, 512));
    let mut pieces = Pieces::default();
    let rewritten;
    let words = if value.as_bytes().get(4) == Some(&b'-') {
        pieces.take_iso_day(&value)?
    } else if let Some(spaced) = without_dashes_around_month(&value) {
        pieces.obsolete = true;
        rewritten = spaced;
        &rewritten
    } else {
        &*value
    };
    for word in words.split([' ', '\t', ',']) {
        if !word.is_empty() {
            pieces.take_word(word)?;
        }
    }
    pieces.date()
}

#[derive(Clone, Copy, Default)]
struct Clock {
    hour: i8,
    minute: i8,
    second: i8,
}

/// What the words of a date have said so far. They may come in nearly any order.
#[derive(Default)]
struct Pieces {
    weekday: Option<i8>,
    day: Option<i8>,
    month: Option<i8>,
    year: Option<i16>,
    clock: Option<Clock>,
    /// Seconds east of UTC, from a zone such as `+0100`. It outranks a name.
    numeric_zone: Option<i32>,
    /// Seconds east of UTC, from a zone such as `CET`.
    named_zone: Option<i32>,
    obsolete: bool,
}

impl Pieces {
    /// Reads the `2005-03-08T` of an RFC 3339 date, and gives what follows it.
    fn take_iso_day<'a>(&mut self, value: &'a str) -> Option<&'a str> {
        let (day, rest) = value.split_once(['T', 't', ' ']).unwrap_or((value, ""));
        let mut numbers = day.trim_end_matches(',').splitn(3, '-');
        self.year = Some(numbers.next()?.parse().ok()?);
        self.month = Some(numbers.next()?.parse().ok()?);
        self.day = Some(numbers.next()?.parse().ok()?);
        self.obsolete = true;
        if rest.is_empty() {
            self.clock = Some(Clock::default());
        }
        Some(rest)
    }

    /// Fails on a broken time or numeric zone. Any other word that means nothing is passed over.
    fn take_word(&mut self, word: &str) -> Option<()> {
        if zone_after_utc(word).starts_with(['+', '-']) {
            self.take_zone(word)?;
        } else if word.contains(':') && self.clock.is_none() {
            let zone_start = word.find(|c: char| !c.is_ascii_digit() && !":.".contains(c));
            let (time, suffix) = word.split_at(zone_start.unwrap_or(word.len()));
            self.clock = Some(clock(time)?);
            if !suffix.is_empty() {
                self.obsolete = true;
                self.take_word(suffix)?;
            }
        } else if let Ok(number) = word.parse::<i16>() {
            self.take_number(number, word.len());
        } else if self.month.is_none()
            && let Some(index) = position_by_abbreviation(&MONTHS, word)
        {
            self.obsolete |= self.day.is_none();
            self.month = Some(index + 1);
        } else if self.clock.is_none()
            && let Some(index) = position_by_abbreviation(&WEEKDAYS, word)
        {
            self.weekday = Some(index);
        } else if let Some(clock) = &mut self.clock {
            if word.eq_ignore_ascii_case("am") {
                clock.hour %= 12;
            } else if word.eq_ignore_ascii_case("pm") {
                clock.hour = clock.hour % 12 + 12;
            } else {
                self.take_zone(word)?;
            }
        } else {
            self.take_zone(word)?;
        }
        Some(())
    }

    fn take_zone(&mut self, word: &str) -> Option<()> {
        let offset = zone_after_utc(word);
        if offset.starts_with(['+', '-']) {
            let seconds = numeric_zone(offset)?;
            self.numeric_zone.get_or_insert(seconds);
        } else if let Some(seconds) = named_zone(word) {
            self.named_zone.get_or_insert(seconds);
        } else if word.eq_ignore_ascii_case("DST")
            && let Some(seconds) = &mut self.named_zone
        {
            // `MET DST` is how older systems write summer time.
            *seconds += 3600;
        }
        Some(())
    }

    fn take_number(&mut self, number: i16, digits: usize) {
        if self.day.is_none() && digits <= 2 {
            self.day = i8::try_from(number).ok();
        } else if self.year.is_none() {
            self.obsolete |= digits < 4;
            // RFC 5322 §4.3 says which century a short year is in.
            self.year = Some(match number {
                _ if digits >= 4 => number,
                ..50 => number + 2000,
                _ => number + 1900,
            });
        }
    }

    fn date(&self) -> Option<Date> {
        let clock = self.clock?;
        // A leap second counts as the one before it.
        let second = clock.second.min(59);
        let (year, month, day) = (self.year?, self.month?, self.day?);
        let civil = DateTime::new(year, month, day, clock.hour, clock.minute, second, 0).ok()?;
        let zone = self.numeric_zone.or(self.named_zone);
        let offset = Offset::from_seconds(zone.unwrap_or(0)).ok()?;
        let true_weekday = civil.weekday().to_monday_zero_offset();
        Some(Date {
            instant: offset.to_timestamp(civil).ok()?,
            wrong_weekday: self.weekday.is_some_and(|stated| stated != true_weekday),
            obsolete: self.obsolete || self.numeric_zone.is_none(),
            zone_is_guessed: zone.is_none(),
        })
    }
}

/// `8-Mar-2005` as `8 Mar 2005`.
fn without_dashes_around_month(value: &str) -> Option<String> {
    let is_dashed_month = |window: &[u8]| match window {
        [b'-', month @ .., b'-'] => month.iter().all(u8::is_ascii_alphabetic),
        _ => false,
    };
    let at = value.as_bytes().windows(5).position(is_dashed_month)?;
    let month = &value[at + 1..at + 4];
    Some(format!("{} {month} {}", &value[..at], &value[at + 5..]))
}

/// Which of the three-letter `names` starts `word`.
fn position_by_abbreviation(names: &[&str], word: &str) -> Option<i8> {
    let start = word.as_bytes().first_chunk::<3>()?;
    let start = start.map(|byte| byte.to_ascii_lowercase());
    let index = names.iter().position(|name| name.as_bytes() == start)?;
    i8::try_from(index).ok()
}

fn clock(word: &str) -> Option<Clock> {
    let whole_seconds = word.split('.').next()?;
    let mut numbers = whole_seconds.split(':');
    Some(Clock {
        hour: numbers.next()?.parse().ok()?,
        minute: numbers.next()?.parse().ok()?,
        second: numbers.next().unwrap_or("0").parse().ok()?,
    })
}

/// The `+05:30` of `GMT+05:30`. Any other word stays as it is.
fn zone_after_utc(word: &str) -> &str {
    text::strip_word(word, "GMT")
        .or_else(|| text::strip_word(word, "UTC"))
        .unwrap_or(word)
}

/// The seconds east of UTC of `+0530`, `+05:30` or `-4`.
fn numeric_zone(word: &str) -> Option<i32> {
    // RFC 9557 adds the zone's name in brackets.
    let word = word.split('[').next()?;
    let (sign, digits) = word.split_at_checked(1)?;
    let number = |digits: &str| digits.parse::<u16>().ok().map(i32::from);
    let minutes = match digits.split_once(':') {
        Some((hours, minutes)) => number(hours)? * 60 + number(minutes)?,
        None if digits.len() <= 2 => number(digits)? * 60,
        None => number(digits)? / 100 * 60 + number(digits)? % 100,
    };
    Some(minutes * if sign == "-" { -60 } else { 60 })
}

pub(super) fn named_zone(word: &str) -> Option<i32> {
    let is_named = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
    let (minutes, _) = ZONES.iter().find(|(_, names)| is_named(names))?;
    Some(minutes * 60)
}

/// RFC 5322 §3.3, in UTC.
pub fn format(instant: Timestamp) -> String {
    instant
        .to_zoned_datetime(TimeZone::UTC)
        .strftime("%a, %d %b %Y %H:%M:%S +0000")
        .to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_form_reads_as_it_would_the_long_way() {
        let usual = "Tue, 03 Mar 2026 09:14:60 -0130";
        assert!(parse_usual_form(usual).is_some());
        for at in 0..usual.len() {
            for replacement in "09+-: ,aZ(".chars() {
                let value = format!("{}{replacement}{}", &usual[..at], &usual[at + 1..]);
                assert_eq!(parse(&value), parse_any_form(&value), "{value}");
            }
        }
    }

    #[test]
    fn every_spelling_gives_the_same_instant() {
        for value in [
            "Tue, 8 Mar 2005 14:00:00 -0400",
            "TUE, 08 MAR 05 14:00 EDT",
            "8 Mar 2005 18:00:00 -0000 (EST)",
            "Tuesday, March 8, 2005 6:00:00 PM",
            "Mar  8 2005 19:00:00 +0100",
            "Tue Mar  8 18:00:00 2005",
            "8 Mar 2005 23:30:00 GMT+05:30",
            "8 Mar 2005 18:00:00 XYZ",
            "2005-03-08T19:00:00.25+01:00",
            "2005-03-08 19:00:00 +0100",
            "2005-03-08 18:00:00",
            "08-Mar-2005 19:00:00+0100",
            "2005-03-08 18:00:00.85 +0000 UTC m=+1.5",
            "2005-03-08T19:00:00 +0100",
            "2005-03-08T13:00:00 -05:00",
            "2005-03-08t18:00:00z",
            "2005-03-08T19:00:00+01:00[Europe/Paris]",
            "2005-03-08T19:00:00 CET",
            "2005-03-08 20:00 UTC+2",
            "2005-03-08 18:00:00UTC",
            "Tue, 8 Mar 2005 19:00:00 CET",
            "Tue Mar  8 20:00:00 CEST 2005",
            "Tue Mar  8 20:00:00 MET DST 2005",
            "9 Mar 2005 03:00:00 JST",
            "9 Mar 2005 04:30:00 ACDT",
            "8 Mar 2005 23:30:00 +0530 IST",
        ] {
            assert_eq!(
                instant(value).map(|at| at.to_string()).as_deref(),
                Some("2005-03-08T18:00:00Z"),
                "{value}"
            );
        }
    }

    #[test]
    fn a_missing_or_ambiguous_zone_counts_as_utc_and_is_marked_as_a_guess() {
        for start in ["8 Mar 2005 18:00:00", "2005-03-08T18:00:00"] {
            for zone in ["", "IST", "BST", "AST", "XYZ"] {
                let date = parse(&format!("{start} {zone}")).unwrap();
                assert_eq!(date.instant.to_string(), "2005-03-08T18:00:00Z");
                assert!(date.zone_is_guessed && date.obsolete, "{zone}");
            }
            for zone in ["GMT", "Z", "CET", "+0530 IST"] {
                assert!(!parse(&format!("{start} {zone}")).unwrap().zone_is_guessed);
            }
        }
    }

    #[test]
    fn impossible_dates_are_refused() {
        for value in [
            "",
            "yesterday",
            "31 Feb 2005 10:00:00 +0000",
            "8 Mar 2005 25:00:00 +0000",
            "8 Mar 2005",
        ] {
            assert_eq!(instant(value), None, "{value}");
        }
    }
}
