//! What an analyst should know before acting: contradictions, odd dates, redaction and authenticity.

use jiff::Timestamp;

use crate::{
    report::{
        Options, Report, address, auth_results,
        trace::Origin,
        warning::{Code, Warnings},
    },
    text,
};

/// Clocks drift and zones are misconfigured; less than this is not worth a word.
const FUTURE_SLACK_SECONDS: i64 = 24 * 3600;
const ORDER_SLACK_SECONDS: i64 = 3600;

pub fn check(report: &Report, origin: Option<&Origin>, now: Timestamp, warnings: &mut Warnings) {
    let facts = &report.facts;
    if let Some(ip) = facts
        .source_ip
        .filter(|_| facts.derived_from("source_ip").is_none())
    {
        let contradiction = origin
            .filter(|origin| !origin.peers.contains(&ip))
            .and_then(|origin| origin.source_ip);
        if address::is_private(ip) {
            warnings.add(
                Code::PrivateSourceIp,
                format!("The source IP {ip} is private and identifies no sender"),
            );
        } else if let Some((shown, "Received")) = contradiction {
            warnings.add(
                Code::SourceIpContradicted,
                format!("The report names {ip}, but the original's Received lines show {shown}"),
            );
        }
    }
    let return_path = report
        .original
        .as_ref()
        .and_then(|original| original.headers.address("Return-Path"));
    if let Some((stated, shown)) = facts.mail_from.as_ref().zip(return_path)
        && !address::is_same(stated, &shown)
        && !address::is_redacted(stated)
        && !address::is_redacted(&shown)
    {
        let (stated, shown) = (text::clip(stated, 80), text::clip(&shown, 80));
        warnings.add(
            Code::MailFromContradicted,
            format!(
                "The report names the sender {stated}, but the original's Return-Path is {shown}"
            ),
        );
    }
    if let Some(domain) = facts
        .reported_domains
        .first()
        .filter(|domain| !facts.sender_domains.contains(domain))
        && facts
            .recipients
            .iter()
            .any(|recipient| address::domain_of(recipient) == *domain)
    {
        warnings.add(
            Code::ReportedDomainIsRecipient,
            format!("Reported-Domain {domain} is the recipient's, not the sender's"),
        );
    }
    for (name, date) in [
        ("report", facts.report_date),
        ("arrival", facts.arrival_date),
    ] {
        if let Some(date) =
            date.filter(|date| date.as_second() > now.as_second() + FUTURE_SLACK_SECONDS)
        {
            warnings.add(
                Code::FutureDate,
                format!("The {name} date {date} is in the future"),
            );
        }
    }
    if facts
        .arrival_date
        .zip(facts.report_date)
        .is_some_and(|(arrived, reported)| {
            arrived.as_second() > reported.as_second() + ORDER_SLACK_SECONDS
        })
    {
        warnings.add(
            Code::DatesOutOfOrder,
            "The report is dated before the message arrived",
        );
    }
    if facts
        .recipients
        .iter()
        .chain(&facts.removal_recipients)
        .any(|recipient| address::is_redacted(recipient))
    {
        warnings.add(
            Code::RedactedAddress,
            "The recipient's address is hashed or blanked; mail to it would not arrive",
        );
    }
    if facts.feedback_type.as_deref() == Some("not-spam") {
        warnings.add(
            Code::LoneNotSpam,
            "One not-spam report is a weak signal; do not act on it alone",
        );
    }
}

/// Whether a trusted server saw DMARC, DKIM or SPF pass for the reporter's own domain.
pub fn authenticate(report: &Report, options: &Options, warnings: &mut Warnings) -> Option<bool> {
    if options.trusted_servers.is_empty() {
        return None;
    }
    let reporter = address::domain_of(report.facts.reporter.as_deref().unwrap_or_default());
    let is_trusted = |server: &String| options.trusts(server);
    let results = report
        .message
        .headers
        .all("Authentication-Results")
        .take(16)
        .map(auth_results::parse);
    let vouched = results
        .filter(|results| results.server.as_ref().is_some_and(is_trusted))
        .flat_map(|results| results.verdicts)
        .any(|verdict| {
            matches!(verdict.method.as_str(), "dmarc" | "dkim" | "spf")
                && verdict.result == "pass"
                && verdict.domain().is_some_and(|domain| {
                    address::organisation(&domain) == address::organisation(&reporter)
                })
        });
    if !vouched {
        warnings.add(
            Code::Unauthenticated,
            "No trusted server saw SPF, DKIM or DMARC pass for the reporter's domain",
        );
    }
    Some(vouched)
}
