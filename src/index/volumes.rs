//! How much mail was sent each day, by sender and perhaps by the provider that it went to.

use std::{net::IpAddr, ops::RangeInclusive};

use hashbrown::HashMap;
use jiff::{civil::Date, tz::TimeZone};

use crate::sorting::Sorting;

/// A row of the volumes table. It names its sender in at least one way.
#[derive(Clone, Debug)]
pub struct Volume {
    pub day: Date,
    pub sent: u64,
    pub customer: Option<String>,
    pub domain: Option<String>,
    pub ip: Option<IpAddr>,
    /// A domain, or one label of a domain, in lower case.
    pub provider: Option<String>,
    /// In lower case.
    pub campaign: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sender {
    /// In lower case.
    Customer(String),
    Ip(IpAddr),
    Domain(String),
}

/// The rows about one sender's mail to one provider, or to any.
#[derive(Debug)]
pub struct Series {
    pub provider: Option<String>,
    /// By day. One row may be in the series of a customer, of an address and of a domain.
    rows: Vec<DayRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DayRow {
    /// Its place in the table, which tells it from a row with the same figures.
    number: usize,
    day: Date,
    pub sent: u64,
}

impl Series {
    pub fn rows_in(&self, days: &RangeInclusive<Date>) -> &[DayRow] {
        let start = self.rows.partition_point(|row| row.day < *days.start());
        let end = self.rows.partition_point(|row| row.day <= *days.end());
        &self.rows[start..end]
    }

    pub fn has_mail_on(&self, day: Date) -> bool {
        self.rows_in(&(day..=day)).iter().any(|row| row.sent > 0)
    }
}

#[derive(Debug)]
pub struct Volumes {
    /// With no campaign, they are of all the sender's mail.
    by_sender: HashMap<(Sender, Option<String>), Vec<Series>>,
    /// The zone in which the table's days begin and end.
    pub zone: TimeZone,
}

impl Volumes {
    pub fn new(mut volumes: Vec<Volume>, zone: TimeZone) -> Self {
        volumes.order_by(|volume| volume.day);
        let mut by_sender: HashMap<_, Vec<Series>> = HashMap::new();
        for (number, volume) in volumes.into_iter().enumerate() {
            let row = DayRow {
                number,
                day: volume.day,
                sent: volume.sent,
            };
            let senders = [
                volume
                    .customer
                    .map(|name| Sender::Customer(name.to_lowercase())),
                volume.ip.map(Sender::Ip),
                volume.domain.map(Sender::Domain),
            ];
            let mut keys = Vec::new();
            for sender in senders.into_iter().flatten() {
                keys.extend(
                    volume
                        .campaign
                        .clone()
                        .map(|campaign| (sender.clone(), Some(campaign))),
                );
                keys.push((sender, None));
            }
            for key in keys {
                let all = by_sender.entry(key).or_default();
                let mut known = all.iter_mut();
                match known.find(|series| series.provider == volume.provider) {
                    Some(series) => series.rows.push(row),
                    None => all.push(Series {
                        provider: volume.provider.clone(),
                        rows: vec![row],
                    }),
                }
            }
        }
        Self { by_sender, zone }
    }

    /// One series for each provider.
    pub fn of(&self, sender: Sender, campaign: Option<String>) -> &[Series] {
        self.by_sender
            .get(&(sender, campaign))
            .map_or(&[], Vec::as_slice)
    }
}
