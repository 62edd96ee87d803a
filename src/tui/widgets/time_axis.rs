//! The marks of a time axis, at round local times.

use jiff::{Span, ZonedDateTime, civil::Date, tz::TimeZone};

use crate::index::{period::Period, records::instant};

/// Room for two labels, since the last one may have to end at its mark.
const LEAST_GAP: i64 = 14;

#[derive(Debug, PartialEq, Eq)]
pub struct Tick {
    pub column: u16,
    pub label: String,
}

#[derive(Clone, Copy)]
enum Step {
    Minutes(i64),
    Days(i64),
    Months(i64),
    Years(i64),
}

const STEPS: [Step; 18] = [
    Step::Minutes(1),
    Step::Minutes(5),
    Step::Minutes(15),
    Step::Minutes(60),
    Step::Minutes(3 * 60),
    Step::Minutes(6 * 60),
    Step::Minutes(12 * 60),
    Step::Days(1),
    Step::Days(2),
    Step::Days(7),
    Step::Days(14),
    Step::Months(1),
    Step::Months(3),
    Step::Months(6),
    Step::Years(1),
    Step::Years(2),
    Step::Years(10),
    Step::Years(100),
];

impl Step {
    fn rough_seconds(self) -> i64 {
        const DAY: i64 = 86_400;
        match self {
            Self::Minutes(count) => count * 60,
            Self::Days(count) => count * DAY,
            Self::Months(count) => count * 30 * DAY,
            Self::Years(count) => count * 365 * DAY,
        }
    }

    fn span(self) -> Span {
        match self {
            Self::Minutes(count) => Span::new().minutes(count),
            Self::Days(count) => Span::new().days(count),
            Self::Months(count) => Span::new().months(count),
            Self::Years(count) => Span::new().years(count),
        }
    }

    /// The day from whose start the steps are counted.
    fn origin(self, day: Date) -> Date {
        match self {
            Self::Minutes(_) | Self::Days(_) => day,
            Self::Months(_) | Self::Years(_) => day.first_of_year(),
        }
    }

    fn label(self, time: &ZonedDateTime) -> String {
        let is_midnight = time.hour() == 0 && time.minute() == 0;
        let format = match self {
            Self::Minutes(_) if !is_midnight => "%H:%M",
            Self::Minutes(_) | Self::Days(_) => "%b %d",
            Self::Months(_) => "%Y-%m",
            Self::Years(_) => "%Y",
        };
        time.strftime(format).to_string()
    }
}

/// The marks for a period that is drawn `width` cells wide. A period with no round time has its start marked.
pub fn ticks(period: Period, zone: &TimeZone, width: u16) -> Vec<Tick> {
    let length = (period.end - period.start).max(1);
    let cells = |seconds: i64| seconds * i64::from(width) / length;
    let start = instant(period.start).to_zoned_datetime(zone.clone());
    let has_room = |step: &Step| cells(step.rough_seconds()) >= LEAST_GAP;
    let mut ticks = Vec::new();
    if let Some(step) = STEPS.into_iter().find(has_room) {
        let origin = step.origin(start.date()).to_zoned_datetime(zone.clone());
        let next = |time: &ZonedDateTime| time.checked_add(step.span()).ok();
        for time in std::iter::successors(origin.ok(), next) {
            let second = time.timestamp().as_second();
            if second >= period.end {
                break;
            }
            if second >= period.start {
                ticks.push(Tick {
                    column: cells(second - period.start) as u16,
                    label: step.label(&time),
                });
            }
        }
    }
    if ticks.is_empty() {
        let label = start.strftime("%Y-%m-%d %H:%M").to_string();
        ticks.push(Tick { column: 0, label });
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_stand_at_local_midnights() {
        let second = |text: &str| text.parse::<jiff::Timestamp>().unwrap().as_second();
        let period = Period {
            start: second("2026-02-28T12:00:00+02:00"),
            end: second("2026-03-02T12:00:00+02:00"),
        };
        let zone = TimeZone::fixed(jiff::tz::offset(2));
        let tick = |column, label: &str| Tick {
            column,
            label: label.into(),
        };
        assert_eq!(
            ticks(period, &zone, 40),
            [tick(10, "Mar 01"), tick(30, "Mar 02")]
        );
    }
}
