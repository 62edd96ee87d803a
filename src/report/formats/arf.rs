//! ARF (RFC 5965 and its drafts): finds the three parts, says what is wrong with their layout, and reads the fields.

use std::sync::Arc;

use super::{first_enclosed, first_text, notice, pasted, searchable};
use crate::{
    report::{
        Facts, Format, Report, address, date, fields,
        headers::{self, Headers},
        limits::Budget,
        mime::{Encoding, Entity},
        warning::{Code, Warnings},
    },
    text,
};

const REPORT_TYPE: &str = "message/feedback-report";

/// Reads a message that has a part declared as the report.
pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let carrier = Arc::clone(&report.carrier);
    let is_declared = |part: &Entity| part.media_type.contains("/feedback");
    let Some((container, index)) = locate(&carrier, &mut |part| is_declared(part)) else {
        return false;
    };
    take_parts(report, &container, index, budget);
    let declared = carrier
        .leaves()
        .into_iter()
        .filter(|leaf| is_declared(leaf));
    for part in declared.skip(1) {
        let mut other = Report {
            fields: read_fields(part, budget),
            ..Report::default()
        };
        read_facts(&other.fields, &mut other.facts);
        report.absorb(other);
    }
    true
}

/// Reads a message whose report part is misnamed, missing, or lost in text that has no MIME structure left.
pub fn read_damaged(report: &mut Report, budget: &mut Budget) -> bool {
    let carrier = Arc::clone(&report.carrier);
    if !says_report(&carrier) && notice::is_answer(&carrier) {
        return false;
    }
    let resplit = if carrier.is_text() {
        carrier.as_multipart(budget)
    } else {
        None
    };
    let mut holds_fields = |part: &Entity| {
        part.media_type == REPORT_TYPE
            || searchable(part, budget).is_some_and(|text| {
                field_block(&text).is_some_and(|block| text[..block.start].trim().is_empty())
            })
    };
    if let Some((container, index)) =
        locate(resplit.as_ref().unwrap_or(&carrier), &mut holds_fields)
            .filter(|(found, _)| !found.parts.is_empty())
    {
        take_parts(report, &container, index, budget);
        return true;
    }
    for part in carrier.leaves() {
        let Some(text) = searchable(part, budget) else {
            continue;
        };
        let Some(block) = field_block(&text) else {
            continue;
        };
        let found = Headers::parse_all(text[block.clone()].as_bytes(), budget);
        report.fields = found
            .iter()
            .filter(|(name, _)| !is_mime_field(name))
            .collect();
        report.description = Some(Entity::from_text(text[..block.start].to_owned()));
        report.original = first_enclosed(&carrier).or_else(|| {
            pasted::find(&text[block.end..], true, budget).map(|(_, original)| original)
        });
        report.warnings.add(
            Code::ReportPartType,
            "The report's fields stand in running text, not in a part of their own",
        );
        finish(report);
        return true;
    }
    let is_announced = says_report(&carrier);
    if is_announced {
        report.warnings.add(
            Code::MissingReportPart,
            "The message is labelled as a feedback report but has no report part",
        );
        (report.description, report.original) = (first_text(&carrier), first_enclosed(&carrier));
        report.complain(Format::Arf, "ARF report", "abuse");
    }
    is_announced
}

fn says_report(container: &Entity) -> bool {
    container
        .parameter("report-type")
        .is_some_and(|kind| kind.eq_ignore_ascii_case("feedback-report"))
}

/// The multipart that directly holds the first part to pass `test`, and that part's index.
fn locate(
    entity: &Arc<Entity>,
    test: &mut dyn FnMut(&Entity) -> bool,
) -> Option<(Arc<Entity>, usize)> {
    if entity.parts.is_empty() {
        return test(entity).then(|| (Arc::clone(entity), 0));
    }
    entity
        .parts
        .iter()
        .enumerate()
        .find_map(|(index, part)| match part.parts.is_empty() {
            true => test(part).then(|| (Arc::clone(entity), index)),
            false => locate(part, test),
        })
}

/// The paragraph that has a Feedback-Type line and at least one more report field.
fn field_block(text: &str) -> Option<std::ops::Range<usize>> {
    text::find_word(text, "feedback-type")?;
    let (mut start, mut at, mut known, mut typed) = (0, 0, 0, false);
    for line in text.split_inclusive('\n').chain([""]) {
        let name = headers::field_name(line.as_bytes());
        let continues = at > start && line.starts_with([' ', '\t']) && !line.trim().is_empty();
        if let Some(name) = name {
            known += usize::from(fields::find(name).is_some());
            typed |= name.eq_ignore_ascii_case("Feedback-Type");
        } else if !continues {
            if typed && known >= 2 {
                return Some(start..at);
            }
            (start, known, typed) = (at + line.len(), 0, false);
        }
        at += line.len();
    }
    None
}

fn is_mime_field(name: &str) -> bool {
    text::strip_word(name, "content-").is_some() || name.eq_ignore_ascii_case("MIME-Version")
}

fn read_fields(part: &Entity, budget: &mut Budget) -> Headers {
    let found = Headers::parse_all(&part.decoded(), budget);
    if !part.headers.has("Feedback-Type") || found.has("Feedback-Type") {
        return found;
    }
    // With no blank line after the part's own header, the fields have joined it.
    part.headers
        .iter()
        .filter(|(name, _)| !is_mime_field(name))
        .chain(found.iter())
        .collect()
}

fn take_parts(report: &mut Report, container: &Arc<Entity>, index: usize, budget: &mut Budget) {
    let parts = if container.parts.is_empty() {
        std::slice::from_ref(container)
    } else {
        &container.parts
    };
    report.fields = read_fields(&parts[index], budget);
    let others = || (0..parts.len()).filter(|&at| at != index);
    let is_text = |at: usize| first_text(&parts[at]).is_some();
    let description = others()
        .find(|&at| is_text(at) && (at < index || (index == 0 && at == 1 && parts.len() > 2)));
    let original = others()
        .find(|&at| first_enclosed(&parts[at]).is_some())
        .or_else(|| others().find(|&at| at > index && Some(at) != description));
    let description =
        description.or_else(|| others().find(|&at| is_text(at) && Some(at) != original));
    report.description = description.map(|at| Arc::clone(&parts[at]));
    let is_xarf = report
        .fields
        .get("Feedback-Type")
        .is_some_and(|kind| kind.eq_ignore_ascii_case("xarf"));
    report.original = original
        .filter(|_| !is_xarf)
        .map(|at| open_original(&parts[at], &mut report.warnings, budget));

    let warnings = &mut report.warnings;
    check_container(container, &report.carrier, warnings);
    check_report_part(&parts[index], warnings);
    if description.is_none() {
        warnings.add(
            Code::MissingDescription,
            "The report has no human-readable first part",
        );
    }
    if description.is_some_and(|at| at > index) || original.is_some_and(|at| at < index) {
        warnings.add(
            Code::PartOrder,
            "The parts are not in the order description, report, original",
        );
    }
    if parts.len() > 3 {
        warnings.add(
            Code::ExtraParts,
            format!("The report has {} parts, not three", parts.len()),
        );
    }
    finish(report);
}

fn finish(report: &mut Report) {
    read_facts(&report.fields, &mut report.facts);
    report.complain(Format::Arf, "ARF report", "abuse");
}

fn check_container(container: &Arc<Entity>, carrier: &Arc<Entity>, warnings: &mut Warnings) {
    if container.media_type != "multipart/report" {
        let found = text::clip(&container.media_type, 60);
        warnings.add(
            Code::WrongContainer,
            format!("The report is sent as {found}, not multipart/report"),
        );
    } else if !says_report(container) {
        warnings.add(
            Code::WrongContainer,
            "The multipart/report lacks report-type=feedback-report",
        );
    }
    if container.raw.len() != carrier.raw.len() {
        warnings.add(Code::Nested, "The report is wrapped in another multipart");
    }
}

fn check_report_part(part: &Entity, warnings: &mut Warnings) {
    if part.media_type != REPORT_TYPE {
        let found = text::clip(&part.media_type, 60);
        warnings.add(
            Code::ReportPartType,
            format!("The report part is labelled {found}, not {REPORT_TYPE}"),
        );
    }
    if part.encoding() != Encoding::Identity {
        warnings.add(
            Code::ReportPartEncoding,
            "The report part is base64 or quoted-printable; it must be 7bit",
        );
    } else if !part.body.is_ascii() {
        warnings.add(
            Code::ReportPartEncoding,
            "The report part has 8-bit characters; it must be 7bit",
        );
    } else if part
        .headers
        .get("Content-Transfer-Encoding")
        .is_some_and(|label| !label.eq_ignore_ascii_case("7bit"))
    {
        warnings.add(
            Code::LooseSyntax,
            "The report part is plain ASCII but is not labelled 7bit",
        );
    }
}

fn open_original(part: &Arc<Entity>, warnings: &mut Warnings, budget: &mut Budget) -> Arc<Entity> {
    let label = part.media_type.as_str();
    if !matches!(
        label,
        "message/rfc822" | "text/rfc822-headers" | "message/global" | "message/global-headers"
    ) {
        let found = text::clip(label, 60);
        warnings.add(
            Code::OriginalPartType,
            format!("The original is labelled {found}, not message/rfc822 or text/rfc822-headers"),
        );
    }
    if label == "message/rfc822" && part.encoding() != Encoding::Identity {
        warnings.add(
            Code::OriginalEncoded,
            "The original is base64 or quoted-printable, which message/rfc822 may not be",
        );
    }
    let original = first_enclosed(part).unwrap_or_else(|| {
        match part.is_text() || label.ends_with("octet-stream") || label.starts_with("message/") {
            true => Entity::parse_found(part.decoded(), budget),
            false => Arc::clone(part),
        }
    });
    if !["From", "Subject", "Date"]
        .iter()
        .any(|name| original.headers.has(name))
    {
        warnings.add(
            Code::OriginalWithoutHeader,
            "The original has none of From, Subject and Date",
        );
    } else if label == "message/rfc822" && original.body.trim_ascii().is_empty() {
        warnings.add(
            Code::OriginalWithoutBody,
            "The original is a header alone, labelled as a whole message",
        );
    }
    original
}

/// Of a field that may occur once, the first readable value counts.
fn read_facts(found: &Headers, facts: &mut Facts) {
    let word = |value: &str| {
        address::without_comments(value)
            .split([' ', '\t', ';', ','])
            .next()
            .map(|word| word.trim_matches('"').to_lowercase())
    };
    facts.feedback_type = found
        .all("Feedback-Type")
        .filter_map(word)
        .find(|kind| !kind.is_empty());
    facts.source_ip = found.all("Source-IP").find_map(fields::source_ip);
    facts.source_port = found
        .all("Source-Port")
        .find_map(|value| word(value)?.parse().ok())
        .filter(|&port| port > 0);
    facts.incidents = found
        .all("Incidents")
        .find_map(|value| word(value)?.parse().ok())
        .filter(|&count| count > 0);
    facts.arrival_date = found
        .all("Arrival-Date")
        .chain(found.all("Received-Date"))
        .find_map(date::instant);
    facts.mail_from = found.address("Original-Mail-From");
    facts.recipients = found
        .all("Original-Rcpt-To")
        .flat_map(address::list)
        .take(super::MOST_VALUES)
        .collect();
    facts.removal_recipients = found
        .all("Removal-Recipient")
        .flat_map(address::list)
        .take(super::MOST_VALUES)
        .collect();
    facts.reported_domains = found
        .all("Reported-Domain")
        .chain(found.all("Authenticated-Domain"))
        .flat_map(fields::domains)
        .take(super::MOST_VALUES)
        .collect();
    facts.reported_uris = found
        .all("Reported-URI")
        .map(fields::uri)
        .filter(|uri| !uri.is_empty())
        .map(str::to_owned)
        .collect();
    facts.original_message_id = found.get("Original-Message-ID").and_then(headers::bare_id);
}
