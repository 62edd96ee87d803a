//! ARF whose report part is misnamed, missing, or lost in text that has no MIME structure left.

use std::{ops::Range, sync::Arc};

use super::{
    arf::{self, REPORT_TYPE},
    automatic,
    parts::{first_enclosed, first_text, searchable_text},
};
use crate::{
    report::{
        fields,
        headers::{self, Headers},
        infer::{
            forwards::pasted::{self, Proof},
            subject::Subject,
        },
        limits::Budget,
        mime::Entity,
        model::Report,
        warning::Code,
    },
    text,
};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let is_labelled = arf::is_labelled_as_report(&report.carrier);
    if !is_labelled && automatic::is_answer(&report.carrier) {
        return false;
    }
    if read_misnamed_part(report, budget) || read_running_text(report, budget) {
        return true;
    }
    if is_labelled {
        report.warnings.add(
            Code::MissingReportPart,
            "The message is labelled as a feedback report but has no report part",
        );
        report.description = first_text(&report.carrier);
        report.original = first_enclosed(&report.carrier);
        arf::read_facts(report);
    }
    is_labelled
}

fn read_misnamed_part(report: &mut Report, budget: &mut Budget) -> bool {
    let mut message = Arc::clone(&report.carrier);
    if message.is_text() {
        message = message.as_multipart(budget).unwrap_or(message);
    }
    let mut holds_fields = |part: &Entity| {
        part.media_type == REPORT_TYPE
            || searchable_text(part, budget).is_some_and(|text| starts_with_fields(&text))
    };
    match arf::locate(&message, &mut holds_fields) {
        Some(place) if !place.container.parts.is_empty() => {
            arf::take_parts(report, &place, budget);
            true
        }
        _ => false,
    }
}

fn read_running_text(report: &mut Report, budget: &mut Budget) -> bool {
    let carrier = Arc::clone(&report.carrier);
    for part in carrier.leaves() {
        let Some(text) = searchable_text(part, budget) else {
            continue;
        };
        let Some(block) = field_block(&text) else {
            continue;
        };
        let found = Headers::parse_all(text[block.clone()].as_bytes(), budget);
        report.fields = arf::without_mime_fields(&found).collect();
        report.description = Some(Entity::from_text(text[..block.start].to_owned()));
        report.original = first_enclosed(&carrier).or_else(|| {
            let subject = Subject::of(&carrier.headers);
            Some(pasted::find(&text[block.end..], &subject, Proof::Labels, budget)?.message)
        });
        report.warnings.add(
            Code::ReportPartType,
            "The report's fields stand in running text, not in a part of their own",
        );
        arf::read_facts(report);
        return true;
    }
    false
}

fn starts_with_fields(text: &str) -> bool {
    field_block(text).is_some_and(|block| text[..block.start].trim().is_empty())
}

/// The paragraph that has a Feedback-Type line and at least one more report field.
fn field_block(text: &str) -> Option<Range<usize>> {
    text::find_word(text, "feedback-type")?;
    let mut block = 0..0;
    let mut known_fields = 0;
    let mut has_type = false;
    // The empty line at the end closes the last block.
    for line in text.split_inclusive('\n').chain([""]) {
        let is_folded =
            !block.is_empty() && line.starts_with([' ', '\t']) && !line.trim().is_empty();
        if let Some(name) = headers::field_name(line.as_bytes()) {
            known_fields += usize::from(fields::find(name).is_some());
            has_type |= name.eq_ignore_ascii_case("Feedback-Type");
        } else if !is_folded {
            if has_type && known_fields >= 2 {
                return Some(block);
            }
            block.start = block.end + line.len();
            known_fields = 0;
            has_type = false;
        }
        block.end += line.len();
    }
    None
}
