//! Writes XARF 4. A report that lacks a required value is not written, and the error names that value.

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use ring::digest;
use serde_json::{Value, json};

use super::{
    enclose::Enclosed,
    incident::{Seen, Sighting},
    uri,
    values::Mailbox,
};
use crate::{
    report::{Category, address, date, headers::Headers},
    text,
};

const VERSION: &str = "4.2.0";
const LARGEST_EVIDENCE: usize = 5 << 20;
const LONGEST_ORGANISATION: usize = 200;

pub struct Author<'a> {
    pub from: &'a Mailbox,
    /// Differs for each report, and is unguessable.
    pub unique: &'a str,
}

fn needed<T>(value: Option<T>, name: &str) -> Result<T, String> {
    value.ok_or_else(|| format!("XARF requires {name}, which is not known"))
}

pub fn of_sighting(
    category: Category,
    sighting: &Sighting,
    seen: Option<Seen>,
    author: &Author,
) -> Result<Value, String> {
    let url = || needed(sighting.url.as_deref().and_then(uri::strict), "a URL");
    let connection = |kind: &str| {
        needed(sighting.source_ip, "the source address")?;
        let first_seen = needed(seen, "the time")?.first;
        needed(sighting.source_port, "the source port")?;
        Ok::<_, String>(json!({
            "category": "connection",
            "type": kind,
            "protocol": needed(sighting.protocol.as_ref(), "the protocol")?,
            "first_seen": first_seen,
        }))
    };
    let mut own = match category {
        Category::Phishing | Category::Malware => {
            json!({"category": "content", "type": category.name(), "url": url()?})
        }
        Category::Copyright => {
            json!({"category": "copyright", "type": "copyright", "infringing_url": url()?})
        }
        Category::LoginAttack => connection("login_attack")?,
        Category::Scan => connection("port_scan")?,
        Category::Ddos => connection("ddos")?,
        other => {
            return Err(format!(
                "XARF requires details of {} that a report here does not have",
                other.name()
            ));
        }
    };
    if let Some(port) = sighting.source_port {
        own["source_port"] = json!(port);
    }
    if !sighting.log_lines.is_empty() {
        own["evidence"] = evidence(
            "text/plain",
            (sighting.log_lines.join("\n") + "\n").as_bytes(),
        )?;
    }
    Ok(document(
        own,
        &sighting.source(),
        needed(seen, "the time")?.last,
        author,
    ))
}

/// `fields` are those that the ARF report would have.
pub fn of_mail(fields: &Headers, original: &Enclosed, author: &Author) -> Result<Value, String> {
    if fields.get("Feedback-Type") != Some("abuse") {
        return Err("XARF has a type only for spam among reports about mail".into());
    }
    let source = needed(fields.get("Source-IP").and_then(address::ip), "Source-IP")?;
    let time = needed(
        fields.get("Arrival-Date").and_then(date::instant),
        "Arrival-Date",
    )?;
    let port: Option<u16> = fields.get("Source-Port").and_then(|port| port.parse().ok());
    let mut own = json!({
        "category": "messaging",
        "type": "spam",
        "protocol": "smtp",
        "source_port": needed(port.filter(|&port| port > 0), "Source-Port")?,
        "smtp_from": needed(fields.get("Original-Mail-From").and_then(address::first), "Original-Mail-From")?,
        "evidence": evidence(original.media_type, &original.bytes)?,
    });
    if let Some(recipient) = fields.get("Original-Rcpt-To").and_then(address::first) {
        own["smtp_to"] = json!(recipient);
    }
    if let Some(count) = fields
        .get("Incidents")
        .and_then(|count| count.parse::<u32>().ok())
    {
        own["description"] = json!(format!(
            "This stands for {} of the same kind.",
            text::counted(count as usize, "message")
        ));
    }
    Ok(document(own, &source.to_string(), time, author))
}

fn evidence(media_type: &str, bytes: &[u8]) -> Result<Value, String> {
    if bytes.len() > LARGEST_EVIDENCE {
        return Err("XARF takes no evidence larger than 5 MiB".into());
    }
    let hash = text::hex(digest::digest(&digest::SHA256, bytes).as_ref());
    Ok(
        json!([{"content_type": media_type, "payload": STANDARD.encode(bytes), "hash": format!("sha256:{hash}"), "size": bytes.len()}]),
    )
}

/// Puts the values that every report has before `own`.
fn document(own: Value, source: &str, time: Timestamp, author: &Author) -> Value {
    let domain = address::ascii_domain(&address::domain_of(&author.from.address));
    let organisation = text::clip(
        author.from.name.as_deref().unwrap_or(&domain),
        LONGEST_ORGANISATION,
    );
    let us = json!({"org": organisation, "contact": author.from.address, "domain": domain});
    let mut document = json!({
        "xarf_version": VERSION,
        "report_id": uuid(author.unique),
        "timestamp": time,
        "reporter": us,
        "sender": us,
        "source_identifier": source.trim_matches(['[', ']']),
    });
    for (key, value) in own.as_object().into_iter().flatten() {
        document[key] = value.clone();
    }
    document
}

/// A UUID of version 4 (RFC 9562 §5.4), whose random bits come from `unique`.
fn uuid(unique: &str) -> String {
    let mut bytes = digest::digest(&digest::SHA256, unique.as_bytes()).as_ref()[..16].to_vec();
    bytes[6] = 0x40 | (bytes[6] & 0x0f);
    bytes[8] = 0x80 | (bytes[8] & 0x3f);
    [0..4, 4..6, 6..8, 8..10, 10..16]
        .map(|group| text::hex(&bytes[group]))
        .join("-")
}
