//! The report about an incident: a short letter for any desk, with XARF where all that it requires is known.

use std::collections::BTreeMap;

use super::{
    case_mail::Fact,
    composed::Settings,
    draft::Draft,
    error::Error,
    incident::{Incident, Seen, Sighting},
    letter::{Written, facts_table},
    mime_body, template,
    values::Mailbox,
    xarf,
};
use crate::{
    report::{Category, links},
    text::{self, counted},
};

/// Gives the message, and why it has no XARF if it has none.
pub fn write(
    draft: &Draft,
    incident: &Incident,
    from: &Mailbox,
    settings: &Settings,
) -> Result<(Written, Option<String>), Error> {
    let mut tables = Vec::new();
    let mut logs = Vec::new();
    let mut documents = Vec::new();
    for (number, sighting) in incident.sightings.iter().enumerate() {
        let seen = incident.seen(sighting)?;
        tables.push(
            facts_table(&facts(incident.category, sighting, seen))
                .trim_end()
                .to_owned(),
        );
        logs.extend(log(incident, sighting));
        let author = xarf::Author {
            from,
            unique: &format!("{}.{number}", settings.id),
        };
        documents.push(xarf::of_sighting(
            incident.category,
            sighting,
            seen,
            &author,
        ));
    }
    let (facts, logs) = (tables.join("\n\n"), logs.join("\n\n"));
    let values = BTreeMap::from([
        ("note", draft.note.trim()),
        ("facts", &facts),
        ("log", &logs),
        ("abuse", in_words(incident.category)),
        ("from", &from.address),
    ]);
    let words = template::signed(
        template::fill("incident", settings.templates, &values)?,
        settings.templates,
    );
    let documents: Result<Vec<_>, _> = documents.into_iter().collect();
    let body = match &documents {
        Ok(documents) if draft.as_xarf != Some(false) => {
            mime_body::xarf(&words, documents, settings.id)
        }
        _ => mime_body::text(&words),
    };
    let written = Written {
        subject: subject(incident),
        body,
        changes: Vec::new(),
        tokens: Vec::new(),
        remaining: Vec::new(),
    };
    Ok((
        written,
        documents.err().filter(|_| draft.as_xarf != Some(false)),
    ))
}

pub fn subject(incident: &Incident) -> String {
    const MOST_NAMED: usize = 3;
    let name = |sighting: &Sighting| match sighting.source_ip {
        Some(ip) => ip.to_string(),
        None => sighting.source().replace('.', "[.]"),
    };
    let mut names: Vec<_> = incident.sightings.iter().map(name).collect();
    names.dedup();
    let whom = if names.len() > MOST_NAMED {
        counted(names.len(), "host")
    } else {
        names.join(", ")
    };
    let has_url = incident
        .sightings
        .iter()
        .any(|sighting| sighting.url.is_some());
    let joint = if has_url { "at" } else { "from" };
    text::safe(&format!(
        "Abuse report: {} {joint} {whom}",
        in_words(incident.category)
    ))
    .into_owned()
}

fn in_words(category: Category) -> &'static str {
    match category {
        Category::Spam | Category::Phishing | Category::Malware | Category::Fraud => {
            category.name()
        }
        Category::Botnet => "botnet activity",
        Category::Scan => "port scanning",
        Category::LoginAttack => "brute-force login attempts",
        Category::WebAttack => "web attacks",
        Category::Ddos => "a DDoS attack",
        Category::Vulnerable => "a vulnerable service",
        Category::Compromised => "a compromised host",
        Category::Copyright => "copyright infringement",
        Category::Trademark => "trademark infringement",
        Category::IllegalContent => "illegal content",
        Category::Blocklist => "a blocklist entry",
        Category::AuthFailure => "forged mail",
        Category::Other => "abuse",
    }
}

/// A URL is defanged, so that no filter drops the report and nobody opens it by accident.
fn facts(category: Category, sighting: &Sighting, seen: Option<Seen>) -> Vec<Fact> {
    let exact = |time: jiff::Timestamp| time.strftime("%F %T UTC").to_string();
    let rows = [
        ("Category", Some(category.name().to_owned())),
        ("URL", sighting.url.as_deref().map(links::defang)),
        ("Source IP", sighting.source_ip.map(|ip| ip.to_string())),
        (
            "Source port",
            sighting.source_port.map(|port| port.to_string()),
        ),
        ("Time", seen.map(|seen| exact(seen.last))),
        (
            "Since",
            seen.filter(|seen| seen.first < seen.last)
                .map(|seen| exact(seen.first)),
        ),
    ];
    let fact = |(label, value): (&str, Option<String>)| {
        Some(Fact {
            label: label.to_owned(),
            value: value?,
        })
    };
    rows.into_iter().filter_map(fact).collect()
}

fn log(incident: &Incident, sighting: &Sighting) -> Option<String> {
    let shown = sighting.log_lines.len();
    let mut heading = match sighting.line_count {
        0 => return None,
        all if all == shown => "From our log".to_owned(),
        all => format!("From our log, {shown} of {}", counted(all, "line")),
    };
    if sighting.last.is_some_and(|time| !time.has_zone) {
        heading += &format!(" (time zone {})", text::safe(incident.zone.trim()));
    }
    Some(format!(
        "{heading}, with our own hosts and users withheld:\n\n{}",
        sighting.log_lines.join("\n")
    ))
}
