//! Checks the fields of an ARF report against the table.

use crate::{
    report::{
        Report, address, auth_results,
        fields::{self, Count, FIELDS},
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

/// Returns whether the report follows draft -00, which has no Version and requires nothing.
pub fn check(report: &Report, warnings: &mut Warnings) -> bool {
    let found = &report.fields;
    let mut counts = [0_usize; FIELDS.len()];
    let mut unknown = Vec::new();
    for (name, value) in found.iter() {
        let Some(index) = fields::position(name) else {
            if unknown.len() < 8 && !unknown.contains(&name) {
                unknown.push(name);
            }
            continue;
        };
        counts[index] += 1;
        let field = &FIELDS[index];
        match field.syntax.check(value) {
            Err((Code::EmptyField, _)) if field.count == Count::Required => {
                warnings.add(
                    Code::MissingField,
                    format!("The required field {} is empty", field.name),
                );
            }
            Err((Code::EmptyField, words)) => {
                warnings.add(Code::EmptyField, format!("{} {words}", field.name))
            }
            Err((code, words)) => warnings.add(
                code,
                format!("{} `{}` {words}", field.name, text::clip(value, 60)),
            ),
            Ok(()) => {}
        }
    }
    if !unknown.is_empty() {
        warnings.add(
            Code::UnknownField,
            format!(
                "Fields that no specification defines: {}",
                unknown.join(", ")
            ),
        );
    }
    let kind = report.facts.feedback_type.as_deref().unwrap_or_default();
    let follows_first_draft = matches!(kind, "abuse" | "opt-out" | "virus")
        && found.has("Feedback-Type")
        && FIELDS
            .iter()
            .zip(counts)
            .all(|(field, count)| count == 0 || FIRST_DRAFT_FIELDS.contains(&field.name));
    if follows_first_draft {
        warnings.add(
            Code::DraftVersion,
            "There is no Version or User-Agent, as in the first pre-RFC draft",
        );
    }
    for (field, count) in FIELDS.iter().zip(counts) {
        if count == 0 && field.count == Count::Required && !follows_first_draft {
            warnings.add(
                Code::MissingField,
                format!("The required field {} is missing", field.name),
            );
        } else if count > 1 && field.count != Count::Many {
            warnings.add(
                Code::RepeatedField,
                format!("{} appears {count} times but may appear once", field.name),
            );
        }
    }
    combinations(report, kind, warnings);
    if kind == "auth-failure" {
        auth_failure(report, warnings);
    }
    follows_first_draft
}

fn combinations(report: &Report, kind: &str, warnings: &mut Warnings) {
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
    let mut absent = vec![
        "Source-IP",
        "Arrival-Date",
        "Original-Mail-From",
        "Original-Rcpt-To",
    ];
    absent.retain(|&name| !has(name) && (name != "Arrival-Date" || !has("Received-Date")));
    if !absent.is_empty() && !is_draft {
        warnings.add(
            Code::RecommendedField,
            format!("Recommended but not given: {}", absent.join(", ")),
        );
    }
}

fn auth_failure(report: &Report, warnings: &mut Warnings) {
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
