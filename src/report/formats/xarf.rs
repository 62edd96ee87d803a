//! XARF: the YAML versions 0.1 and 0.2, and the JSON versions up to 4. Each report in a mail is an
//! event, whether it is a part, a YAML document or an element of a JSON array.

mod damaged_json;
mod evidence;
mod facts;
mod json_report;
mod yaml_report;

use std::sync::Arc;

use super::{
    automatic,
    json::{self, Records},
    parts::{first_text, searchable_text},
};
use crate::report::{
    address,
    infer::vocabulary::refang,
    limits::{self, Budget, Cost},
    mime::Entity,
    model::{Format, Report},
    part_text,
    warning::{Code, Warnings},
};

/// The announcing header is not needed: the content tells.
pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let carrier = Arc::clone(&report.carrier);
    let leaves = carrier.leaves();
    let mut search = Search::in_message_of(report);
    for (index, part) in leaves.iter().enumerate() {
        search.part = index;
        if is_json(part) || (search.is_announced && index >= 2) {
            search.read_json(&damaged_json::decoded(part.text()), budget);
        } else if index > 0 || !automatic::is_answer(&carrier) {
            // The first part of a bounce or a reply may quote a report without being one.
            search.read_yaml(part, budget);
        }
    }
    search.attach_evidence(&leaves, budget);

    let Search {
        first,
        starts,
        warnings,
        is_announced,
        ..
    } = search;
    if first.is_some() || is_announced {
        report.warnings.add_all(&warnings);
    }
    let Some(first) = first else {
        if is_announced {
            report.format = Format::Xarf;
            if !report.warnings.has(Code::InvalidXarf) {
                let problem = "Feedback-Type is xarf, but no XARF report was found";
                report.warnings.add(Code::InvalidXarf, problem);
            }
        }
        return false;
    };
    let has_cover_text = starts.first().is_some_and(|start| start.part > 0);
    report.description = first_text(&carrier).filter(|_| has_cover_text);
    report.fields = report.fields.iter().chain(first.fields.iter()).collect();
    report.format = first.format;
    report.kind = first.kind;
    report.original = first.original;
    report.facts = first.facts;
    report.further = first.further;
    if report.facts.source_ip.is_none() {
        take_address_beside_url(report);
    }
    true
}

/// A report on a URL has no field for the address, which its text gives as `URL [ADDRESS]`.
fn take_address_beside_url(report: &mut Report) {
    let (Some(url), Some(description)) = (report.facts.reported_uris.first(), &report.description)
    else {
        return;
    };
    let opening = part_text::opening(description);
    let prose = refang(&opening);
    let beside = prose.match_indices(url.as_str()).find_map(|(at, _)| {
        let bracketed = prose[at + url.len()..]
            .trim_start()
            .strip_prefix(['[', '('])?;
        address::ip(bracketed.split([']', ')']).next()?)
    });
    if beside.is_some() {
        report.facts.source_ip = beside;
        report.facts.derived.push(("source_ip", "the description"));
    }
}

fn is_json(part: &Entity) -> bool {
    part.media_type.ends_with("json")
        || part.file_name().is_some_and(|name| name.ends_with(".json"))
}

/// Where the reports of one part start.
struct Start {
    part: usize,
    /// The index among all the events of the mail.
    event: usize,
}

/// The reports that were found so far.
struct Search {
    /// A blank report on the message, of which each report that is found is a sibling.
    blank: Report,
    /// Whether an ARF report part says `Feedback-Type: xarf`.
    is_announced: bool,
    /// The mail's own From outranks the reporter that the XARF names.
    has_author: bool,
    /// The index of the part that is being read.
    part: usize,
    /// The first report, which holds the others as its further events.
    first: Option<Report>,
    starts: Vec<Start>,
    warnings: Warnings,
}

impl Search {
    fn in_message_of(report: &Report) -> Self {
        Self {
            blank: report.sibling(),
            is_announced: report.format == Format::Arf,
            has_author: report.carrier.headers.has("From"),
            part: 0,
            first: None,
            starts: Vec::new(),
            warnings: Warnings::default(),
        }
    }

    fn has_found_in_this_part(&self) -> bool {
        self.starts
            .last()
            .is_some_and(|start| start.part == self.part)
    }

    fn read_json(&mut self, text: &str, budget: &mut Budget) {
        // Other JSON is left to its own readers, with the budget that they need for it.
        if !self.is_announced && !json_report::may_be_in(text) {
            return;
        }
        for record in Records::of(text) {
            let outcome = record.and_then(|record| self.read_json_record(record, budget));
            if let Err(cause) = outcome {
                if self.has_found_in_this_part() {
                    let problem = format!("The rest of the XARF part cannot be read: {cause}");
                    self.warnings.add(Code::InvalidXarf, problem);
                } else if let Some(found) = self.salvage(text) {
                    let problem = format!(
                        "The XARF part is not JSON ({cause}), so only its plain values were read"
                    );
                    self.warnings.add(Code::InvalidXarf, problem);
                    self.add(found, budget);
                } else if self.is_announced {
                    let problem = format!("The XARF part is not JSON: {cause}");
                    self.warnings.add(Code::InvalidXarf, problem);
                }
                return;
            }
        }
    }

    fn salvage(&self, text: &str) -> Option<Report> {
        json_report::read_salvaged(damaged_json::salvage(text), &self.blank)
    }

    fn read_json_record(&mut self, record: &str, budget: &mut Budget) -> Result<(), String> {
        if self.first.is_some() && !budget.admits_event() {
            return Ok(());
        }
        let value = json::parse(record, budget)?;
        if let Some(found) = json_report::read(&value, &self.blank, budget) {
            budget.recount_as_event(Cost::JsonValues, json::count_values(record));
            self.add(found, budget);
        } else if self.has_found_in_this_part() {
            let problem = "A value in the XARF part is no report, and was passed over";
            self.warnings.add(Code::InvalidXarf, problem);
        }
        Ok(())
    }

    fn read_yaml(&mut self, part: &Entity, budget: &mut Budget) {
        if part.media_type == "text/html" {
            return;
        }
        let Some(mut text) =
            searchable_text(part, budget).filter(|text| yaml_report::may_be_in(text))
        else {
            return;
        };
        // The search sees only the start of a part, and a bulk report goes on after that.
        if part.body.len() > limits::PROSE_BYTES {
            text = part.text().into();
        }
        for document in text.split("\n---") {
            if let Some(found) = yaml_report::read(document, &self.blank, budget) {
                self.add(found, budget);
            }
        }
    }

    fn add(&mut self, mut found: Report, budget: &mut Budget) {
        self.warnings.add_all(&std::mem::take(&mut found.warnings));
        if self.is_announced {
            found.facts.feedback_type = Some("xarf".into());
        }
        if self.has_author {
            found.facts.reporter = None;
        }
        found.mark_as_complaint(Format::Xarf, "XARF report", "abuse");
        if !self.has_found_in_this_part() {
            let event = self
                .first
                .as_ref()
                .map_or(0, |first| 1 + first.further.len());
            self.starts.push(Start {
                part: self.part,
                event,
            });
        }
        match &mut self.first {
            Some(first) => first.add_event(found, budget),
            None => self.first = Some(found),
        }
    }

    /// Gives the first report of each part the evidence in the part after it, unless it has a sample.
    fn attach_evidence(&mut self, leaves: &[&Arc<Entity>], budget: &mut Budget) {
        let Some(first) = &mut self.first else {
            return;
        };
        for (index, start) in self.starts.iter().enumerate() {
            let end = self
                .starts
                .get(index + 1)
                .map_or(leaves.len(), |next| next.part);
            let mut following = leaves[start.part + 1..end].iter();
            let part = following.find(|part| is_evidence(part));
            let found = match start.event.checked_sub(1) {
                None => Some(&mut *first),
                Some(further) => first.further.get_mut(further),
            };
            if let (Some(found), Some(part)) = (found, part)
                && found.original.is_none()
            {
                found.original = Some(evidence::of_part(part, budget));
            }
        }
    }
}

fn is_evidence(part: &Entity) -> bool {
    !part.media_type.ends_with("-signature") && !part.media_type.contains("/feedback")
}
