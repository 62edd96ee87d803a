//! ACNS, the XML of copyright claims. It is often malformed or escaped, so its tags are searched for.

use std::borrow::Cow;

use super::tags;
use crate::{
    report::{
        category::Category,
        headers::Headers,
        infer::{
            tables::listing::{Entry, EntryList, cells},
            vocabulary::times,
        },
        limits::Budget,
        warning::Code,
    },
    text,
};

const MOST_BYTES: usize = 4 << 20;
const MOST_ITEMS: usize = 1000;

/// The elements that are listed as fields, under the element that holds them.
const FIELDS: [(&str, &[&str]); 4] = [
    ("Case", &["ID", "Status", "Severity"]),
    ("Complainant", &["Entity", "Contact", "Email"]),
    (
        "Source",
        &["TimeStamp", "IP_Address", "Port", "DNS_Name", "Type"],
    ),
    ("Item", &["Title", "FileName", "URL"]),
];

pub fn read(text: &str, listing: &mut EntryList, budget: &mut Budget) {
    let searched = text::clip(text, MOST_BYTES);
    if !searched.contains("nfringement") {
        return;
    }
    let searched = if searched.contains("&lt;Infringement") {
        Cow::Owned(tags::unescaped(searched))
    } else {
        Cow::Borrowed(searched)
    };
    for claim in tags::elements(&searched, "Infringement") {
        budget.allow(text.len() <= MOST_BYTES, "more than 4 MiB of XML");
        let Some(source) = tags::elements(claim, "Source").next() else {
            continue;
        };
        let entry = entry(claim, source, listing, budget);
        if entry.names_offender() {
            listing.add(entry);
        } else {
            let problem = "An ACNS report has no readable IP_Address or URL";
            listing.warnings.add(Code::InvalidFeed, problem);
        }
    }
}

fn entry(claim: &str, source: &str, listing: &EntryList, budget: &mut Budget) -> Entry {
    let address_words = tags::value(source, "IP_Address").unwrap_or_default();
    let time = tags::value(source, "TimeStamp").or_else(|| tags::value(claim, "TimeStamp"));
    let port = tags::value(source, "Port").and_then(|port| port.parse().ok());
    let mut urls = Vec::new();
    for item in tags::elements(claim, "Item") {
        if !budget.allow(
            urls.len() < MOST_ITEMS,
            "more than 1,000 URLs in an ACNS report",
        ) {
            break;
        }
        let url = tags::value(item, "URL").and_then(|url| cells::url(&url));
        urls.extend(url.filter(|url| !urls.contains(url)));
    }
    Entry {
        source_ip: cells::endpoint(&address_words).map(|endpoint| endpoint.ip),
        source_port: port.filter(|&port| port != 0),
        time: time.and_then(|time| times::find(&time, listing.cover.date)),
        category: Some(Category::Copyright),
        url_words: urls.first().cloned().unwrap_or_default(),
        urls,
        fields: fields(claim),
        address_words,
        ..Entry::default()
    }
}

fn fields(claim: &str) -> Headers {
    let mut fields = Headers::default();
    for (parent, names) in FIELDS {
        let content = tags::elements(claim, parent).next().unwrap_or_default();
        for name in names {
            if let Some(value) = tags::value(content, name) {
                fields.push(&format!("{parent}.{name}"), &value);
            }
        }
    }
    fields
}
