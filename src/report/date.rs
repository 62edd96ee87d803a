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
}

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const ZONES: [(&str, i32); 8] = [
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

pub fn instant(value: &str) -> Option<Timestamp> {
    parse(value).map(|date| date.instant)
}

pub fn parse(value: &str) -> Option<Date> {
    let value = without_comments(text::clip(value, 512));
    if value.as_bytes().get(4) == Some(&b'-') {
        return iso(&value).map(|instant| Date {
            instant,
            wrong_weekday: false,
            obsolete: true,
        });
    }
    // `8-Mar-2005`
    let dashes = |value: &str| {
        value.as_bytes().windows(5).position(|w| {
            w[0] == b'-' && w[4] == b'-' && w[1..4].iter().all(u8::is_ascii_alphabetic)
        })
    };
    let spaced = value
        .contains('-')
        .then(|| dashes(&value))
        .flatten()
        .map(|at| {
            format!(
                "{} {} {}",
                &value[..at],
                &value[at + 1..at + 4],
                &value[at + 5..]
            )
        });
    let value = spaced.as_deref().unwrap_or(&value);
    let position = |names: &[&str], word: &str| {
        let start = word
            .as_bytes()
            .first_chunk::<3>()?
            .map(|byte| byte.to_ascii_lowercase());
        names.iter().position(|name| name.as_bytes() == start)
    };
    let (mut weekday, mut day, mut month, mut year, mut time, mut offset) =
        (None, None, None, None, None, None);
    let (mut obsolete, mut zone_hours) = (spaced.is_some(), 0);
    for word in value
        .split([' ', '\t', ','])
        .filter(|word| !word.is_empty())
    {
        let unnamed = ["GMT", "UTC"]
            .iter()
            .find_map(|name| text::strip_word(word, name))
            .unwrap_or(word);
        if unnamed.starts_with(['+', '-']) {
            offset = offset.or(Some(numeric_zone(unnamed)?));
        } else if word.contains(':') && time.is_none() {
            let (hours, zone) = word.split_at(word.find(['+', '-']).unwrap_or(word.len()));
            time = Some(clock(hours)?);
            (offset, obsolete) = if zone.is_empty() {
                (offset, obsolete)
            } else {
                (Some(numeric_zone(zone)?), true)
            };
        } else if let Ok(number) = word.parse::<i16>() {
            if day.is_none() && word.len() <= 2 {
                day = Some(number);
            } else if year.is_none() {
                obsolete |= word.len() < 4;
                // RFC 5322 §4.3
                year = Some(
                    number
                        + if word.len() >= 4 {
                            0
                        } else if number < 50 {
                            2000
                        } else {
                            1900
                        },
                );
            }
        } else if let (None, Some(index)) = (month, position(&MONTHS, word)) {
            obsolete |= day.is_none();
            month = Some(index as i8 + 1);
        } else if let (None, Some(index)) = (time, position(&WEEKDAYS, word)) {
            weekday = Some(index as i8);
        } else if let (Some([hour, ..]), "am" | "pm") =
            (&mut time, word.to_ascii_lowercase().as_str())
        {
            *hour = *hour % 12
                + if word.eq_ignore_ascii_case("pm") {
                    12
                } else {
                    0
                };
        } else if let Some((_, hours)) = ZONES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))
        {
            zone_hours = *hours;
        }
    }
    let [hour, minute, second] = time?;
    let civil = DateTime::new(
        year?,
        month?,
        i8::try_from(day?).ok()?,
        hour,
        minute,
        second.min(59),
        0,
    )
    .ok()?;
    Some(Date {
        // An unknown zone counts as -0000 (RFC 5322 §4.3).
        instant: Offset::from_seconds(offset.unwrap_or(zone_hours * 3600))
            .ok()?
            .to_timestamp(civil)
            .ok()?,
        wrong_weekday: weekday
            .is_some_and(|weekday| weekday != civil.weekday().to_monday_zero_offset()),
        obsolete: obsolete || offset.is_none(),
    })
}

fn iso(value: &str) -> Option<Timestamp> {
    let joined: String = value
        .replacen(' ', "T", 1)
        .split_whitespace()
        .take(2)
        .collect::<String>()
        .to_ascii_uppercase();
    let joined = joined.trim_end_matches("UTC").trim_end_matches("GMT");
    let zoneless = || {
        Offset::UTC
            .to_timestamp(joined.parse::<DateTime>().ok()?)
            .ok()
    };
    Timestamp::from_second(
        joined
            .parse::<Timestamp>()
            .ok()
            .or_else(zoneless)?
            .as_second(),
    )
    .ok()
}

fn clock(word: &str) -> Option<[i8; 3]> {
    let mut numbers = word
        .split('.')
        .next()?
        .split(':')
        .map(|number| number.parse::<i8>().ok());
    Some([
        numbers.next()??,
        numbers.next()??,
        numbers.next().unwrap_or(Some(0))?,
    ])
}

fn numeric_zone(word: &str) -> Option<i32> {
    let digits = word[1..].split_once(':').map_or_else(
        || word[1..].into(),
        |(h, m)| std::borrow::Cow::from([h, m].concat()),
    );
    let number = i32::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 {
        number * 60
    } else {
        number / 100 * 60 + number % 100
    };
    Some(minutes * if word.starts_with('-') { -60 } else { 60 })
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
        ] {
            assert_eq!(
                instant(value).map(|at| at.to_string()).as_deref(),
                Some("2005-03-08T18:00:00Z"),
                "{value}"
            );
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
