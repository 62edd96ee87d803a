//! Named checks before a message leaves (RFC 6650 §5).

use super::{Composed, Draft, Purpose};
use crate::report::{Format, Report, address, auth_results, fields, headers::Headers};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub name: &'static str,
    /// Whether it keeps the message from being sent.
    pub blocks: bool,
    pub message: String,
}

/// What the desk remembers.
#[derive(Default)]
pub struct History {
    /// The do-not-report list: addresses and domains.
    pub blocked: Vec<String>,
    /// Who got a message about this original before, and when.
    pub reported: Vec<(String, String)>,
}

/// Why `recipient` must not be written to, if an entry of the do-not-report list covers it.
pub fn blocked_reason(recipient: &str, blocked: &[String]) -> Option<String> {
    let domain = address::domain_of(recipient);
    let entry = blocked.iter().find(|entry| {
        entry.eq_ignore_ascii_case(recipient) || address::is_within(&domain, entry)
    })?;
    Some(format!(
        "{recipient} is on the do-not-report list ({entry})"
    ))
}

pub fn run(draft: &Draft, composed: &Composed, original: &Report, history: &History) -> Vec<Check> {
    let mut checks = Vec::new();
    let mut add = |name: &'static str, message: String| {
        checks.push(Check {
            name,
            blocks: name == "do-not-report",
            message,
        })
    };
    let is_report = draft.purpose == Purpose::Report;
    for recipient in composed
        .recipients
        .iter()
        .filter(|_| draft.purpose != Purpose::Reply)
    {
        if let Some(reason) = blocked_reason(recipient, &history.blocked) {
            add("do-not-report", reason);
        }
        if let Some((_, when)) = history
            .reported
            .iter()
            .find(|(earlier, _)| earlier.eq_ignore_ascii_case(recipient))
        {
            add(
                "already-reported",
                format!("This original was already reported to {recipient} ({when})"),
            );
        }
        if is_report && failed_spf(&original.message.headers, &address::domain_of(recipient)) {
            add(
                "spf-failed",
                format!(
                    "SPF did not pass for the domain of {recipient}, which may be forged (RFC 6650 §5.2)"
                ),
            );
        }
    }
    if is_report {
        if original.format == Format::Bounce {
            add(
                "original-is-bounce",
                "The original is a bounce; the spam, if any, is inside it".into(),
            );
        } else if original.facts.feedback_type.is_some() {
            add(
                "original-is-report",
                format!(
                    "The original is itself a complaint ({}); reporting it can start a loop",
                    original.kind
                ),
            );
        }
        let is_opt_out = fields::is_opt_out(&draft.feedback_type);
        let mut absent = vec![
            "Source-IP",
            "Arrival-Date",
            "Original-Mail-From",
            "Original-Rcpt-To",
        ];
        absent.extend(is_opt_out.then_some("Removal-Recipient"));
        absent.retain(|name| {
            draft
                .items
                .iter()
                .all(|item| item.field(name).trim().is_empty())
        });
        if !absent.is_empty() {
            add(
                "missing-recommended",
                format!(
                    "Recommended but empty: {} (RFC 6650 §5.4)",
                    absent.join(", ")
                ),
            );
        }
        if is_opt_out {
            add(
                "unregistered-type",
                format!(
                    "{} comes from draft -01 and is not registered with IANA; some receivers ignore it",
                    draft.feedback_type
                ),
            );
        }
        if is_opt_out && draft.redact {
            add(
                "redacted-opt-out",
                "The address to remove is redacted, so the sender may not find it".into(),
            );
        }
    }
    let is_hidden = |list: &str| {
        list.split([' ', ','])
            .flat_map(address::list)
            .any(|hidden| hidden.eq_ignore_ascii_case(&composed.sender))
    };
    if draft.redact
        && draft
            .items
            .iter()
            .any(|item| is_hidden(item.field("Original-Rcpt-To")))
    {
        add(
            "sender-not-redacted",
            "From is the very address that redaction hides; send from another".into(),
        );
    }
    if draft.redact && composed.tokens.is_empty() {
        add(
            "nothing-redacted",
            "The report names no recipient, so nothing in it is redacted".into(),
        );
    }
    composed
        .changes
        .iter()
        .for_each(|change| add("evidence-changed", change.clone()));
    checks
}

/// Whether SPF failed for `domain`, with no DKIM signature of that domain to vouch for it.
fn failed_spf(headers: &Headers, domain: &str) -> bool {
    const FAILURES: [&str; 5] = ["fail", "hardfail", "softfail", "temperror", "permerror"];
    let is_theirs = |other: String| address::organisation(&other) == address::organisation(domain);
    let verdicts: Vec<_> = headers
        .all("Authentication-Results")
        .take(8)
        .flat_map(|value| auth_results::parse(value).verdicts)
        .collect();
    let any = |method: &str, results: &[&str]| {
        verdicts.iter().any(|verdict| {
            verdict.method == method
                && results.contains(&verdict.result.as_str())
                && verdict.domain().is_some_and(is_theirs)
        })
    };
    let stamped = headers.get("Received-SPF").is_some_and(|value| {
        let sender = crate::text::after_word(value, "envelope-from=")
            .and_then(|rest| address::list(rest).into_iter().next());
        FAILURES
            .iter()
            .any(|result| crate::text::strip_word(value, result).is_some())
            && sender
                .or_else(|| headers.address("Return-Path"))
                .is_some_and(|sender| is_theirs(address::domain_of(&sender)))
    });
    (stamped || any("spf", &FAILURES)) && !any("dkim", &["pass"])
}
