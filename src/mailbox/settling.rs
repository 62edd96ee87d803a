//! When a file or a directory has been still for long enough that its next change must show in its times.

use std::time::Duration;

use jiff::Timestamp;
use rustix::fs::Stat;

/// The default is longer than the coarsest tick of a file system's clock, and than a program needs for a delivery that
/// does not go through `tmp/`.
#[derive(Clone, Copy, Debug)]
pub struct SettlingTime(pub Duration);

impl Default for SettlingTime {
    fn default() -> Self {
        Self(Duration::from_secs(3))
    }
}

impl SettlingTime {
    pub fn has_passed(self, changed: Timestamp, now: Timestamp) -> bool {
        Duration::try_from(now.duration_since(changed)).is_ok_and(|age| age > self.0)
    }
}

/// The kernel sets this time at every change, and no program can set it back.
pub(super) fn last_change(stat: &Stat) -> Timestamp {
    let nanoseconds = i32::try_from(stat.st_ctime_nsec).unwrap_or_default();
    Timestamp::new(stat.st_ctime, nanoseconds).unwrap_or(Timestamp::MAX)
}
