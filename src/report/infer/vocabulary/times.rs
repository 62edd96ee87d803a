//! Finds a time in a line of prose, a log or a table, in whatever form it is written.

mod clock;
mod day;
mod tokens;
mod zone;

use jiff::{
    SignedDuration, Timestamp,
    civil::{Date, DateTime, Time},
    tz::{Offset, TimeZone},
};

pub use self::zone::{Zone, zone_in};
use self::{day::Day, tokens::Cursor};
use crate::text;

/// A time stands near the start of even the longest log line.
const LINE_BYTES: usize = 2048;
/// A time with no zone may seem to lie this far after the mail that reports it.
const ZONE_SLACK: SignedDuration = SignedDuration::from_hours(26);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundTime {
    /// With no zone, this takes the time as UTC.
    pub instant: Timestamp,
    pub has_zone: bool,
    /// A day alone counts as its midnight.
    pub has_clock: bool,
    /// As they stand in the line.
    pub words: String,
}

impl FoundTime {
    /// This time in a zone that was stated elsewhere. A zone of its own outranks that.
    pub fn in_zone(mut self, zone: &Zone) -> Self {
        if !self.has_zone
            && let Some(instant) = zone.instant_of(Offset::UTC.to_datetime(self.instant))
        {
            self.instant = instant;
            self.has_zone = true;
        }
        self
    }
}

/// The first day with a time of day in `line`, or else the first day alone.
///
/// A missing year, or the order of day and month, is chosen to lie closest before `mail_date`.
pub fn find(line: &str, mail_date: Option<Timestamp>) -> Option<FoundTime> {
    let line = text::clip(line, LINE_BYTES);
    if !line.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut day_alone = None;
    let mut cursor = Cursor::new(line);
    while cursor.skip_to_word() {
        let found = epoch(cursor, mail_date)
            .or_else(|| day_first(cursor, mail_date))
            .or_else(|| clock_first(cursor, mail_date));
        match found {
            Some(found) if found.has_clock => return Some(found),
            Some(found) if day_alone.is_none() => day_alone = Some(found),
            _ => {}
        }
        cursor.skip_word();
    }
    day_alone
}

/// Seconds or milliseconds since 1970. Ticket numbers look the same, so it must be near the mail's date.
fn epoch(start: Cursor, mail_date: Option<Timestamp>) -> Option<FoundTime> {
    const OLDEST: SignedDuration = SignedDuration::from_hours(366 * 24);
    let mut cursor = start;
    let digits = cursor.digits();
    if !matches!(digits.len(), 10 | 13) {
        return None;
    }
    let instant = Timestamp::from_second(digits[..10].parse().ok()?).ok()?;
    let age = mail_date?.duration_since(instant);
    (-ZONE_SLACK..OLDEST).contains(&age).then(|| FoundTime {
        instant,
        has_zone: true,
        has_clock: true,
        words: digits.to_owned(),
    })
}

fn day_first(start: Cursor, mail_date: Option<Timestamp>) -> Option<FoundTime> {
    let mut cursor = start;
    let mut day = day::read(&mut cursor)?;
    let mut ahead = cursor;
    ahead.skip_joining_words();
    let Some(time) = clock::read(&mut ahead) else {
        // Without a year, `May 5` is too often something else.
        day.year?;
        return resolve(&day, None, None, cursor.since(start), mail_date);
    };
    cursor = ahead;
    let mut zone = zone::read(&mut cursor);
    if day.year.is_none() {
        // The C library writes the year last: `Mon Mar  3 10:00:00 CET 2025`.
        day.year = day::read_year(&mut cursor);
        zone = zone.or_else(|| zone::read(&mut cursor));
    }
    resolve(&day, Some(time), zone, cursor.since(start), mail_date)
}

/// As in `10:47 UTC on 11 March 2025`.
fn clock_first(start: Cursor, mail_date: Option<Timestamp>) -> Option<FoundTime> {
    let mut cursor = start;
    let time = clock::read(&mut cursor)?;
    let zone = zone::read(&mut cursor);
    cursor.skip_joining_words();
    let day = day::read(&mut cursor)?;
    let zone = zone.or_else(|| zone::read(&mut cursor));
    resolve(&day, Some(time), zone, cursor.since(start), mail_date)
}

fn resolve(
    day: &Day,
    time: Option<Time>,
    zone: Option<TimeZone>,
    words: &str,
    mail_date: Option<Timestamp>,
) -> Option<FoundTime> {
    let has_zone = zone.is_some();
    let zone = zone.unwrap_or(TimeZone::UTC);
    let instant_on = |date: Date| {
        let civil = DateTime::from_parts(date, time.unwrap_or(Time::midnight()));
        zone.to_timestamp(civil).ok()
    };
    let mail_year = mail_date.map(|date| Offset::UTC.to_datetime(date).year());
    let mut readings = day.readings(mail_year).into_iter().filter_map(instant_on);
    let instant = match mail_date {
        Some(mail_date) => readings.min_by_key(|&reading| distance(reading, mail_date)),
        None => readings.next(),
    };
    Some(FoundTime {
        instant: instant?,
        has_zone,
        has_clock: time.is_some(),
        words: words.to_owned(),
    })
}

/// Any reading before the mail is closer than any after it.
fn distance(reading: Timestamp, mail_date: Timestamp) -> i64 {
    const AFTER_THE_MAIL: i64 = 1 << 50;
    let age = mail_date.duration_since(reading);
    let penalty = if age < -ZONE_SLACK { AFTER_THE_MAIL } else { 0 };
    age.as_secs().abs() + penalty
}
