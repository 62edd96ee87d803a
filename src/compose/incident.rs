//! What a report is about when that is no mail: URLs, addresses, or lines of a log. Drafts are stored in this shape.

use std::net::IpAddr;

use jiff::{Timestamp, tz::TimeZone};
use serde::{Deserialize, Serialize};

use super::error::Error;
use crate::{
    report::{Category, links, times},
    text,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Incident {
    pub category: Category,
    /// Each becomes one event of the report.
    pub sightings: Vec<Sighting>,
    /// When it happened, as typed, for the sightings that have no time of their own.
    pub time: String,
    /// The zone of the times that name none, as typed.
    pub zone: String,
    /// What was left out or is in doubt, for the review.
    pub remarks: Vec<String>,
}

/// One offending address or URL.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sighting {
    pub source_ip: Option<IpAddr>,
    pub url: Option<String>,
    /// That of the connection at `last`.
    pub source_port: Option<u16>,
    pub protocol: Option<String>,
    pub first: Option<LoggedTime>,
    pub last: Option<LoggedTime>,
    /// Some of its lines, with our own machines and users hidden.
    pub log_lines: Vec<String>,
    pub line_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoggedTime {
    /// With no zone, this takes the time as UTC.
    pub instant: Timestamp,
    pub has_zone: bool,
}

/// When a sighting happened, with all zones applied.
#[derive(Clone, Copy)]
pub struct Seen {
    pub first: Timestamp,
    pub last: Timestamp,
}

impl Sighting {
    /// The address, or else the URL's host.
    pub fn source(&self) -> String {
        let host = || {
            self.url
                .as_deref()
                .and_then(links::host)
                .unwrap_or_default()
                .to_owned()
        };
        self.source_ip.map_or_else(host, |ip| ip.to_string())
    }
}

impl Incident {
    pub fn has_log(&self) -> bool {
        self.sightings
            .iter()
            .any(|sighting| sighting.line_count > 0)
    }

    pub fn needs_zone(&self) -> bool {
        let mut times = self
            .sightings
            .iter()
            .flat_map(|sighting| [sighting.first, sighting.last])
            .flatten();
        times.any(|time| !time.has_zone)
    }

    /// A name such as `Europe/Berlin`, or an offset such as `+01:00`.
    pub fn time_zone(&self) -> Result<TimeZone, String> {
        let typed = self.zone.trim();
        if typed.is_empty() {
            return Err(
                "the log's times have none; give one such as UTC, Europe/Berlin or +01:00".into(),
            );
        }
        let parsed = jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(typed);
        parsed.map_err(|_| {
            format!(
                "`{}` is not a zone such as UTC, Europe/Berlin or +01:00",
                text::safe(typed)
            )
        })
    }

    pub fn typed_time(&self) -> Result<Option<Timestamp>, String> {
        let typed = self.time.trim();
        if typed.is_empty() {
            return Ok(None);
        }
        let found = times::find(typed, None).filter(|found| found.has_clock && found.has_zone);
        let problem = || {
            format!(
                "`{}` is not a time with its zone, such as 2027-01-31 14:00 UTC",
                text::safe(typed)
            )
        };
        found.map(|found| Some(found.instant)).ok_or_else(problem)
    }

    /// `None` if no time is known.
    pub(super) fn seen(&self, sighting: &Sighting) -> Result<Option<Seen>, Error> {
        let Some((first, last)) = sighting.first.zip(sighting.last) else {
            let typed = self
                .typed_time()
                .map_err(|problem| Error::in_field("Time", problem))?;
            return Ok(typed.map(|time| Seen {
                first: time,
                last: time,
            }));
        };
        let instant = |time: LoggedTime| {
            if time.has_zone {
                return Ok(time.instant);
            }
            let local = self
                .time_zone()?
                .to_timestamp(TimeZone::UTC.to_datetime(time.instant));
            local.map_err(|error| error.to_string())
        };
        let in_zone = |time| instant(time).map_err(|problem| Error::in_field("Zone", problem));
        Ok(Some(Seen {
            first: in_zone(first)?,
            last: in_zone(last)?,
        }))
    }
}
