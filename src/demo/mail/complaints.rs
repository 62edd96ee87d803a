//! Complaints about the mail of the desk's customers, in each form that their senders get.

use super::{
    choice::{pick, roll},
    incident::{Incident, Mail},
    senders,
};

const SITES: [&str; 5] = [
    "mail.example",
    "postbox.example",
    "isp.example",
    "webmail.example",
    "campus.example",
];

/// The reports of `count` incidents. A few incidents are reported twice.
pub fn reports(count: usize, now: i64) -> anyhow::Result<Vec<Mail>> {
    let senders = senders::all()?;
    let mut weighted = Vec::new();
    for sender in &senders {
        weighted.extend(std::iter::repeat_n(sender, sender.weight));
    }
    let mut reports = Vec::new();
    for number in 0..count {
        let sender = weighted[roll(number, "sender", weighted.len())];
        let ip = pick(number, "ip", &sender.ips);
        let site = pick(number, "site", &SITES);
        let incident = Incident::new(number, sender, ip, site, now)?;
        let form = pick(number, "form", &sender.forms);
        let is_change_of_mind = form == "arf not-spam";
        let is_sent_twice = form == "arf abuse" && number % 23 == 0;
        if is_change_of_mind || is_sent_twice {
            reports.push(incident.report("arf abuse", 60)?);
        }
        let delay = 600 + roll(number, "delay", 3000);
        reports.push(incident.report(form, delay as i64)?);
    }
    Ok(reports)
}

/// The newest mail, on which the demo opens: an ARF report with all three parts, which names the wrong one of the
/// first sender's addresses and so has a warning.
pub fn opening_report(now: i64) -> anyhow::Result<Mail> {
    /// No other incident has this number.
    const INCIDENT: usize = 30_000;
    const AGE_IN_SECONDS: i64 = 60;
    let senders = senders::all()?;
    let mut incident = Incident::new(INCIDENT, &senders[0], "192.0.2.17", SITES[0], now)?;
    incident.misstate_source("192.0.2.18");
    incident.report("arf abuse", now - AGE_IN_SECONDS - incident.arrived())
}

/// Reports about the first sender's spam in the week before `ended`, which is in seconds since 1970.
pub fn earlier_reports(count: usize, ended: i64) -> anyhow::Result<Vec<Mail>> {
    /// The incidents are numbered from here, so that none repeats a later one.
    const FIRST_INCIDENT: usize = 20_000;
    let senders = senders::all()?;
    let sender = &senders[0];
    let mut reports = Vec::new();
    for number in FIRST_INCIDENT..FIRST_INCIDENT + count {
        let ip = pick(number, "ip", &sender.ips);
        let site = pick(number, "site", &SITES);
        let incident = Incident::new(number, sender, ip, site, ended)?;
        reports.push(incident.report("arf abuse", 600)?);
    }
    Ok(reports)
}
