//! Spam that reached the desk's own users, from other networks.

use super::{
    choice::{pick, roll},
    incident::{Incident, Mail},
    senders,
};

/// The places in senders.toml of the prize draw, the false bank and the false parcel service.
const SPAMMERS: [usize; 3] = [5, 1, 2];
const NETWORKS: [&str; 2] = ["203.0.113", "198.51.100"];
/// The incidents are numbered from here, so that none repeats one that is complained of.
const FIRST_INCIDENT: usize = 10_000;

pub fn junk(count: usize, now: i64) -> anyhow::Result<Vec<Mail>> {
    let senders = senders::all()?;
    let mut messages = Vec::new();
    for number in 0..count {
        let sender = &senders[SPAMMERS[number % SPAMMERS.len()]];
        let network = pick(number, "network", &NETWORKS);
        let ip = format!("{network}.{}", 2 + roll(number, "host", 250));
        let incident = Incident::new(FIRST_INCIDENT + number, sender, &ip, "desk.example", now)?;
        messages.push(incident.original()?);
    }
    Ok(messages)
}
