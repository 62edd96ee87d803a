//! What an analyst asks to correct, and the entry that stores it.

use std::net::IpAddr;

use jiff::Timestamp;
use strum::IntoEnumIterator;

use super::labelling::Step;
use crate::{
    content_id::ContentId,
    desk::{Change, Decisions},
    index::owners::Owners,
    report::{Category, Correction, address, links, refang, times},
    text,
};

/// The name that stands for no customer.
pub const NO_CUSTOMER: &str = "none";

const VALUE_NAMES: [&str; 4] = ["source", "category", "url", "time"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Request {
    /// Whether earlier corrections are dropped first. A confidential mark stays, since lifting it needs a reason.
    pub clears: bool,
    pub changes: Correction,
}

impl Request {
    /// Reads what follows `:correct`, as in `source 192.0.2.8`, `category phishing` or `clear`.
    pub fn parse(typed: &str) -> Result<Self, String> {
        let (word, value) = typed.split_once(' ').unwrap_or((typed, ""));
        let value = value.trim();
        let mut request = Self::default();
        let changes = &mut request.changes;
        match (word, value) {
            ("clear", "") => request.clears = true,
            ("complaint", "yes") => changes.is_complaint = Some(true),
            ("complaint", "no") => changes.is_complaint = Some(false),
            ("confidential", words) => {
                let (answer, reason) = words.split_once(' ').unwrap_or((words, ""));
                changes.reason = reason_from(reason);
                changes.confidential = match (answer, &changes.reason) {
                    ("yes", _) => Some(true),
                    ("no", Some(_)) => Some(false),
                    ("no", None) => return Err("The mark stays: lifting it needs a reason".into()),
                    _ => return Err("Say confidential yes, or confidential no REASON".into()),
                };
            }
            ("customer", name) if !name.is_empty() => changes.customer = Some(customer_named(name)),
            ("count", values) => {
                changes.is_complaint = Some(true);
                read_values(values, changes)?;
            }
            (word, value) if VALUE_NAMES.contains(&word) && !value.is_empty() => {
                read_values(typed, changes)?
            }
            _ => {
                return Err("Say source IP, category NAME, url URL, time TIME, customer NAME, complaint yes, \
                            complaint no, confidential yes, confidential no REASON, or clear"
                    .into());
            }
        }
        Ok(request)
    }

    /// The change to one message, and the one that takes it back. It is `None` if the message is as asked already.
    pub fn step_for(&self, message: ContentId, decisions: &Decisions) -> Option<Step> {
        let before = decisions.correction(message).cloned().unwrap_or_default();
        let base = match (self.clears, before.confidential) {
            (false, _) => &before,
            (true, Some(true)) => &Correction {
                confidential: before.confidential,
                reason: before.reason.clone(),
                ..Correction::default()
            },
            (true, _) => &Correction::default(),
        };
        let mut after = base.overlaid_with(&self.changes);
        let mut seen = std::collections::HashSet::new();
        after.source_ips.retain(|&ip| seen.insert(ip));
        (after != before).then_some(Step {
            change: Change::Corrected { correction: after },
            back: Change::Corrected { correction: before },
        })
    }

    /// A remark on a customer that the table lacks, which may well be a slip of the finger.
    pub fn doubt(&self, owners: &Owners) -> Option<String> {
        let name = self
            .changes
            .customer
            .as_deref()
            .filter(|name| !name.is_empty())?;
        let is_known = owners
            .customer_names()
            .any(|known| known.eq_ignore_ascii_case(name));
        if is_known || owners.contact_of(name).is_some() {
            return None;
        }
        let consequence = match owners.command {
            Some(_) => "has a contact only if the customer command has given one",
            None => "has no contact",
        };
        Some(format!(
            "{name} is not in the customers table, and so {consequence}"
        ))
    }
}

/// Reads any number of values, each after its name, as in `category scan source 192.0.2.8 192.0.2.9`.
fn read_values(typed: &str, changes: &mut Correction) -> Result<(), String> {
    let words = Vec::from_iter(typed.split_whitespace());
    for named in words.chunk_by(|_, next| !VALUE_NAMES.contains(next)) {
        match named {
            // The form offers each name, and the analyst may leave it without a value.
            [name] if VALUE_NAMES.contains(name) => {}
            ["category", name @ ..] => changes.category = Some(category_named(&name.join(" "))?),
            ["time", time @ ..] => changes.time = Some(time_named(&time.join(" "))?),
            ["url", urls @ ..] => {
                changes.urls = urls
                    .iter()
                    .map(|url| url_named(url))
                    .collect::<Result<_, _>>()?
            }
            ["source", sources @ ..] => {
                let sources = sources
                    .iter()
                    .flat_map(|word| word.split(','))
                    .filter(|word| !word.is_empty());
                changes.source_ips = sources.map(source_named).collect::<Result<_, _>>()?;
            }
            _ => {
                return Err(format!(
                    "`{}` needs source, category, url or time before it",
                    named.join(" ")
                ));
            }
        }
    }
    Ok(())
}

/// The values of a correction as [`Request::parse`] reads them, for an analyst to edit.
pub fn as_form(correction: &Correction) -> String {
    let mut words = vec!["category".to_owned()];
    words.push(
        correction
            .category
            .unwrap_or(Category::Other)
            .name()
            .to_owned(),
    );
    words.extend(correction.time.map(|time| format!("time {time}")));
    if !correction.urls.is_empty() {
        words.push("url".to_owned());
        words.extend(correction.urls.iter().map(|url| links::defang(url)));
    }
    words.push("source".to_owned());
    words.extend(correction.source_ips.iter().map(IpAddr::to_string));
    words.join(" ") + " "
}

pub fn source_named(word: &str) -> Result<IpAddr, String> {
    address::ip(word).ok_or_else(|| format!("`{word}` is no IP address"))
}

/// It may be defanged, and may lack its scheme.
pub fn url_named(word: &str) -> Result<String, String> {
    let plain = refang(word);
    let url = if plain.contains("://") {
        plain.into_owned()
    } else {
        format!("http://{plain}")
    };
    let is_host = |host: &str| {
        address::ip(host).is_some()
            || (host.contains('.') && address::is_domain(&address::ascii_domain(host)))
    };
    if url.contains(|c: char| c.is_whitespace() || c.is_control())
        || !links::host(&url).is_some_and(is_host)
    {
        return Err(format!("`{word}` is no URL"));
    }
    Ok(url)
}

/// The time picks the customer, so its zone is not guessed.
pub fn time_named(typed: &str) -> Result<Timestamp, String> {
    let now = Timestamp::now();
    let found = times::find(typed, Some(now)).filter(|found| found.has_zone && found.has_clock);
    match found {
        Some(found) if found.instant <= now => Ok(found.instant),
        Some(_) => Err(format!("`{typed}` lies in the future")),
        None => Err(format!(
            "`{typed}` is no time with a zone, such as 2026-03-08 06:30 UTC"
        )),
    }
}

pub fn category_named(name: &str) -> Result<Category, String> {
    let choices: Vec<_> = Category::iter()
        .map(|category| (category.name(), category))
        .collect();
    text::choose("category", name, &choices)
}

/// A reason of only blanks is none.
pub fn reason_from(typed: &str) -> Option<String> {
    Some(typed.trim().to_owned()).filter(|reason| !reason.is_empty())
}

/// The name as a correction stores it.
pub fn customer_named(name: &str) -> String {
    match name.trim() {
        NO_CUSTOMER => String::new(),
        name => name.to_owned(),
    }
}
