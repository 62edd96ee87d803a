//! The facts of one XARF report. The versions name the same things differently.

use crate::{
    report::{
        address,
        category::Category,
        date,
        headers::{self, Headers},
        infer::vocabulary::refang,
        model::Report,
        warning::Code,
    },
    text,
};

const SOURCE: &[&str] = &[
    "Source",
    "Report.SourceIp",
    "Report.Source.IP",
    "source_identifier",
];
const PORT: &[&str] = &[
    "Source-Port",
    "Report.SourcePort",
    "Report.Source.Port",
    "source_port",
];
const DATE: &[&str] = &["Date", "Report.Date", "timestamp"];
/// The misspelling is fail2ban's.
const INCIDENTS: &[&str] = &["Occurrences", "Occurances"];
const REPORTER: &[&str] = &[
    "Reported-From",
    "ReporterInfo.ReporterOrgEmail",
    "reporter.contact",
];
const MAIL_FROM: &[&str] = &[
    "Report.SmtpMailFromAddress",
    "Report.FromAddress",
    "smtp_from",
];
const RECIPIENTS: &[&str] = &["Report.SmtpRcptToAddress", "Report.ToAddress", "smtp_to"];
const URL: &[&str] = &[
    "Report.SourceUrl",
    "Report.Source.URL",
    "url",
    "infringing_url",
];
const DOMAIN: &[&str] = &["Domain", "source_identifier"];
/// The type decides the category. The class that it belongs to counts only if the type is unknown.
const TYPE_THEN_CLASS: &[&str] = &[
    "Report-Type",
    "Report.ReportType",
    "type",
    "Category",
    "Report.ReportClass",
    "class",
];

/// A sibling of `blank` with these fields and their facts, and a warning for each `required` key
/// that is missing.
pub fn read(fields: Headers, required: &[&str], blank: &Report) -> Report {
    let mut report = blank.sibling();
    for key in required {
        if !has_key(&fields, key) {
            let problem = format!("The XARF report lacks its required {key}");
            report.warnings.add(Code::InvalidXarf, problem);
        }
    }
    let first = |names: &[&str]| {
        let value = names.iter().find_map(|name| fields.get(name));
        value.filter(|value| !value.is_empty())
    };
    let addresses = |names: &[&str]| first(names).map(address::list).unwrap_or_default();
    let mut types = TYPE_THEN_CLASS.iter().filter_map(|name| fields.get(name));

    let facts = &mut report.facts;
    facts.category = types
        .find_map(Category::of_xarf_type)
        .or(Some(Category::Other));
    facts.source_ip = first(SOURCE).and_then(|source| address::ip(&refang(source)));
    facts.source_port = first(PORT).and_then(|port| port.parse().ok());
    facts.arrival_date = first(DATE).and_then(date::instant);
    facts.incidents = first(INCIDENTS)
        .and_then(|count| count.parse().ok())
        .filter(|&count| count > 0);
    facts.reporter = addresses(REPORTER).pop();
    facts.mail_from = addresses(MAIL_FROM).pop();
    facts.recipients = addresses(RECIPIENTS);
    facts
        .reported_uris
        .extend(first(URL).map(|url| refang(url).into_owned()));
    let domain =
        first(DOMAIN).filter(|name| address::ip(name).is_none() && address::is_domain(name));
    facts.reported_domains.extend(domain.map(str::to_lowercase));
    facts.original_subject = first(&["subject"]).map(str::to_owned);
    facts.original_message_id = first(&["message_id"]).and_then(headers::bare_id);
    report.fields = fields;
    report
}

/// Whether `key` is there as a value, or as an object with a value in it.
fn has_key(fields: &Headers, key: &str) -> bool {
    fields.iter().any(|(name, _)| {
        let rest = text::strip_word(name, key);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    })
}
