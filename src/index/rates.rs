//! Spam complaints per mail sent, by the day on which the original was sent (RFC 6449 §4.3.2).

use std::ops::RangeInclusive;

use hashbrown::{HashMap, HashSet};
use jiff::civil::Date;

use super::{
    columns::Column,
    ids::{EventId, ValueId},
    rate_basis::Basis,
    table::Table,
    volumes::{Sender, Series, Volumes},
};
use crate::report::Category;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rate {
    /// The complaints about mail that the volumes cover.
    pub complaints: u64,
    pub sent: u64,
    /// The complaints that are left out, since there is no volume for their sender, day or provider.
    pub without_volume: u64,
}

/// The large providers ask senders to stay under 0.1%, and never to reach 0.3%.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
    Critical,
}

impl Rate {
    pub fn level(self) -> Option<Level> {
        let per_thousand = self
            .complaints
            .saturating_mul(1000)
            .checked_div(self.sent)?;
        Some(match per_thousand {
            0 => Level::Low,
            1 | 2 => Level::High,
            _ => Level::Critical,
        })
    }
}

/// Some complaints, and the mail that they are about.
#[derive(Default)]
struct Tally<'a> {
    rate: Rate,
    days: Option<RangeInclusive<Date>>,
    /// By address in memory, so that each is there once.
    series: HashMap<*const Series, &'a Series>,
}

impl<'a> Tally<'a> {
    fn add(&mut self, incidents: u32, day: Option<Date>, series: Option<&'a Series>) {
        let (Some(day), Some(series)) = (day, series) else {
            self.rate.without_volume += u64::from(incidents);
            return;
        };
        self.rate.complaints += u64::from(incidents);
        self.series.insert(series, series);
        self.days = Some(match self.days.take() {
            Some(days) => day.min(*days.start())..=day.max(*days.end()),
            None => day..=day,
        });
    }

    /// The days between the first and the last count too, though nobody complained about them.
    fn finish(self) -> Rate {
        let mut rate = self.rate;
        let Some(days) = self.days else {
            return rate;
        };
        let mut counted = HashSet::new();
        for row in self
            .series
            .values()
            .flat_map(|series| series.rows_in(&days))
        {
            if counted.insert(row) {
                rate.sent = rate.sent.saturating_add(row.sent);
            }
        }
        rate
    }
}

type SenderAndCampaign = (ValueId, Option<ValueId>);

/// Works out rates on one basis, and remembers which volumes each value of a column has.
pub struct Rater<'a> {
    table: &'a Table,
    volumes: &'a Volumes,
    basis: Basis,
    /// For each of the basis's columns.
    series_by_value: Vec<HashMap<SenderAndCampaign, &'a [Series]>>,
}

impl<'a> Rater<'a> {
    pub fn new(table: &'a Table, volumes: &'a Volumes, basis: Basis) -> Self {
        Self {
            table,
            volumes,
            basis,
            series_by_value: vec![HashMap::new(); basis.columns().len()],
        }
    }

    /// `None` if there is no spam complaint among the events.
    pub fn rate(&mut self, events: &[EventId]) -> Option<Rate> {
        let mut tally = None;
        for &event in events {
            if self.is_spam(event) {
                self.count(event, tally.get_or_insert_default());
            }
        }
        tally.map(Tally::finish)
    }

    /// The rate of each day's mail, whenever the complaints about it came.
    pub fn rates_by_day(&mut self, events: &[EventId]) -> HashMap<Date, Rate> {
        let mut tallies: HashMap<Date, Tally> = HashMap::new();
        let mut all = Tally::default();
        for &event in events {
            if self.is_spam(event) {
                let reported = self.table.event(event).report_date();
                let day = self.day_sent(event);
                let day = day.unwrap_or_else(|| self.volumes.zone.to_datetime(reported).date());
                self.count(event, tallies.entry(day).or_default());
                self.count(event, &mut all);
            }
        }
        let mut rates = HashMap::new();
        for (day, mut tally) in tallies {
            // A sender that was complained of on other days has sent mail on this one too.
            tally.series.clone_from(&all.series);
            rates.insert(day, tally.finish());
        }
        rates
    }

    fn is_spam(&self, event: EventId) -> bool {
        self.table.text(event, Column::Category) == Category::Spam.name()
    }

    fn day_sent(&self, event: EventId) -> Option<Date> {
        let sent = self.table.event(event).sent_date()?;
        Some(self.volumes.zone.to_datetime(sent).date())
    }

    fn count(&mut self, event: EventId, tally: &mut Tally<'a>) {
        let day = self.day_sent(event);
        let series = day.and_then(|day| self.series_for(event, day));
        tally.add(self.table.event(event).incidents, day, series);
    }

    /// The first way of naming the sender that the volumes use decides, so that no mail is counted in two ways.
    fn series_for(&mut self, event: EventId, day: Date) -> Option<&'a Series> {
        let mut candidates = (0..self.basis.columns().len()).map(|at| self.of_sender(event, at));
        let all = candidates.find(|all| !all.is_empty())?;
        let mut on_that_day = all.iter().filter(|series| series.has_mail_on(day));
        let is_to_its_provider = |series: &&Series| {
            let provider = series.provider.as_deref();
            provider.is_some_and(|provider| self.went_to(event, provider))
        };
        let to_its_provider = on_that_day.clone().find(is_to_its_provider);
        if to_its_provider.is_some() || self.basis.needs_provider {
            return to_its_provider;
        }
        on_that_day.find(|series| series.provider.is_none())
    }

    fn of_sender(&mut self, event: EventId, at: usize) -> &'a [Series] {
        let column = self.basis.columns()[at];
        let value = self.table.value(event, column);
        let campaign = self
            .basis
            .needs_campaign
            .then(|| self.table.value(event, Column::Campaign));
        let look_up = || {
            let text = self.table.text(event, column);
            let sender = match column {
                Column::Customer => Some(Sender::Customer(text.to_lowercase())),
                Column::SourceIp => text.parse().ok().map(Sender::Ip),
                _ => Some(Sender::Domain(text.to_owned())),
            };
            let campaign =
                campaign.map(|_| self.table.text(event, Column::Campaign).to_lowercase());
            sender.map_or(&[][..], |sender| self.volumes.of(sender, campaign))
        };
        self.series_by_value[at]
            .entry((value, campaign))
            .or_insert_with(look_up)
    }

    /// Many loops hide the recipient and some are run by a third party, so either address may name the provider.
    fn went_to(&self, event: EventId, provider: &str) -> bool {
        let recipients = self.table.text(event, Column::Recipient).lines();
        let mut addresses = recipients.chain([self.table.text(event, Column::Reporter)]);
        addresses.any(|address| is_at_provider(address, provider))
    }
}

fn is_at_provider(address: &str, provider: &str) -> bool {
    let domain = address.rsplit('@').next().unwrap_or_default();
    let domain = domain.to_ascii_lowercase();
    if !provider.contains('.') {
        return domain.split('.').any(|label| label == provider);
    }
    let above = domain.strip_suffix(provider);
    above.is_some_and(|above| above.is_empty() || above.ends_with('.'))
}
