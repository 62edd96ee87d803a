//! Times and sizes in words.

use jiff::{Timestamp, ZonedDateTime};

use crate::text;

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const YEAR: i64 = 365 * DAY + 6 * HOUR;

/// `2026-12-20 08:51 CET`
pub fn local_time(instant: Timestamp, now: &ZonedDateTime) -> String {
    let local = instant.to_zoned_datetime(now.time_zone().clone());
    local.strftime("%Y-%m-%d %H:%M %Z").to_string()
}

/// Whether a day and a month are enough to tell when this was. In January, last week is recent although it was last year.
pub fn is_recent(instant: Timestamp, now: &ZonedDateTime) -> bool {
    let age = now.timestamp().as_second() - instant.as_second();
    (-DAY..299 * DAY).contains(&age)
}

/// `23 min ago`, `in 2 h`
pub fn age(instant: Timestamp, now: &ZonedDateTime) -> String {
    let seconds = now.timestamp().as_second() - instant.as_second();
    let span = duration(seconds.abs());
    if seconds < 0 {
        format!("in {span}")
    } else {
        format!("{span} ago")
    }
}

/// A length of time in the largest unit of which it has two.
pub fn duration(seconds: i64) -> String {
    for (unit, name) in [(YEAR, "years"), (DAY, "days"), (HOUR, "h"), (MINUTE, "min")] {
        if seconds >= 2 * unit {
            return format!("{} {name}", seconds / unit);
        }
    }
    format!("{seconds} s")
}

/// The same in at most four characters, as in `12m`.
pub fn short_duration(seconds: i64) -> String {
    for (unit, name) in [(YEAR, 'y'), (DAY, 'd'), (HOUR, 'h')] {
        if seconds >= 2 * unit {
            return format!("{}{name}", seconds / unit);
        }
    }
    format!("{}m", seconds.max(0) / MINUTE)
}

/// `1.2 KiB`
pub fn size(bytes: usize) -> String {
    const KIB: usize = 1 << 10;
    const MIB: usize = 1 << 20;
    match bytes {
        0..KIB => text::counted(bytes, "byte"),
        KIB..MIB => format!("{:.1} KiB", bytes as f64 / KIB as f64),
        _ => format!("{:.1} MiB", bytes as f64 / MIB as f64),
    }
}
