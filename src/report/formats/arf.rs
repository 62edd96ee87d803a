//! ARF (RFC 5965 and its drafts): finds the three parts, and reads the fields.

mod layout;

use std::{str::FromStr, sync::Arc};

pub use self::layout::{REPORT_TYPE, is_labelled_as_report};
use super::{
    parts::{first_enclosed, first_text},
    xarf,
};
use crate::report::{
    address, date, fields,
    headers::{self, Headers},
    limits::Budget,
    mime::Entity,
    model::{Format, Report},
    warning::{Code, Warnings},
};

/// How many values of a repeating field are kept as facts.
const MOST_VALUES: usize = 10_000;

/// Reads a message that has a part declared as the report.
pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let carrier = Arc::clone(&report.carrier);
    let Some(place) = locate(&carrier, &mut is_report_part) else {
        return false;
    };
    take_parts(report, &place, budget);
    if report.facts.feedback_type.as_deref() == Some("xarf") {
        xarf::read(report, budget);
    }
    add_further_reports(report, &carrier, &place.parts()[place.index], budget);
    true
}

fn is_report_part(part: &Entity) -> bool {
    part.media_type.contains("/feedback")
}

/// Makes an event of each report part in `container` but `first`, with the original that follows it.
fn add_further_reports(
    report: &mut Report,
    container: &Entity,
    first: &Arc<Entity>,
    budget: &mut Budget,
) {
    for (index, part) in container.parts.iter().enumerate() {
        add_further_reports(report, part, first, budget);
        if !is_report_part(part) || Arc::ptr_eq(part, first) || !budget.admits_event() {
            continue;
        }
        let mut other = report.sibling();
        other.fields = read_fields(part, budget);
        read_facts(&mut other);
        // The XARF reader has made events of all the XARF in this message.
        if report.format == Format::Xarf && other.facts.feedback_type.as_deref() == Some("xarf") {
            continue;
        }
        let following = container.parts[index + 1..].iter();
        let mut own_parts =
            following.take_while(|later| !is_report_part(later) && later.parts.is_empty());
        other.original = own_parts.find_map(|later| later.enclosed.clone());
        report.add_event(other, budget);
    }
}

/// Where a report part lies.
pub struct Place {
    /// The multipart that directly holds the part, or the part itself if it is the whole message.
    pub container: Arc<Entity>,
    index: usize,
}

impl Place {
    fn parts(&self) -> &[Arc<Entity>] {
        if self.container.parts.is_empty() {
            std::slice::from_ref(&self.container)
        } else {
            &self.container.parts
        }
    }
}

/// The place of the first part that `is_wanted`.
pub fn locate(entity: &Arc<Entity>, is_wanted: &mut dyn FnMut(&Entity) -> bool) -> Option<Place> {
    let here = |index: usize| Place {
        container: Arc::clone(entity),
        index,
    };
    if entity.parts.is_empty() {
        return is_wanted(entity).then(|| here(0));
    }
    for (index, part) in entity.parts.iter().enumerate() {
        let found = if part.parts.is_empty() {
            is_wanted(part).then(|| here(index))
        } else {
            locate(part, is_wanted)
        };
        if found.is_some() {
            return found;
        }
    }
    None
}

/// The positions of the parts that play each role.
struct Roles {
    description: Option<usize>,
    report: usize,
    original: Option<usize>,
}

impl Roles {
    /// Reporters leave parts out and change their order, so each is looked for where it belongs
    /// and then anywhere.
    fn of(parts: &[Arc<Entity>], report: usize) -> Self {
        let others = || (0..parts.len()).filter(|&at| at != report);
        let is_text = |at: usize| first_text(&parts[at]).is_some();
        let is_swapped_with_report = |at: usize| report == 0 && at == 1 && parts.len() > 2;
        let description =
            others().find(|&at| is_text(at) && (at < report || is_swapped_with_report(at)));
        let original = others()
            .find(|&at| first_enclosed(&parts[at]).is_some())
            .or_else(|| others().find(|&at| at > report && Some(at) != description));
        Self {
            description: description
                .or_else(|| others().find(|&at| is_text(at) && Some(at) != original)),
            report,
            original,
        }
    }

    fn check(&self, part_count: usize, warnings: &mut Warnings) {
        if self.description.is_none() {
            warnings.add(
                Code::MissingDescription,
                "The report has no human-readable first part",
            );
        }
        let is_description_late = self.description.is_some_and(|at| at > self.report);
        let is_original_early = self.original.is_some_and(|at| at < self.report);
        if is_description_late || is_original_early {
            warnings.add(
                Code::PartOrder,
                "The parts are not in the order description, report, original",
            );
        }
        if part_count > 3 {
            warnings.add(
                Code::ExtraParts,
                format!("The report has {part_count} parts, not three"),
            );
        }
    }
}

/// Reads the report part at `place`, and the description and the original beside it.
pub fn take_parts(report: &mut Report, place: &Place, budget: &mut Budget) {
    let parts = place.parts();
    let roles = Roles::of(parts, place.index);
    report.fields = read_fields(&parts[roles.report], budget);
    report.description = roles.description.map(|at| Arc::clone(&parts[at]));

    // The third part of XARF is no mail, but JSON that may hold one.
    let feedback_type = report.fields.get("Feedback-Type");
    let is_xarf = feedback_type.is_some_and(|kind| kind.eq_ignore_ascii_case("xarf"));
    let warnings = &mut report.warnings;
    report.original = match roles.original {
        Some(at) if !is_xarf => Some(layout::open_original(&parts[at], warnings, budget)),
        _ => None,
    };
    layout::check_container(&place.container, &report.carrier, warnings);
    layout::check_report_part(&parts[roles.report], warnings);
    roles.check(parts.len(), warnings);
    read_facts(report);
}

pub fn without_mime_fields(fields: &Headers) -> impl Iterator<Item = (&str, &str)> {
    fields
        .iter()
        .filter(|(name, _)| !headers::is_mime_field(name))
}

fn read_fields(part: &Entity, budget: &mut Budget) -> Headers {
    let found = Headers::parse_all(&part.decoded(), budget);
    if !part.headers.has("Feedback-Type") || found.has("Feedback-Type") {
        return found;
    }
    // With no blank line after the part's own header, the fields have joined it.
    without_mime_fields(&part.headers)
        .chain(found.iter())
        .collect()
}

/// Makes `report` an ARF complaint with the facts in its fields. Of a field that may occur once,
/// the first readable value counts.
pub fn read_facts(report: &mut Report) {
    let found = &report.fields;
    let facts = &mut report.facts;
    let addresses = |name: &str| {
        found
            .all(name)
            .flat_map(address::list)
            .take(MOST_VALUES)
            .collect()
    };
    facts.feedback_type = found
        .all("Feedback-Type")
        .map(|value| first_word(&address::without_comments(value)).to_lowercase())
        .find(|kind| !kind.is_empty());
    facts.source_ip = found.all("Source-IP").find_map(fields::source_ip);
    facts.source_port = found
        .all("Source-Port")
        .find_map(number)
        .filter(|&port| port > 0);
    facts.incidents = found
        .all("Incidents")
        .find_map(number)
        .filter(|&count| count > 0);
    facts.arrival_date = found
        .all("Arrival-Date")
        .chain(found.all("Received-Date"))
        .find_map(date::instant);
    facts.mail_from = found.address("Original-Mail-From");
    facts.recipients = addresses("Original-Rcpt-To");
    facts.removal_recipients = addresses("Removal-Recipient");
    facts.reported_domains = found
        .all("Reported-Domain")
        .chain(found.all("Authenticated-Domain"))
        .flat_map(fields::domains)
        .take(MOST_VALUES)
        .collect();
    facts.reported_uris = found
        .all("Reported-URI")
        .map(fields::uri)
        .filter(|uri| !uri.is_empty())
        .map(str::to_owned)
        .collect();
    facts.original_message_id = found.get("Original-Message-ID").and_then(headers::bare_id);
    report.mark_as_complaint(Format::Arf, "ARF report", "abuse");
}

fn first_word(value: &str) -> &str {
    let word = value
        .split([' ', '\t', ';', ','])
        .next()
        .unwrap_or_default();
    word.trim_matches('"')
}

fn number<T: FromStr>(value: &str) -> Option<T> {
    first_word(&address::without_comments(value)).parse().ok()
}
