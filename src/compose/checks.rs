//! Named checks before a message leaves (RFC 6650 §5).

use super::{
    archives,
    case_mail::Party,
    composed::Composed,
    draft::{Draft, Item, Purpose},
    incident::Incident,
};
use crate::address_hash::AddressHash;
use crate::{
    report::{Format, Report, address, auth_results, fields, headers::Headers},
    sorting::Sorting,
    text,
};

/// How much a check asks of the operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The message is not sent.
    Block,
    /// Something may be wrong, and the operator should read it.
    Warning,
    /// It is routine, and said only so that nothing happens unseen.
    Routine,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub name: &'static str,
    pub level: Level,
    pub message: String,
}

/// What the checks need to know about the desk.
#[derive(Default)]
pub struct DeskFacts {
    /// The do-not-report list: addresses and domains.
    pub blocked: Vec<String>,
    pub earlier_reports: Vec<EarlierReport>,
    /// The domain that outgoing mail is signed for, if DKIM is configured.
    pub signing_domain: Option<String>,
}

/// A message about the same original that was sent before, or waits to be.
pub struct EarlierReport {
    pub recipient: String,
    /// In words for the operator.
    pub when: String,
}

/// Why `recipient` must not be written to, if an entry of the do-not-report list covers it.
pub fn blocked_reason(recipient: &str, blocked: &[String]) -> Option<String> {
    let domain = comparable_domain(recipient);
    let entry = blocked.iter().find(|entry| {
        if let Some(hash) = AddressHash::in_place_of_address(entry) {
            hash.is_of(recipient)
        } else if entry.contains('@') {
            address::is_same(entry, recipient)
        } else {
            address::is_within(&domain, &comparable_domain(entry))
        }
    })?;
    Some(format!(
        "{recipient} is on the do-not-report list ({entry})"
    ))
}

/// The checks that have something to say, the gravest first.
pub fn run(draft: &Draft, composed: &Composed, original: &Report, desk: &DeskFacts) -> Vec<Check> {
    let mut checker = Checker {
        draft,
        composed,
        original,
        desk,
        checks: Vec::new(),
    };
    for recipient in &composed.recipients {
        if draft.party() != Some(Party::Reporter) {
            checker.check_history(recipient);
        }
        if draft.purpose == Purpose::Report {
            checker.check_spf(recipient);
            checker.check_cfbl_signature(recipient);
        }
    }
    if let Some(reason) = &composed.why_no_xarf {
        let (level, instead) = match draft.incident() {
            Some(_) if draft.as_xarf.is_none() => (Level::Routine, "the letter goes alone"),
            Some(_) => (Level::Warning, "the letter goes alone"),
            None => (Level::Warning, "it goes as ARF"),
        };
        checker.add(level, "no-xarf", format!("{reason}, so {instead}"));
    }
    if let Some(incident) = draft.incident() {
        checker.check_incident(incident);
    } else if draft.purpose == Purpose::Report {
        checker.check_kind_of_original();
        checker.check_recommended_fields();
        checker.check_opt_out();
    }
    for change in &composed.changes {
        checker.add(Level::Routine, "evidence-changed", change);
    }
    for omission in draft.case_mail().iter().flat_map(|mail| &mail.omissions) {
        checker.add(Level::Warning, "left-out", omission);
    }
    for item in &draft.items {
        checker.check_screening(item);
    }
    if matches!(
        draft.purpose,
        Purpose::Notice | Purpose::Forward | Purpose::Message
    ) {
        checker.check_remaining_addresses();
    } else if draft.redact {
        checker.check_redaction();
        checker.check_remaining_addresses();
        checker.check_archives();
    }
    checker.checks.order_by(|check| check.level);
    checker.checks
}

struct Checker<'a> {
    draft: &'a Draft,
    composed: &'a Composed,
    original: &'a Report,
    desk: &'a DeskFacts,
    checks: Vec<Check>,
}

impl Checker<'_> {
    fn add(&mut self, level: Level, name: &'static str, message: impl Into<String>) {
        self.checks.push(Check {
            name,
            level,
            message: message.into(),
        });
    }

    fn check_incident(&mut self, incident: &Incident) {
        for remark in &incident.remarks {
            self.add(Level::Warning, "left-out", remark);
        }
        if incident.time.trim().is_empty()
            && incident
                .sightings
                .iter()
                .any(|sighting| sighting.last.is_none())
        {
            self.add(
                Level::Warning,
                "missing-recommended",
                "No time is known, and an address may have changed hands since",
            );
        }
    }

    fn check_screening(&mut self, item: &Item) {
        if self.draft.purpose == Purpose::Forward && !self.draft.redact {
            let message = "Redact is off: the mail goes as it is, with the complainant's name and words and every \
                           attachment";
            self.add(Level::Warning, "not-redacted", message);
        } else if let Some(screening) = &item.screening {
            for warning in &screening.warnings {
                self.add(Level::Warning, "what-goes", warning);
            }
        } else if item.notice().is_some() {
            let message = "An earlier release drafted this notice, and kept less from the customer. Read all of it, or \
                           discard it and write it anew";
            self.add(Level::Warning, "drafted-earlier", message);
        }
    }

    fn check_history(&mut self, recipient: &str) {
        if let Some(reason) = blocked_reason(recipient, &self.desk.blocked) {
            self.add(Level::Block, "do-not-report", reason);
        }
        let mut earlier_reports = self.desk.earlier_reports.iter();
        if let Some(earlier) =
            earlier_reports.find(|earlier| address::is_same(&earlier.recipient, recipient))
        {
            let when = &earlier.when;
            let message = format!("This was already reported to {recipient} ({when})");
            self.add(Level::Warning, "already-reported", message);
        }
    }

    fn check_spf(&mut self, recipient: &str) {
        if failed_spf(&self.original.message.headers, recipient) {
            let message = format!(
                "SPF did not pass for the domain of {recipient}, which may be forged (RFC 6650 §5.2)"
            );
            self.add(Level::Warning, "spf-failed", message);
        }
    }

    fn check_cfbl_signature(&mut self, recipient: &str) {
        let fields = self.original.message.headers.all("CFBL-Address");
        let mut cfbl_addresses = fields.flat_map(address::list);
        if !cfbl_addresses.any(|cfbl| address::is_same(&cfbl, recipient)) {
            return;
        }
        let from_domain = comparable_domain(&self.composed.sender);
        let problem = match &self.desk.signing_domain {
            None => "no [dkim] section is configured".to_owned(),
            Some(domain) if address::is_within(&from_domain, &comparable_domain(domain)) => return,
            Some(domain) => format!("[dkim] signs for {domain}"),
        };
        let message = format!(
            "{recipient} is a CFBL-Address and must ignore a report that is not signed for {from_domain} \
             (RFC 9477 §3.5), but {problem}"
        );
        self.add(Level::Warning, "cfbl-unsigned", message);
    }

    fn check_kind_of_original(&mut self) {
        if self.original.format == Format::Bounce {
            let message = "The original is a bounce; the spam, if any, is inside it";
            self.add(Level::Warning, "original-is-bounce", message);
        } else if self.original.facts.feedback_type.is_some() {
            let message = format!(
                "The original is itself a complaint ({}); reporting it can start a loop",
                self.original.kind
            );
            self.add(Level::Warning, "original-is-report", message);
        }
    }

    fn check_recommended_fields(&mut self) {
        let mut missing = vec![
            "Source-IP",
            "Arrival-Date",
            "Original-Mail-From",
            "Original-Rcpt-To",
        ];
        if fields::is_opt_out(&self.draft.feedback_type) {
            missing.push("Removal-Recipient");
        }
        for item in &self.draft.items {
            missing.retain(|name| item.field(name).trim().is_empty());
        }
        if !missing.is_empty() {
            let names = missing.join(", ");
            let message = format!("Recommended but empty: {names} (RFC 6650 §5.4)");
            self.add(Level::Warning, "missing-recommended", message);
        }
    }

    fn check_opt_out(&mut self) {
        let feedback_type = &self.draft.feedback_type;
        if !fields::is_opt_out(feedback_type) {
            return;
        }
        let message = format!(
            "{feedback_type} comes from draft -01 and is not registered with IANA; some receivers ignore it"
        );
        self.add(Level::Routine, "unregistered-type", message);
        if self.draft.redact {
            let message = "The address to remove is redacted, so the sender may not find it";
            self.add(Level::Warning, "redacted-opt-out", message);
        }
    }

    fn check_redaction(&mut self) {
        let items = self.draft.items.iter();
        let typed = items.flat_map(|item| item.field("Original-Rcpt-To").split([' ', ',']));
        let mut hidden = typed.flat_map(address::list);
        if hidden.any(|hidden| address::is_same(&hidden, &self.composed.sender)) {
            let message = "From is the very address that redaction hides; send from another";
            self.add(Level::Warning, "sender-not-redacted", message);
        }
        if self.composed.tokens.is_empty() {
            let message =
                "No recipient was found in the message, so no address or name is redacted";
            self.add(Level::Warning, "nothing-redacted", message);
        }
    }

    fn check_archives(&mut self) {
        const MOST_NAMED: usize = 10;
        let mut names = archives::going_out(self.draft, &self.original.message);
        if names.len() > MOST_NAMED {
            let further = names.split_off(MOST_NAMED).len();
            names.push(format!("and {further} more"));
        }
        if !names.is_empty() {
            let list = names.join(", ");
            let message = format!("Not redacted inside, and may name people: {list}");
            self.add(Level::Warning, "archive-not-redacted", message);
        }
    }

    fn check_remaining_addresses(&mut self) {
        let mut expected = Vec::new();
        let mut unexpected = Vec::new();
        for remaining in &self.composed.remaining {
            if remaining.is_expected {
                expected.push(remaining.address.as_str());
            } else {
                unexpected.push(remaining.address.as_str());
            }
        }
        if !unexpected.is_empty() {
            let list = unexpected.join(", ");
            let message = format!("Not redacted, and perhaps a person's: {list}");
            self.add(Level::Warning, "addresses-remain", message);
        }
        if !expected.is_empty() {
            let list = expected.join(", ");
            let message = format!("Not redacted, as the sender's or a desk's: {list}");
            self.add(Level::Routine, "sender-addresses-remain", message);
        }
    }
}

/// The domain of an address, or a bare domain, as lower-case A-labels. Both spellings of an IDN give the same.
fn comparable_domain(address_or_domain: &str) -> String {
    address::ascii_domain(&address::domain_of(address_or_domain))
}

fn is_same_organisation(one: &str, other: &str) -> bool {
    address::organisation(&comparable_domain(one))
        == address::organisation(&comparable_domain(other))
}

const SPF_FAILURES: [&str; 5] = ["fail", "hardfail", "softfail", "temperror", "permerror"];

/// Whether SPF failed for the recipient's domain, with no DKIM signature of that domain to vouch for it.
fn failed_spf(headers: &Headers, recipient: &str) -> bool {
    const MOST_FIELDS: usize = 8;
    let mut has_failed = failed_sender_in_received_spf(headers)
        .is_some_and(|sender| is_same_organisation(&sender, recipient));
    for value in headers.all("Authentication-Results").take(MOST_FIELDS) {
        for verdict in auth_results::parse(value).verdicts {
            let domain = verdict.domain();
            if !domain.is_some_and(|domain| is_same_organisation(&domain, recipient)) {
                continue;
            }
            if verdict.method == "dkim" && verdict.result == "pass" {
                return false;
            }
            if verdict.method == "spf" && SPF_FAILURES.contains(&verdict.result.as_str()) {
                has_failed = true;
            }
        }
    }
    has_failed
}

/// The envelope sender, if the Received-SPF field says that it failed (RFC 7208 §9.1).
fn failed_sender_in_received_spf(headers: &Headers) -> Option<String> {
    let value = headers.get("Received-SPF")?;
    let mut failures = SPF_FAILURES.iter();
    if !failures.any(|failure| text::strip_word(value, failure).is_some()) {
        return None;
    }
    text::after_word(value, "envelope-from=")
        .and_then(address::first)
        .or_else(|| headers.address("Return-Path"))
}
