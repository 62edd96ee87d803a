//! Assembles the message: a strict RFC 5965 report, a forward, or a reply.

use std::{collections::BTreeMap, sync::Arc};

use jiff::Timestamp;
use mail_builder::{
    MessageBuilder,
    headers::{address::Address, content_type::ContentType},
    mime::MimePart,
};

use super::{
    Draft, Enclosure, Error, Item, Purpose,
    enclose::{Enclosed, enclose},
    redaction::{self, Content, RemainingAddress},
    rewrite, template,
    values::{self, Mailbox},
};
use crate::{
    report::{
        Options, Report, address, auth_results, fields,
        headers::{Headers, bare_id},
        limits, links,
        warning::Code,
    },
    text,
};

pub struct Settings<'a> {
    /// Users' own templates, by type.
    pub templates: &'a BTreeMap<String, String>,
    pub redaction_key: &'a [u8],
    pub now: Timestamp,
    /// Unique and unguessable. It goes into the Message-ID and the MIME boundary.
    pub id: &'a str,
}

#[derive(Clone, Debug)]
pub struct Composed {
    /// With CRLF line ends.
    pub bytes: Vec<u8>,
    pub sender: String,
    pub recipients: Vec<String>,
    pub subject: String,
    /// What was done to the evidence, a sentence each. Part 1 says the same.
    pub changes: Vec<String>,
    /// The tokens that stand for redacted addresses.
    pub tokens: Vec<String>,
    /// The addresses that redaction has left in the message. Without redaction none are listed.
    pub remaining: Vec<RemainingAddress>,
}

/// Builds the message for a draft of one item (see [`Draft::single`]). Also gives the original, read.
pub fn build(draft: &Draft, settings: &Settings) -> Result<(Composed, Report), Error> {
    let item = draft.items.first().ok_or(Error::NoHeader)?;
    let read = Report::read(item.original.clone(), &Options::default(), settings.now);
    let mut composed = assemble(draft, item, &read, settings, &[])?;
    if draft.redact_remaining && !composed.remaining.is_empty() {
        composed = assemble(draft, item, &read, settings, &composed.remaining)?;
    }
    Ok((composed, read))
}

fn assemble(
    draft: &Draft,
    item: &Item,
    read: &Report,
    settings: &Settings,
    also_hidden: &[RemainingAddress],
) -> Result<Composed, Error> {
    let invalid = |field: &'static str| move |problem| Error::Value { field, problem };
    let from = values::mailbox(&draft.from).map_err(invalid("From"))?;
    let to = values::mailboxes(&draft.to).map_err(invalid("To"))?;
    let mut content = Content {
        original: Arc::clone(&read.message),
        fields: stated_fields(draft, item)?,
        note: draft.note.clone(),
    };
    let mut changes = check_original(draft, read)?;

    let mut redaction = None;
    if draft.redact {
        let done = redaction::redact(draft, read, &content, settings.redaction_key, also_hidden)?;
        content = done.content.clone();
        changes.extend_from_slice(&done.changes);
        redaction = Some(done);
    }
    let Content {
        original,
        fields: stated,
        note,
    } = content;
    let enclosed = (draft.purpose != Purpose::Reply)
        .then(|| enclose(&original, draft.enclosure, &mut changes))
        .transpose()?;
    let about = if draft.purpose == Purpose::Reply {
        &read.carrier
    } else {
        &original
    };
    let topic = text::clip(
        &about.headers.text("Subject").unwrap_or_default(),
        limits::VALUE_BYTES,
    )
    .replace(char::is_control, " ");
    let subject = match draft.purpose {
        Purpose::Reply if text::strip_word(&topic, "re:").is_some() => topic.clone(),
        Purpose::Reply => format!("Re: {topic}"),
        _ => format!("FW: {topic}"),
    };
    let subject = subject.trim_end().to_owned();

    let first = |name: &str| {
        stated
            .get(name)
            .unwrap_or_default()
            .trim_start_matches("IPv6:")
    };
    let (facts, told, topic) = (
        facts(draft, &stated, &about.headers),
        changes.join("\n"),
        text::safe(&topic),
    );
    let placeholders = [
        ("note", note.trim()),
        ("facts", &facts),
        ("changes", &told),
        ("from", &from.address),
        ("type", &draft.feedback_type),
        ("subject", &topic),
        ("source_ip", first("Source-IP")),
        ("arrival_date", first("Arrival-Date")),
        ("domain", first("Reported-Domain")),
    ];
    let name = if draft.purpose == Purpose::Report {
        &draft.feedback_type
    } else {
        draft.purpose.name()
    };
    let description = template::fill(name, settings.templates, &placeholders)?;

    let named =
        |mailbox: &Mailbox| Address::new_address(mailbox.name.clone(), mailbox.address.clone());
    let mut message = MessageBuilder::new()
        .from(named(&from))
        .to(Address::new_list(to.iter().map(named).collect()))
        .subject(subject.clone())
        .date(settings.now.as_second())
        .message_id(format!(
            "{}@{}",
            settings.id,
            address::domain_of(&from.address)
        ))
        .body(body(
            draft.purpose,
            &description,
            &stated,
            enclosed,
            settings.id,
        ));
    if let Some(ids) = thread(&about.headers).filter(|_| draft.purpose == Purpose::Reply) {
        message = message
            .in_reply_to(ids[ids.len() - 1].clone())
            .references(ids);
    }
    let mut bytes = Vec::new();
    message.serialize(&mut bytes);
    let mut composed = Composed {
        bytes,
        sender: from.address,
        recipients: to.into_iter().map(|mailbox| mailbox.address).collect(),
        subject,
        changes,
        tokens: Vec::new(),
        remaining: Vec::new(),
    };
    if let Some(redaction) = redaction {
        let mut envelope = composed.recipients.clone();
        envelope.push(composed.sender.clone());
        composed.remaining = redaction.remaining_in(&composed.bytes, &envelope);
        composed.tokens = redaction.tokens;
    }
    Ok(composed)
}

fn stated_fields(draft: &Draft, item: &Item) -> Result<Headers, Error> {
    let kind = draft.feedback_type.as_str();
    if draft.purpose == Purpose::Report
        && !fields::COMPOSABLE.iter().any(|known| known.name == kind)
    {
        return Err(Error::Value {
            field: "Feedback-Type",
            problem: format!("`{kind}` is not a type that can be composed"),
        });
    }
    let mut stated = Headers::default();
    stated.push("Feedback-Type", kind);
    stated.push("Version", "1");
    for field in fields::EDITABLE
        .iter()
        .filter(|field| field.name != "Removal-Recipient" || fields::is_opt_out(kind))
    {
        let lines =
            values::field(field, item.field(field.name)).map_err(|problem| Error::Value {
                field: field.name,
                problem,
            })?;
        lines
            .iter()
            .for_each(|value| stated.push(field.name, value));
    }
    // The grammar puts the required fields first (RFC 5965 §3.5).
    let mut ordered: Vec<_> = stated.iter().collect();
    ordered.sort_by_key(|(name, _)| {
        ["Feedback-Type", "User-Agent", "Version"]
            .iter()
            .position(|first| first == name)
            .unwrap_or(3)
    });
    Ok(ordered.into_iter().collect())
}

/// Refuses an original that cannot be sent as asked, and says what reading it has changed.
fn check_original(draft: &Draft, read: &Report) -> Result<Vec<String>, Error> {
    if read.message.headers.is_empty() {
        return Err(Error::NoHeader);
    } else if draft.purpose == Purpose::Reply || draft.enclosure == Enclosure::HeadersOnly {
        return Ok(Vec::new());
    } else if draft
        .items
        .iter()
        .any(|item| item.original.len() > limits::MESSAGE_BYTES)
    {
        return Err(Error::Unsendable("is larger than 64 MiB".into()));
    } else if draft.redact && read.warnings.has(Code::LimitExceeded) {
        return Err(Error::Unsendable(
            "is too complex to be redacted in full".into(),
        ));
    }
    Ok(read
        .warnings
        .has(Code::BareCr)
        .then(|| "We turned bare CRs in the original into line ends.".to_owned())
        .into_iter()
        .collect())
}

/// Enough to act on without the other parts (RFC 6650 §5.4).
fn facts(draft: &Draft, stated: &Headers, original: &Headers) -> String {
    let is_told = |name: &str| match draft.purpose {
        Purpose::Report => !["Feedback-Type", "Version", "User-Agent"].contains(&name),
        Purpose::Forward | Purpose::Reply => {
            ["Source-IP", "Arrival-Date", "Original-Mail-From"].contains(&name)
        }
    };
    let mut rows = Vec::new();
    for (name, value) in stated.iter().filter(|(name, _)| is_told(name)) {
        let value = match name {
            "Reported-URI" => links::defang(value),
            "Authentication-Results" => verdicts(value).unwrap_or_else(|| value.to_owned()),
            _ => value.trim_start_matches("IPv6:").to_owned(),
        };
        rows.push((fields::find(name).map_or(name, |field| field.label), value));
    }
    if draft.purpose == Purpose::Report {
        rows.extend(
            ["From", "Subject", "Message-ID"]
                .into_iter()
                .filter_map(|name| Some((name, original.text(name)?))),
        );
    }
    rows.iter()
        .map(|(label, value)| {
            format!(
                "  {:<12} {}\n",
                format!("{label}:"),
                text::safe(text::clip(value, 900))
            )
        })
        .collect()
}

/// `spf pass, dkim fail`, if the field has any verdict.
fn verdicts(value: &str) -> Option<String> {
    let verdicts = auth_results::parse(value).verdicts;
    let told: Vec<_> = verdicts
        .iter()
        .map(|verdict| format!("{} {}", verdict.method, verdict.result))
        .collect();
    (!told.is_empty()).then(|| told.join(", "))
}

fn body(
    purpose: Purpose,
    description: &str,
    stated: &Headers,
    enclosed: Option<Enclosed>,
    id: &str,
) -> MimePart<'static> {
    let description =
        String::from_utf8_lossy(&rewrite::to_crlf(description.as_bytes())).replace('\0', "");
    let mut parts = vec![MimePart::new("text/plain", description)];
    let Some(enclosed) = enclosed else {
        return parts.remove(0);
    };
    let mut container = ContentType::new("multipart/mixed");
    // Bytes with an explicit transfer encoding are written untouched; left alone, the builder would use base64.
    if purpose == Purpose::Report {
        container =
            ContentType::new("multipart/report").attribute("report-type", "feedback-report");
        let line = |(name, value)| rewrite::field(name, value);
        parts.push(
            MimePart::new(
                "message/feedback-report",
                stated.iter().flat_map(line).collect::<Vec<u8>>(),
            )
            .transfer_encoding("7bit"),
        );
    }
    parts.push(
        MimePart::new(enclosed.media_type, enclosed.bytes)
            .transfer_encoding(enclosed.transfer_encoding)
            .inline(),
    );
    let whole = MimePart::new(container.attribute("boundary", format!("=_{id}")), parts);
    if enclosed.transfer_encoding == "8bit" {
        whole.transfer_encoding("8bit")
    } else {
        whole
    }
}

/// The ids for References, ending with the message's own. Ids that are not plain are left out.
fn thread(headers: &Headers) -> Option<Vec<String>> {
    let is_plain = |id: &String| {
        id.len() < 250
            && id
                .bytes()
                .all(|byte| byte.is_ascii_graphic() && !b"<>".contains(&byte))
    };
    let own = headers.message_id().filter(is_plain)?;
    let earlier = headers
        .get("References")
        .unwrap_or_default()
        .split_whitespace()
        .filter_map(bare_id)
        .filter(is_plain);
    Some(earlier.take(20).chain([own]).collect())
}
