//! A time that an analyst types: a length of time from now, or a date with or without its time.

use jiff::{SignedDuration, Timestamp, ZonedDateTime, civil::DateTime};

use crate::{config, text};

/// `4h` is four hours from now.
pub fn ahead(typed: &str, now: &ZonedDateTime) -> Result<Timestamp, String> {
    read(typed, now, |length| length)
}

/// `4h` is four hours ago.
pub fn ago(typed: &str, now: &ZonedDateTime) -> Result<Timestamp, String> {
    read(typed, now, |length| -length)
}

fn read(
    typed: &str,
    now: &ZonedDateTime,
    signed: fn(SignedDuration) -> SignedDuration,
) -> Result<Timestamp, String> {
    let typed = typed.trim();
    let from_now = || {
        now.timestamp()
            .checked_add(signed(config::period(typed).ok()?))
            .ok()
    };
    let in_utc = || {
        format!("{}Z", typed.strip_suffix("UTC")?.trim_end())
            .parse()
            .ok()
    };
    let local = || {
        let time: DateTime = typed.parse().ok()?;
        Some(
            time.to_zoned_datetime(now.time_zone().clone())
                .ok()?
                .timestamp(),
        )
    };
    let time = from_now()
        .or_else(|| typed.parse().ok())
        .or_else(in_utc)
        .or_else(local);
    time.ok_or_else(|| {
        format!(
            "`{}` is not a time such as 4h, 3d, 2027-01-31 or \"2027-01-31 14:00\"",
            text::safe(typed)
        )
    })
}

#[cfg(test)]
mod tests {
    use jiff::tz::{Offset, TimeZone};

    use super::*;

    #[test]
    fn a_time_without_a_zone_is_local() {
        let now = Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::fixed(Offset::constant(1)));
        for (typed, seconds) in [
            ("4h", 14_400),
            ("1d 1h", 90_000),
            ("1970-01-02", 82_800),
            ("1970-01-01 03:00", 7_200),
            ("1970-01-01 03:00 UTC", 10_800),
            ("1970-01-01T03:00:00+02:00", 3_600),
        ] {
            assert_eq!(ahead(typed, &now).unwrap().as_second(), seconds, "{typed}");
        }
        assert_eq!(ago("4h", &now).unwrap().as_second(), -14_400);
        assert!(
            ahead("soon", &now)
                .unwrap_err()
                .contains("`soon` is not a time")
        );
    }
}
