//! The web sites that a reported spam advertises. Their hosts are offenders beside the spam's sender.

use crate::{
    report::{
        category::Category,
        headers::Headers,
        infer::{
            tables::listing::{Entry, cells},
            vocabulary::times,
        },
        limits::Budget,
        model::Report,
        part_text,
    },
    text,
};

const LABEL: &str = "Spamvertised web site:";
const TEXT_BYTES: usize = 32 << 10;

/// Adds an event for each site that the description of a complaint names.
pub fn add_sites(report: &mut Report, budget: &mut Budget) {
    // Such a report has the site in its subject, which spares all others a look at their text.
    let subject = report.carrier.headers.get("Subject").unwrap_or_default();
    let may_name_site = subject.contains("://") || subject.contains("[SpamCop");
    if !may_name_site || !report.is_complaint() || report.original.is_none() {
        return;
    }
    let Some(description) = report.description.clone() else {
        return;
    };
    let Some(part) = description.first_text_leaf() else {
        return;
    };
    // What follows is the spam, whose writer must not get to name offenders.
    let prose = part_text::start_of(part, TEXT_BYTES);
    let own_words = prose
        .split("[ Offending message ]")
        .next()
        .unwrap_or_default();
    for section in own_words.split(LABEL).skip(1) {
        if let Some(entry) = site(section) {
            let mut other = report.sibling();
            entry.fill(&mut other);
            report.add_event(other, budget);
        }
    }
}

/// A section has the URL, a tracking link, and then `URL is ADDRESS; DATE`.
fn site(section: &str) -> Option<Entry> {
    let url = cells::url(section)?;
    let resolved = section.match_indices(" is").find_map(|(at, verb)| {
        let (address, rest) = text::clip(&section[at + verb.len()..], 200).split_once(';')?;
        Some((cells::endpoint(address.trim())?, rest))
    });
    let mut fields = Headers::default();
    fields.push("Spamvertised-Site", &url);
    Some(Entry {
        source_ip: resolved.map(|(endpoint, _)| endpoint.ip),
        time: resolved.and_then(|(_, date)| times::find(date, None)),
        category: Some(Category::Spam),
        urls: vec![url],
        fields,
        ..Entry::default()
    })
}
