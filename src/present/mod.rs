//! A report for people and for scripts. The console and the subcommands show the same things through this.

pub mod document;
pub mod evidence;
pub mod export;
pub mod json;
pub mod panes;
pub mod tabular;

use jiff::{Timestamp, ZonedDateTime};

/// `2026-12-20 08:51 CET`
pub fn local_time(instant: Timestamp, now: &ZonedDateTime) -> String {
    instant
        .to_zoned_datetime(now.time_zone().clone())
        .strftime("%Y-%m-%d %H:%M %Z")
        .to_string()
}

/// `23 min ago`, `in 2 h`
pub fn age(instant: Timestamp, now: &ZonedDateTime) -> String {
    let seconds = now.timestamp().as_second() - instant.as_second();
    let span = match seconds.abs() {
        short @ 0..120 => format!("{short} s"),
        minutes @ 120..7200 => format!("{} min", minutes / 60),
        hours @ 7200..172_800 => format!("{} h", hours / 3600),
        days @ 172_800..63_072_000 => format!("{} days", days / 86_400),
        years => format!("{} years", years / 31_557_600),
    };
    if seconds < 0 {
        format!("in {span}")
    } else {
        format!("{span} ago")
    }
}

/// `1.2 KiB`
pub fn size(bytes: usize) -> String {
    match bytes {
        0..1024 => crate::text::counted(bytes, "byte"),
        1024..1_048_576 => format!("{:.1} KiB", bytes as f64 / 1024.0),
        _ => format!("{:.1} MiB", bytes as f64 / 1_048_576.0),
    }
}
