//! The time that a result spans, for charts.

use super::{ids::EventId, table::Table};

/// In Unix seconds; the end is not part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Period {
    pub start: i64,
    pub end: i64,
}

impl Period {
    /// The time that `events`, which are newest first, span without the few whose dates are far off.
    pub fn of(table: &Table, events: &[EventId]) -> Self {
        const HOUR: i64 = 3600;
        let date_of = |event: &EventId| table.event(*event).reported;
        let date_at = |index: usize| events.get(index).map_or(0, date_of);
        let outliers = events.len() / 100;
        let usual_newest = date_at(outliers);
        let usual_oldest = date_at(events.len().saturating_sub(outliers + 1));
        let margin = (usual_newest - usual_oldest) / 4 + HOUR;
        let first_inside = events.partition_point(|event| date_of(event) > usual_newest + margin);
        let first_beyond = events.partition_point(|event| date_of(event) >= usual_oldest - margin);
        Self {
            start: date_at(first_beyond.saturating_sub(1)),
            end: date_at(first_inside) + 1,
        }
    }

    /// Which of `buckets` equal shares of the period a date falls in, or is nearest to.
    #[inline]
    pub fn bucket(&self, date: i64, buckets: usize) -> usize {
        let length = (self.end - self.start).max(1);
        let bucket = (date - self.start).max(0) * buckets as i64 / length;
        (bucket as usize).min(buckets - 1)
    }
}
