//! Starts a report that has no original: about URLs, addresses, or the attackers in a log.

use std::{collections::HashSet, net::IpAddr};

use anyhow::{bail, ensure};
use jiff::Timestamp;
use xxhash_rust::xxh3::xxh3_128;

use super::{composing, from_messages::MOST_IN_A_BATCH};
use crate::{
    compose::{self, Audience, Concealer, Draft, Incident, Item, LoggedTime, Purpose, Sighting},
    config::Config,
    report::{
        Category, Event, Log, LoggedSource, Report, address, links, refang, times::FoundTime,
    },
    text::{self, counted},
};

/// Of a source with more lines, the first and the last are shown.
const MOST_LINES: usize = 30;

/// What the operator has named.
#[derive(Default)]
pub struct Named {
    pub urls: Vec<String>,
    /// With a log, only the lines of these count.
    pub addresses: Vec<IpAddr>,
    pub log: Option<String>,
}

impl Named {
    /// Text that has nothing but URLs and addresses names those, and any other is a log.
    pub fn in_text(typed: &str) -> Self {
        let mut named = Self::default();
        for word in typed.split_whitespace() {
            match (address::ip(&refang(word)), url(word)) {
                (Some(ip), _) => named.addresses.push(ip),
                (None, Ok(url)) => named.urls.push(url),
                (None, Err(_)) => {
                    return Self {
                        log: Some(typed.to_owned()),
                        ..Self::default()
                    };
                }
            }
        }
        named
    }
}

/// A URL as typed, which may be defanged.
pub fn url(typed: &str) -> Result<String, String> {
    let plain = refang(typed.trim()).into_owned();
    let is_whole = plain.contains("://") && url::Url::parse(&plain).is_ok_and(|url| url.has_host());
    if !is_whole || plain.contains(|c: char| c.is_whitespace() || c.is_control()) {
        return Err(format!(
            "`{}` is not a URL such as https://shop.example/login",
            text::safe(typed)
        ));
    }
    Ok(plain)
}

/// All that was named, as one incident. Without a category, it is guessed.
pub fn incident(
    config: &Config,
    named: &Named,
    category: Option<Category>,
) -> anyhow::Result<Incident> {
    let mut incident = Incident {
        category: Category::Other,
        sightings: Vec::new(),
        time: String::new(),
        zone: String::new(),
        remarks: Vec::new(),
    };
    let mut guessed = (!named.urls.is_empty()).then_some(Category::Phishing);
    if let Some(text) = &named.log {
        let log = Log::read(text, &config.index.reader, Timestamp::now());
        guessed = guessed.or(log.category);
        add_log(config, &log, &named.addresses, &mut incident)?;
    } else {
        incident
            .sightings
            .extend(named.addresses.iter().map(|&ip| Sighting {
                source_ip: Some(ip),
                ..Sighting::default()
            }));
    }
    if !named.urls.is_empty() {
        // One address beside URLs is where they are hosted.
        let host = if incident.sightings.len() == 1 {
            incident.sightings.remove(0)
        } else {
            Sighting::default()
        };
        for url in &named.urls {
            let shown = compose::url_without_addresses(url);
            if shown != *url {
                incident
                    .remarks
                    .push(format!("Left out: the mail address in {shown}"));
            }
            incident.sightings.push(Sighting {
                url: Some(shown),
                ..host.clone()
            });
        }
    }
    if incident
        .sightings
        .iter()
        .all(|sighting| sighting.url.is_some())
    {
        // A site is reported while it is up.
        incident.time = Timestamp::now().strftime("%F %T UTC").to_string();
    }
    incident.category = category.or(guessed).unwrap_or(Category::Other);
    Ok(incident)
}

fn add_log(
    config: &Config,
    log: &Log,
    wanted: &[IpAddr],
    incident: &mut Incident,
) -> anyhow::Result<()> {
    if let Some(ip) = wanted
        .iter()
        .find(|&&ip| log.sources.iter().all(|source| source.ip != ip))
    {
        bail!("no line of the log accuses {ip}");
    }
    let is_chosen = |source: &&LoggedSource| {
        if wanted.is_empty() {
            !source.was_admitted && !source.is_a_visitor()
        } else {
            wanted.contains(&source.ip)
        }
    };
    let (chosen, others): (Vec<_>, Vec<_>) = log.sources.iter().partition(is_chosen);
    if wanted.is_empty() && !others.is_empty() {
        let named: Vec<_> = others
            .iter()
            .take(5)
            .map(|source| source.ip.to_string())
            .collect();
        incident.remarks.push(format!(
            "Left out, as a login from there has succeeded or it only read pages: {} ({})",
            counted(others.len(), "source"),
            named.join(", ")
        ));
    }
    ensure!(
        !chosen.is_empty(),
        "that is no mail, URL or address, and as a log it accuses no outside address. {}",
        incident.remarks.join(". ")
    );
    if log.lines_left_out > 0 {
        incident.remarks.push(format!(
            "Left out: {} with no outside source",
            counted(log.lines_left_out, "line")
        ));
    }
    if chosen.len() > MOST_IN_A_BATCH {
        incident.remarks.push(format!(
            "Left out: all but the {MOST_IN_A_BATCH} busiest of {}",
            counted(chosen.len(), "source")
        ));
    }
    let key = composing::redaction_key(&config.redaction_key_file)?;
    incident.sightings.extend(
        chosen
            .into_iter()
            .take(MOST_IN_A_BATCH)
            .map(|source| sighting(source, &key)),
    );
    Ok(())
}

fn sighting(source: &LoggedSource, redaction_key: &[u8]) -> Sighting {
    let sources = HashSet::from([source.ip]);
    let nothing = Report::default();
    let audience = Audience {
        own_sources: &sources,
        has_host: &|_| false,
        had_address: &|_, _| false,
        keeps_opaque_ids: false,
    };
    let concealer = Concealer::new(&nothing, audience, redaction_key);
    let lines = &source.lines;
    let is_shown = |place: usize| place < MOST_LINES / 2 || place + MOST_LINES / 2 >= lines.len();
    let shown = lines
        .iter()
        .enumerate()
        .filter(|&(place, _)| is_shown(place));
    let timed = lines
        .iter()
        .filter_map(|line| Some((line, line.time.as_ref()?)));
    // Behind a shared address, only the port and its time together name a customer.
    let last = timed
        .clone()
        .max_by_key(|(line, time)| (line.port.is_some(), time.instant));
    let first = timed.min_by_key(|(_, time)| time.instant);
    let logged = |(_, time): (_, &FoundTime)| LoggedTime {
        instant: time.instant,
        has_zone: time.has_zone,
    };
    Sighting {
        source_ip: Some(source.ip),
        url: None,
        source_port: last.and_then(|(line, _)| line.port),
        protocol: last.and_then(|(line, _)| line.protocol).map(str::to_owned),
        first: first.map(logged),
        last: last.map(logged),
        log_lines: shown
            .map(|(_, line)| {
                text::safe(&concealer.log_line(&line.text, &Event::default())).into_owned()
            })
            .collect(),
        line_count: lines.len(),
    }
}

/// One report for each source, since each may have its own desk.
pub fn draft_for_each_source(config: &Config, mut incident: Incident) -> Draft {
    let mut sightings = std::mem::take(&mut incident.sightings);
    let mut items = Vec::new();
    while let Some(source) = sightings.first().map(Sighting::source) {
        let own = sightings
            .extract_if(.., |sighting| sighting.source() == source)
            .collect();
        items.push(item(Incident {
            sightings: own,
            ..incident.clone()
        }));
        incident.remarks.clear();
    }
    Draft {
        feedback_type: feedback_type(incident.category).into(),
        ..composing::draft(config, Purpose::Report, items)
    }
}

/// The type by which the contacts table chooses its rows.
pub fn feedback_type(category: Category) -> &'static str {
    match category {
        Category::Phishing | Category::Fraud => "fraud",
        Category::Malware => "virus",
        _ => "abuse",
    }
}

pub fn item(incident: Incident) -> Item {
    let mut item = Item {
        subject: compose::incident_subject(&incident),
        ..Item::default()
    };
    let urls: Vec<_> = incident
        .sightings
        .iter()
        .filter_map(|sighting| sighting.url.as_deref())
        .collect();
    let sources: Vec<_> = incident.sightings.iter().map(Sighting::source).collect();
    let lines = Vec::from_iter(
        incident
            .sightings
            .iter()
            .filter_map(|sighting| sighting.log_lines.last().cloned()),
    );
    // By this key, a second report about the same is pointed out.
    item.original_key = format!(
        "{:032x}",
        xxh3_128(
            [sources.join(" "), urls.join(" "), lines.join(" ")]
                .join(" ")
                .as_bytes()
        )
    );
    // The look-ups go by these two.
    let as_address = |source: &String| address::ip(source.trim_matches(['[', ']']));
    item.fields.extend(
        sources
            .first()
            .and_then(as_address)
            .map(|ip| ("Source-IP".into(), ip.to_string())),
    );
    item.fields.insert(
        "Reported-URI".into(),
        Vec::from_iter(urls.into_iter().map(links::with_ascii_host)).join(" "),
    );
    item.incident = Some(incident);
    item
}
