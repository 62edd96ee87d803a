//! When a failed attempt is made again, and when arfdesk stops trying.

use jiff::Timestamp;

const FIRST_WAIT_SECONDS: i64 = 15;
const LONGEST_WAIT_SECONDS: i64 = 3600;
/// RFC 5321 §4.5.4.1 asks for at least four to five days.
const GIVE_UP_AFTER_SECONDS: i64 = 5 * 24 * 3600;

/// The time of the next attempt after one that failed `now`. Each earlier failure doubles the wait.
pub fn next_attempt(now: Timestamp, earlier_failures: u32) -> Timestamp {
    let doubled = FIRST_WAIT_SECONDS.saturating_mul(2_i64.saturating_pow(earlier_failures));
    let wait = doubled.min(LONGEST_WAIT_SECONDS);
    Timestamp::from_second(now.as_second() + wait).unwrap_or(now)
}

/// Whether a message has waited so long that its next failure is its last.
pub fn is_overdue(created: Timestamp, now: Timestamp) -> bool {
    now.as_second() - created.as_second() >= GIVE_UP_AFTER_SECONDS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_up_to_an_hour() {
        let waits = [0, 1, 2, 7, 8, u32::MAX]
            .map(|failures| next_attempt(Timestamp::UNIX_EPOCH, failures).as_second());
        assert_eq!(waits, [15, 30, 60, 1920, 3600, 3600]);
    }

    #[test]
    fn a_message_is_overdue_after_five_days() {
        let time = |text: &str| text.parse::<Timestamp>().unwrap();
        let created = time("2026-03-01T12:00:00Z");
        assert!(!is_overdue(created, time("2026-03-06T11:59:59Z")));
        assert!(is_overdue(created, time("2026-03-06T12:00:00Z")));
    }
}
