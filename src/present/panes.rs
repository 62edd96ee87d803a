//! The three panes: the description, the decoded fields, and the original.

use jiff::ZonedDateTime;

use super::{
    age,
    document::{Document, Tone},
    local_time, size,
};
use crate::{
    index::owners::Owners,
    report::{
        Format, Report, address, auth_results,
        content::Content,
        date,
        fields::{self, Syntax},
        headers::{Headers, decode_words},
        links,
        mime::Entity,
    },
    text,
};

pub const TITLES: [&str; 3] = ["Description", "Report", "Original"];
pub const LABEL_WIDTH: usize = 12;

pub fn description(report: &Report) -> Document {
    let mut document = Document::default();
    if report.message.raw.len() != report.carrier.raw.len() {
        let cover = report
            .message
            .leaves()
            .into_iter()
            .find(|part| part.is_text())
            .map(|part| Content::of(part).text);
        document
            .lines(Tone::Plain, &cover.unwrap_or_default())
            .heading("The enclosed report says");
    }
    let mut content = report
        .description
        .as_deref()
        .map(Content::of)
        .unwrap_or_default();
    if report.facts.feedback_type.is_some() {
        content.attachments = report.attached_beside();
    }
    body(&content, &mut document);
    document.or_say("There is no description.")
}

fn body(content: &Content, document: &mut Document) {
    for attachment in &content.attachments {
        let name = attachment.name.as_deref().unwrap_or("(no name)");
        document
            .label(Tone::Label, "Attached", 9)
            .add(Tone::Warning, name);
        document.line(
            Tone::Dim,
            &format!(
                "  {}, {}",
                attachment.media_type,
                size(attachment.data.len())
            ),
        );
    }
    if !content.text.is_empty() {
        document.gap().lines(Tone::Plain, &content.text);
    }
}

/// What the third pane shows: the original, or for ordinary mail the message itself.
pub fn subject_of(report: &Report) -> Option<&Entity> {
    report.original.as_deref().or_else(|| {
        report
            .facts
            .feedback_type
            .is_none()
            .then_some(&report.message)
    })
}

/// How much of the original's header to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Header {
    #[default]
    Main,
    All,
}

pub fn original(entity: Option<&Entity>, content: &Content, header: Header) -> Document {
    let mut document = Document::default();
    match (entity, header) {
        (Some(Entity { headers, .. }), Header::Main) => {
            for name in ["From", "Reply-To", "To", "Cc", "Date", "Subject"] {
                headers.all(name).for_each(|value| {
                    _ = document
                        .label(Tone::Label, name, 9)
                        .line(Tone::Plain, &decode_words(value))
                });
            }
        }
        (Some(Entity { headers, .. }), Header::All) => {
            for (name, value) in headers.iter() {
                document
                    .label(Tone::Label, &format!("{name}:"), 2)
                    .line(Tone::Plain, &decode_words(value));
            }
        }
        (None, _) => {}
    }
    body(content, &mut document);
    document.or_say(if entity.is_some() {
        "There is nothing to show."
    } else {
        "No original is enclosed."
    })
}

fn row<'a>(document: &'a mut Document, label: &str) -> &'a mut Document {
    document.label(Tone::Label, label, LABEL_WIDTH)
}

/// Adds to `document` what all formats have in common, then whatever else the report states.
pub fn fields(
    mut document: Document,
    report: &Report,
    owners: &Owners,
    now: &ZonedDateTime,
) -> Document {
    let facts = &report.facts;
    match &facts.feedback_type {
        Some(kind) => {
            let meaning =
                fields::feedback_type(kind).map_or("not a registered type", |known| known.meaning);
            row(&mut document, "Type")
                .add(Tone::Accent, kind)
                .line(Tone::Plain, &format!(": {meaning}"));
        }
        None => {
            _ = row(&mut document, "Kind")
                .add(Tone::Accent, report.kind)
                .line(Tone::Plain, ": not a feedback report")
        }
    }
    let mut fact = |label: &str, key: &str, values: &mut dyn Iterator<Item = String>| {
        for value in values {
            row(&mut document, label).add(Tone::Plain, &value);
            if let Some(source) = facts.derived_from(key) {
                document.add(Tone::Dim, &format!("  derived from {source}"));
            }
            document.end_line();
        }
    };
    let when = |instant| format!("{} ({})", local_time(instant, now), age(instant, now));
    let port = facts
        .source_port
        .map(|port| format!(" port {port}"))
        .unwrap_or_default();
    let owner = owners.of(report).map(|owner| {
        format!(
            "yes, by {}{}",
            owner.by,
            owner
                .customer
                .map(|customer| format!(": {customer}"))
                .unwrap_or_default()
        )
    });
    let not_ours =
        (owners.is_configured() && facts.feedback_type.is_some()).then(|| "no".to_owned());
    fact(
        "Source IP",
        "source_ip",
        &mut facts.source_ip.iter().map(|ip| format!("{ip}{port}")),
    );
    fact("Ours", "", &mut owner.or(not_ours).into_iter());
    fact(
        "Arrived",
        "arrival_date",
        &mut facts.arrival_date.into_iter().map(when),
    );
    fact(
        "Mail from",
        "mail_from",
        &mut facts.mail_from.iter().cloned(),
    );
    fact(
        "Recipient",
        "recipients",
        &mut facts.recipients.iter().cloned(),
    );
    fact(
        "Remove",
        "removal_recipients",
        &mut facts.removal_recipients.iter().cloned(),
    );
    fact(
        "Domain",
        "",
        &mut facts
            .reported_domains
            .iter()
            .map(|domain| address::ascii_domain(domain)),
    );
    fact(
        "URI",
        "",
        &mut facts.reported_uris.iter().map(|uri| links::defang(uri)),
    );
    fact(
        "Incidents",
        "",
        &mut facts.incidents.iter().map(u32::to_string),
    );
    stated(&report.fields, Some(report), now, &mut document);
    for (index, further) in report.further.iter().enumerate() {
        document.heading(&format!(
            "Report {} of {}",
            index + 2,
            report.further.len() + 1
        ));
        stated(further, None, now, &mut document);
    }
    envelope(report, now, &mut document);
    document
}

/// Whether the rows above already show all that this field says.
fn is_shown_as_fact(report: &Report, name: &str, syntax: Syntax, value: &str) -> bool {
    let is_only = report.fields.all(name).nth(1).is_none()
        || fields::find(name).is_some_and(|field| field.count == fields::Count::Many);
    let is_usable = syntax
        .check(value)
        .err()
        .is_none_or(|(code, _)| code.severity() == crate::report::warning::Severity::Note);
    let is_fact = match name {
        "Feedback-Type" => true,
        _ if report.format != Format::Arf => false,
        "Source-Port" => report.facts.source_ip.is_some(),
        "Received-Date" => !report.fields.has("Arrival-Date"),
        "Original-Mail-From" | "Original-Rcpt-To" | "Removal-Recipient" => {
            !address::list(value).is_empty()
        }
        _ => [
            "Source-IP",
            "Arrival-Date",
            "Reported-Domain",
            "Reported-URI",
            "Incidents",
        ]
        .contains(&name),
    };
    is_fact && is_usable && is_only
}

fn stated(
    found: &Headers,
    summarised: Option<&Report>,
    now: &ZonedDateTime,
    document: &mut Document,
) {
    // Beyond this, a hostile report is shown field by field with no effort to avoid repeats.
    const MOST_COMPARED: usize = 200;
    for (index, (name, value)) in found.iter().enumerate() {
        let Some(field) = fields::find(name) else {
            document
                .label(Tone::Dim, name, LABEL_WIDTH)
                .line(Tone::Plain, &decode_words(value));
            continue;
        };
        if index < MOST_COMPARED
            && summarised
                .is_some_and(|report| is_shown_as_fact(report, field.name, field.syntax, value))
        {
            continue;
        }
        if field.syntax == Syntax::AuthResults && verdicts(value, document) {
            continue;
        }
        let decoded = match field.syntax {
            Syntax::Date => date::instant(value).map(|instant| local_time(instant, now)),
            Syntax::Uri => Some(links::defang(value)),
            Syntax::OneOf(_) => fields::meaning(&address::without_comments(value).to_lowercase())
                .map(|meaning| format!("{value}: {meaning}")),
            Syntax::Base64 => mail_parser::decoders::base64::base64_decode(value.as_bytes())
                .map(|bytes| text::decode(&bytes, None).into_owned()),
            _ => None,
        };
        row(document, field.label).line(Tone::Plain, decoded.as_deref().unwrap_or(value));
    }
}

/// One row for each method. Says whether there was any.
fn verdicts(value: &str, document: &mut Document) -> bool {
    let results = auth_results::parse(value);
    for (index, verdict) in results.verdicts.iter().enumerate() {
        let tone = match verdict.result.as_str() {
            "pass" => Tone::Good,
            "fail" | "hardfail" | "permerror" => Tone::Error,
            _ => Tone::Warning,
        };
        row(document, if index == 0 { "Auth" } else { "" })
            .add(Tone::Plain, &format!("{} ", verdict.method))
            .add(tone, &verdict.result);
        document.line(
            Tone::Dim,
            &verdict
                .domain()
                .map(|domain| format!("  {domain}"))
                .unwrap_or_default(),
        );
    }
    if let Some(server) = results.server.filter(|_| !results.verdicts.is_empty()) {
        row(document, "").line(Tone::Dim, &format!("checked by {server}"));
    }
    !results.verdicts.is_empty()
}

/// Who sent the report, when, and as what.
fn envelope(report: &Report, now: &ZonedDateTime, document: &mut Document) {
    let headers = &report.carrier.headers;
    document.gap();
    if let Some(from) = headers
        .text("From")
        .or_else(|| report.facts.reporter.clone())
    {
        row(document, "From").line(Tone::Plain, &from);
    }
    // On a row of its own, which nothing in the From field can imitate.
    match report.authenticated {
        Some(true) => row(document, "Reporter").line(Tone::Good, "authenticated"),
        Some(false) => row(document, "Reporter").line(Tone::Warning, "not authenticated"),
        None => document,
    };
    let sent = report
        .facts
        .report_date
        .map(|instant| local_time(instant, now));
    let format = report
        .facts
        .feedback_type
        .as_ref()
        .map(|_| report.kind.to_owned());
    for (label, value) in [
        ("To", headers.text("To")),
        ("Sent", sent),
        ("Subject", report.facts.subject.clone()),
        ("Format", format),
    ] {
        value.inspect(|value| _ = row(document, label).line(Tone::Plain, value));
    }
}
