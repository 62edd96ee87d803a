//! What an analyst should know before acting: contradictions, odd dates, redaction and authenticity.

use jiff::Timestamp;

use crate::{
    report::{
        address, auth_results,
        event::LONGEST_PLAUSIBLE_DELAY,
        model::{Facts, Report},
        options::Options,
        received,
        trace::Origin,
        warning::{Code, Warnings},
    },
    text,
};

/// Clocks drift and zones are misconfigured; less than this is not worth a word.
const FUTURE_SLACK_SECONDS: i64 = 24 * 3600;
const ORDER_SLACK_SECONDS: i64 = 3600;
const MOST_AUTH_RESULTS: usize = 16;

pub fn check(report: &Report, origin: Option<&Origin>, now: Timestamp, warnings: &mut Warnings) {
    let facts = &report.facts;
    check_stated_source(facts, origin, warnings);
    check_mail_from(report, warnings);
    check_reported_domain(facts, warnings);
    check_dates(facts, now, warnings);
    check_delay(report, now, warnings);
    let mut recipients = facts.recipients.iter().chain(&facts.removal_recipients);
    if recipients.any(|recipient| address::is_redacted(recipient)) {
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

fn check_stated_source(facts: &Facts, origin: Option<&Origin>, warnings: &mut Warnings) {
    let Some(ip) = facts.source_ip else {
        return;
    };
    if facts.derived_from("source_ip").is_some() {
        return;
    }
    if address::is_private(ip) {
        let problem = format!("The source IP {ip} is private and identifies no sender");
        warnings.add(Code::PrivateSourceIp, problem);
    } else if let Some(origin) = origin
        && !origin.peers.contains(&ip)
        && let Some((shown, "Received")) = origin.source_ip
    {
        warnings.add(
            Code::SourceIpContradicted,
            format!("The report names {ip}, but the original's Received lines show {shown}"),
        );
    }
}

fn check_mail_from(report: &Report, warnings: &mut Warnings) {
    if let Some(stated) = &report.facts.mail_from
        && let Some(original) = &report.original
        && let Some(shown) = original.headers.address("Return-Path")
        && !address::is_same(stated, &shown)
        && !address::is_redacted(stated)
        && !address::is_redacted(&shown)
    {
        let problem = format!(
            "The report names the sender {}, but the original's Return-Path is {}",
            text::clip(stated, 80),
            text::clip(&shown, 80)
        );
        warnings.add(Code::MailFromContradicted, problem);
    }
}

fn check_reported_domain(facts: &Facts, warnings: &mut Warnings) {
    let Some(domain) = facts.reported_domains.first() else {
        return;
    };
    let is_there = |recipient: &String| address::domain_of(recipient) == *domain;
    if !facts.sender_domains.contains(domain) && facts.recipients.iter().any(is_there) {
        warnings.add(
            Code::ReportedDomainIsRecipient,
            format!("Reported-Domain {domain} is the recipient's, not the sender's"),
        );
    }
}

fn check_dates(facts: &Facts, now: Timestamp, warnings: &mut Warnings) {
    for (name, date) in [
        ("report", facts.report_date),
        ("arrival", facts.arrival_date),
    ] {
        if let Some(date) = date
            && date.as_second() > now.as_second() + FUTURE_SLACK_SECONDS
        {
            warnings.add(
                Code::FutureDate,
                format!("The {name} date {date} is in the future"),
            );
        }
    }
    if let Some(arrived) = facts.arrival_date
        && let Some(reported) = facts.report_date
        && arrived.as_second() > reported.as_second() + ORDER_SLACK_SECONDS
    {
        warnings.add(
            Code::DatesOutOfOrder,
            "The report is dated before the message arrived",
        );
    }
}

/// A report about an old mail is in order. Either way the case goes by the report's date, and the analyst should know.
fn check_delay(report: &Report, now: Timestamp, warnings: &mut Warnings) {
    /// A clock that was never set says 1970, or thereabouts.
    const EARLIEST_REAL_DATE: Timestamp = Timestamp::constant(631_152_000, 0);
    let (Some(arrived), Some(reported)) = (report.facts.arrival_date, report.facts.report_date)
    else {
        return;
    };
    if reported.min(now).duration_since(arrived) <= LONGEST_PLAUSIBLE_DELAY {
        return;
    }
    let stamps = report
        .original
        .iter()
        .flat_map(|original| original.headers.all("Received"));
    let agrees = |stamped: Timestamp| {
        stamped.duration_since(arrived).abs().as_secs() <= FUTURE_SLACK_SECONDS
    };
    let words = format!("The incident is dated {arrived}, long before the report");
    if arrived > EARLIEST_REAL_DATE && stamps.filter_map(received::date).any(agrees) {
        warnings.add(Code::OldIncident, words);
    } else {
        warnings.add(
            Code::OldArrivalDate,
            format!("{words}; a clock may be wrong"),
        );
    }
}

/// Whether a trusted server saw DMARC, DKIM or SPF pass for the reporter's own domain.
pub fn authenticate(report: &Report, options: &Options, warnings: &mut Warnings) -> Option<bool> {
    if options.trusted_servers.is_empty() {
        return None;
    }
    let reporter = address::domain_of(report.facts.reporter.as_deref().unwrap_or_default());
    let stamps = report.message.headers.all("Authentication-Results");
    for stamp in stamps.take(MOST_AUTH_RESULTS) {
        let results = auth_results::parse(stamp);
        let is_trusted = results
            .server
            .as_ref()
            .is_some_and(|server| options.trusts(server));
        if is_trusted
            && results
                .verdicts
                .iter()
                .any(|verdict| vouches_for(verdict, &reporter))
        {
            return Some(true);
        }
    }
    warnings.add(
        Code::Unauthenticated,
        "No trusted server saw SPF, DKIM or DMARC pass for the reporter's domain",
    );
    Some(false)
}

fn vouches_for(verdict: &auth_results::Verdict, domain: &str) -> bool {
    let is_aligned =
        |checked: String| address::organisation(&checked) == address::organisation(domain);
    matches!(verdict.method.as_str(), "dmarc" | "dkim" | "spf")
        && verdict.result == "pass"
        && verdict.domain().is_some_and(is_aligned)
}
