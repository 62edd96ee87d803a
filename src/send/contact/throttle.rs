//! Keeps to a pace that RDAP servers accept, and stays away from one that asks us to
//! (RFC 7480 §5.5).

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use jiff::Timestamp;

use super::{cache, options::Options};
use crate::report::date;

/// The least time between two queries to one server.
const INTERVAL: Duration = Duration::from_secs(1);

/// How long to stay away when a server does not say.
const USUAL_PAUSE: Duration = Duration::from_secs(60);

/// Look-ups run on several threads, and a server sees them all as one client.
static SCHEDULE: Mutex<Schedule> = Mutex::new(Schedule::new());

struct Schedule {
    next_turns: BTreeMap<String, Instant>,
    /// When each server's pause ends. It is in the cache too, for the next process.
    pauses: BTreeMap<String, Timestamp>,
}

impl Schedule {
    const fn new() -> Self {
        Self {
            next_turns: BTreeMap::new(),
            pauses: BTreeMap::new(),
        }
    }

    /// Books the server's next turn, and says how long it is until then.
    fn book_turn(&mut self, server: &str, now: Instant) -> Duration {
        let next_turn = self.next_turns.entry(server.to_owned()).or_insert(now);
        let turn = now.max(*next_turn);
        *next_turn = turn + INTERVAL;
        turn - now
    }
}

fn schedule() -> MutexGuard<'static, Schedule> {
    SCHEDULE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns when `server` may be asked. A pause longer than the time limit is an error instead.
pub fn wait_for_turn(server: &str, options: &Options) -> Result<(), String> {
    loop {
        let pause = remaining_pause(server, options);
        if pause > options.timeout {
            return Err(format!(
                "the registry asks for fewer queries; try again in {} s",
                pause.as_secs() + 1
            ));
        }
        std::thread::sleep(pause);
        let until_turn = schedule().book_turn(server, Instant::now());
        std::thread::sleep(until_turn);
        // Another thread may have been told to pause while this one slept.
        if remaining_pause(server, options).is_zero() {
            return Ok(());
        }
    }
}

/// Stays away from `server` for as long as its Retry-After field says.
pub fn pause(server: &str, retry_after: Option<&str>, options: &Options) {
    let now = Timestamp::now();
    let Ok(end) = now.checked_add(pause_length(retry_after, now)) else {
        return;
    };
    schedule().pauses.insert(server.to_owned(), end);
    cache::remember(options, &cache_key(server), &end);
}

fn remaining_pause(server: &str, options: &Options) -> Duration {
    let in_memory = schedule().pauses.get(server).copied();
    let on_disk = cache::recall(options, &cache_key(server));
    in_memory
        .max(on_disk)
        .map_or(Duration::ZERO, |end| time_until(end, Timestamp::now()))
}

fn cache_key(server: &str) -> String {
    format!("pause of {server}")
}

/// Retry-After is a number of seconds or a date (RFC 9110 §10.2.3).
fn pause_length(retry_after: Option<&str>, now: Timestamp) -> Duration {
    let value = retry_after.unwrap_or_default().trim();
    let asked = if let Ok(seconds) = value.parse() {
        Duration::from_secs(seconds)
    } else if let Some(end) = date::instant(value) {
        time_until(end, now)
    } else {
        USUAL_PAUSE
    };
    asked.min(cache::LIFETIME)
}

fn time_until(end: Timestamp, now: Timestamp) -> Duration {
    Duration::try_from(end.duration_since(now)).unwrap_or(Duration::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::samples::now;

    #[test]
    fn a_batch_gets_one_turn_a_second_at_each_server() {
        let mut schedule = Schedule::new();
        let start = Instant::now();
        for turn in 0..30 {
            assert_eq!(schedule.book_turn("a", start), Duration::from_secs(turn));
        }
        assert!(schedule.book_turn("b", start).is_zero());
        let later = start + Duration::from_secs(60);
        assert!(schedule.book_turn("a", later).is_zero());
    }

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        for (field, seconds) in [
            (Some(" 120"), 120),
            (Some("Tue, 03 Mar 2026 12:05:00 GMT"), 300),
            (Some("Tue, 03 Mar 2026 11:00:00 GMT"), 0),
            (Some("18446744073709551615"), 86_400),
            (Some("soon"), 60),
            (None, 60),
        ] {
            assert_eq!(pause_length(field, now()).as_secs(), seconds, "{field:?}");
        }
    }
}
