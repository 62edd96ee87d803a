//! Dates and times as spreadsheets write them.

use jiff::{
    Timestamp,
    civil::{Date, Time},
    fmt::strtime,
    tz::{Offset, TimeZone},
};

const DATE_FORMATS: [&str; 10] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%Y%m%d",
];
const TIME_FORMATS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
const DAY_FIRST: &str = "%d/%m/%Y";
const MONTH_FIRST: &str = "%m/%d/%Y";

/// What a cell says: a whole day, or an instant.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub date: Date,
    pub start: Timestamp,
    /// For a whole day, the start of the next. For an instant, the instant.
    pub end: Timestamp,
}

/// Reads the dates of one table.
pub struct Dates {
    /// The ways of reading `3/4/2026` that no date of the table rules out.
    slash_formats: Vec<&'static str>,
    zone: TimeZone,
}

impl Dates {
    /// `zone` is for the cells that name none.
    pub fn of_table<'a>(cells: impl Iterator<Item = &'a String>, zone: &TimeZone) -> Self {
        let mut slash_formats = vec![DAY_FIRST, MONTH_FIRST];
        for cell in cells {
            let (day, _) = split(cell);
            let mut fitting = slash_formats.clone();
            fitting.retain(|format| date_in(format, day).is_some());
            if !fitting.is_empty() {
                slash_formats = fitting;
            }
        }
        Self {
            slash_formats,
            zone: zone.clone(),
        }
    }

    /// `None` for an empty cell.
    pub fn read(&self, cell: &str) -> Result<Option<Moment>, String> {
        if cell.is_empty() {
            return Ok(None);
        }
        let (day, clock) = split(cell);
        let formats = DATE_FORMATS.iter().chain(&self.slash_formats);
        let mut readings = formats.filter_map(|format| date_in(format, day));
        let date = readings.next();
        if readings.any(|other| Some(other) != date) {
            return Err(format!(
                "`{cell}` may have the day or the month first; write it as in 2026-01-31"
            ));
        }
        match date.and_then(|date| self.moment(date, clock)) {
            Some(moment) => Ok(Some(moment)),
            None => Err(format!(
                "`{cell}` is not a date such as 2026-01-31, or a time such as 2026-01-31 14:30"
            )),
        }
    }

    fn moment(&self, date: Date, clock: &str) -> Option<Moment> {
        if clock.is_empty() {
            let start = instant(date, Time::midnight(), &self.zone)?;
            // Billing systems write 9999-12-31 for "no end", which is beyond the last instant that there is.
            let next_day = date.tomorrow().ok();
            let end = next_day.and_then(|day| instant(day, Time::midnight(), &self.zone));
            let end = end.unwrap_or(Timestamp::MAX);
            return Some(Moment { date, start, end });
        }
        let (clock, zone) = self.without_zone(clock)?;
        let read = |format: &&str| Time::strptime(format, clock.trim()).ok();
        let start = instant(date, TIME_FORMATS.iter().find_map(read)?, &zone)?;
        let end = start;
        Some(Moment { date, start, end })
    }

    fn without_zone<'a>(&self, clock: &'a str) -> Option<(&'a str, TimeZone)> {
        for name in ["Z", "UTC", "GMT"] {
            if let Some(rest) = clock.strip_suffix(name) {
                return Some((rest, TimeZone::UTC));
            }
        }
        let Some(sign) = clock.find(['+', '-']) else {
            return Some((clock, self.zone.clone()));
        };
        let read = |format: &&str| strtime::parse(format, &clock[sign..]).ok()?.offset();
        let offset: Offset = ["%:z", "%z", "%:::z"].iter().find_map(read)?;
        Some((&clock[..sign], TimeZone::fixed(offset)))
    }
}

fn instant(date: Date, time: Time, zone: &TimeZone) -> Option<Timestamp> {
    let instant = zone.to_timestamp(date.to_datetime(time)).ok();
    instant.or((date.year() == Date::MAX.year()).then_some(Timestamp::MAX))
}

/// A year of two digits would be read as one in antiquity.
fn date_in(format: &str, text: &str) -> Option<Date> {
    let date = Date::strptime(format, text).ok()?;
    (date.year() >= 1900).then_some(date)
}

/// A cell's day, and its time of day, which may be empty.
fn split(cell: &str) -> (&str, &str) {
    let before_colon = cell.split_once(':').map(|(before, _)| before);
    match before_colon.and_then(|before| before.rfind([' ', 'T'])) {
        Some(gap) => (cell[..gap].trim_end_matches([' ', ',']), &cell[gap + 1..]),
        None => (cell, ""),
    }
}
