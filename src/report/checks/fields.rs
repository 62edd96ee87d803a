//! Checks the fields of an ARF report against the table.

use crate::{
    report::{
        address, auth_results,
        fields::{self, Count, FIELDS, Field},
        headers::Headers,
        model::Report,
        warning::{Code, Warnings},
    },
    text,
};

const FIRST_DRAFT_FIELDS: [&str; 6] = [
    "Feedback-Type",
    "Source-IP",
    "Received-Date",
    "Original-Message-ID",
    "Authenticated-Domain",
    "Authenticated-Domain-Method",
];

/// RFC 6650 §4.3 asks for these when they are known.
const RECOMMENDED_FIELDS: [&str; 4] = [
    "Source-IP",
    "Arrival-Date",
    "Original-Mail-From",
    "Original-Rcpt-To",
];

/// Which rules a report goes by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    /// Draft -00 has no Version and requires nothing.
    FirstDraft,
    Later,
}

/// How often a report gives each of [`FIELDS`].
type Counts = [usize; FIELDS.len()];

pub fn check(report: &Report, warnings: &mut Warnings) -> Edition {
    let feedback_type = report.facts.feedback_type.as_deref().unwrap_or_default();
    let counts = check_values(&report.fields, warnings);
    let edition = edition(&report.fields, feedback_type, &counts);
    if edition == Edition::FirstDraft {
        warnings.add(
            Code::DraftVersion,
            "There is no Version or User-Agent, as in the first pre-RFC draft",
        );
    }
    check_counts(&counts, edition, warnings);
    check_combinations(report, feedback_type, warnings);
    if feedback_type == "auth-failure" {
        check_auth_failure(report, warnings);
    }
    edition
}

fn check_values(found: &Headers, warnings: &mut Warnings) -> Counts {
    const MOST_UNKNOWN_NAMED: usize = 8;
    let mut counts = [0; FIELDS.len()];
    let mut unknown = Vec::new();
    for (name, value) in found.iter() {
        if let Some(index) = fields::position(name) {
            counts[index] += 1;
            check_value(&FIELDS[index], value, warnings);
        } else if unknown.len() < MOST_UNKNOWN_NAMED && !unknown.contains(&name) {
            unknown.push(name);
        }
    }
    if !unknown.is_empty() {
        let remark = format!(
            "Fields that no specification defines: {}",
            unknown.join(", ")
        );
        warnings.add(Code::UnknownField, remark);
    }
    counts
}

fn check_value(field: &Field, value: &str, warnings: &mut Warnings) {
    let Err(fault) = field.syntax.check(value) else {
        return;
    };
    let name = field.name;
    if fault.code != Code::EmptyField {
        let value = text::clip(value, 60);
        warnings.add(fault.code, format!("{name} `{value}` {}", fault.words));
    } else if field.count == Count::Required {
        warnings.add(
            Code::MissingField,
            format!("The required field {name} is empty"),
        );
    } else {
        warnings.add(Code::EmptyField, format!("{name} {}", fault.words));
    }
}

fn edition(found: &Headers, feedback_type: &str, counts: &Counts) -> Edition {
    let has_type_of_draft =
        matches!(feedback_type, "abuse" | "opt-out" | "virus") && found.has("Feedback-Type");
    let mut given = FIELDS.iter().zip(counts).filter(|(_, count)| **count > 0);
    if has_type_of_draft && given.all(|(field, _)| FIRST_DRAFT_FIELDS.contains(&field.name)) {
        Edition::FirstDraft
    } else {
        Edition::Later
    }
}

fn check_counts(counts: &Counts, edition: Edition, warnings: &mut Warnings) {
    for (field, &count) in FIELDS.iter().zip(counts) {
        let name = field.name;
        if count == 0 && field.count == Count::Required && edition == Edition::Later {
            warnings.add(
                Code::MissingField,
                format!("The required field {name} is missing"),
            );
        } else if count > 1 && field.count != Count::Many {
            let problem = format!("{name} appears {count} times but may appear once");
            warnings.add(Code::RepeatedField, problem);
        }
    }
}

fn check_combinations(report: &Report, kind: &str, warnings: &mut Warnings) {
    let has = |name: &str| report.fields.has(name);
    let is_draft = warnings.has(Code::DraftVersion);
    if has("Received-Date") && has("Arrival-Date") {
        warnings.add(
            Code::BothDates,
            "Arrival-Date and Received-Date are both present",
        );
    } else if has("Received-Date") && !is_draft {
        warnings.add(
            Code::HistoricField,
            "Received-Date is the historic name of Arrival-Date",
        );
    }
    match fields::feedback_type(kind) {
        None => warnings.add(
            Code::UnknownType,
            format!(
                "The feedback type `{}` is not registered",
                text::clip(kind, 60)
            ),
        ),
        Some(known) if !known.registered => {
            warnings.add(
                Code::DraftType,
                format!("The type {kind} comes from draft -01 and is not registered with IANA"),
            );
        }
        Some(_) => {}
    }
    if has("Removal-Recipient") && !fields::is_opt_out(kind) {
        warnings.add(
            Code::RemovalOutsideOptOut,
            "Removal-Recipient belongs only in the opt-out types",
        );
    }
    if has("Source-Port") && !has("Source-IP") {
        warnings.add(
            Code::PortWithoutIp,
            "Source-Port is given without Source-IP",
        );
    }
    let is_given = |name: &str| has(name) || (name == "Arrival-Date" && has("Received-Date"));
    let absent: Vec<&str> = RECOMMENDED_FIELDS
        .into_iter()
        .filter(|name| !is_given(name))
        .collect();
    if !absent.is_empty() && !is_draft {
        warnings.add(
            Code::RecommendedField,
            format!("Recommended but not given: {}", absent.join(", ")),
        );
    }
}

fn check_auth_failure(report: &Report, warnings: &mut Warnings) {
    let found = &report.fields;
    let failure = address::without_comments(found.get("Auth-Failure").unwrap_or_default())
        .to_ascii_lowercase();
    let (needed, advised): (&[&str], &[&str]) = match failure.as_str() {
        "bodyhash" => (
            &["DKIM-Domain", "DKIM-Identity", "DKIM-Selector"],
            &["DKIM-Canonicalized-Body"],
        ),
        "signature" | "revoked" => (
            &["DKIM-Domain", "DKIM-Identity", "DKIM-Selector"],
            &["DKIM-Canonicalized-Header"],
        ),
        "spf" => (&["SPF-DNS"], &[]),
        "adsp" => (&["DKIM-ADSP-DNS"], &[]),
        "dmarc" => (&["Identity-Alignment"], &[]),
        _ => (&[], &[]),
    };
    let absent = |names: &[&[&'static str]]| {
        names
            .concat()
            .into_iter()
            .filter(|name| !found.has(name))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let needed = absent(&[&["Auth-Failure", "Authentication-Results"], needed]);
    if !needed.is_empty() {
        warnings.add(
            Code::FieldNeededByType,
            format!("This kind of auth-failure report needs {needed}"),
        );
    }
    let advised = absent(&[&["Reported-Domain", "Original-Envelope-Id"], advised]);
    if !advised.is_empty() {
        warnings.add(
            Code::RecommendedField,
            format!("Recommended for auth-failure but not given: {advised}"),
        );
    }
    let verdicts = found
        .all("Authentication-Results")
        .take(8)
        .flat_map(|value| auth_results::parse(value).verdicts);
    if verdicts.count() > 1 && failure != "dmarc" {
        warnings.add(
            Code::SeveralMethods,
            "Authentication-Results should give only the method that failed",
        );
    }
}
