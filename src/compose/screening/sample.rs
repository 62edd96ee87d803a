//! Writes a reported mail anew for its sender's provider to pass on: its header, its text, and a list of its files.

use std::{
    collections::HashSet,
    net::IpAddr,
    sync::{Arc, LazyLock},
};

use regex::Regex;

use super::{
    WITHHELD,
    concealer::Concealer,
    echoes,
    hosts::{self, HIDDEN_DOMAIN},
    links::{self, Ids},
    pattern, personal,
};
use crate::{
    compose::{
        evidence::Sample,
        redaction::{encoded_field, mailboxes},
        wire,
    },
    report::{
        Event, Extent,
        content::{Attachment, Content},
        headers::{self, decode_words},
        mime::{Encoding, Entity},
        trace,
        warning::Code,
    },
    text,
};

const LONGEST_TEXT: usize = 64 << 10;
const MOST_FIELDS: usize = 200;
const LONGEST_FIELD: usize = 4096;
const MOST_FILES_LISTED: usize = 50;
const ADDRESSEE_FIELDS: [&str; 5] = ["to", "cc", "bcc", "resent-to", "resent-cc"];

/// The fields that a mail can have. Below a pasted header, the complainant may go on with lines such as `Phone:`.
static MAIL_FIELD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        "^(?:(?:x|list|arc|resent|dkim|cfbl|received|feedback|authentication)-.*|received|return-path|delivered-to|envelope-to\
         |from|sender|reply-to|to|cc|date|sent|subject|message-id|in-reply-to|references|precedence|errors-to|user-agent)$",
    )
});

impl Concealer<'_> {
    /// The original of `event`. `withhold` takes out of each text what only the caller knows to be secret.
    pub fn sample(
        &self,
        original: &Arc<Entity>,
        event: &Event,
        withhold: &dyn Fn(&str) -> String,
    ) -> Sample {
        let extent = self.report.extent_of(original);
        let mut bytes = self.header(original, event, extent, withhold);
        let mut parts = Parts::default();
        if extent != Extent::HeaderOnly && !self.report.warnings.has(Code::LimitExceeded) {
            parts.gather(original);
        }
        let mut words = text::clip(&parts.text, LONGEST_TEXT);
        if extent == Extent::UpToSignature {
            words = self.above_signature(words);
        }
        let mut body = withhold(&self.prose(words.trim_end(), event));
        for file in parts.files.iter().take(MOST_FILES_LISTED) {
            body += &format!("\n\n{}", describe(file));
        }
        let is_header_only = body.trim().is_empty();
        if !is_header_only {
            bytes.extend(b"MIME-Version: 1.0\r\nContent-Type: text/plain; charset=utf-8\r\n");
            bytes.extend(b"Content-Transfer-Encoding: quoted-printable\r\n\r\n");
            let lines =
                wire::to_crlf(format!("{}\n", text::safe_lines(body.trim_start())).as_bytes());
            bytes.extend(wire::encode(&lines, Encoding::QuotedPrintable));
        }
        Sample {
            bytes,
            is_header_only,
            files_left_out: parts.files.len(),
        }
    }

    fn header(
        &self,
        original: &Entity,
        event: &Event,
        extent: Extent,
        withhold: &dyn Fn(&str) -> String,
    ) -> Vec<u8> {
        let mut hops_to_come = hosts::receiving_hops(&original.headers, self.audience.own_sources);
        let receivers = self.receivers(original, hops_to_come);
        let own_addresses = self.own_addresses(original, event, hops_to_come);
        let mut header = Vec::new();
        for (name, value) in original.headers.iter().take(MOST_FIELDS) {
            let lower = name.to_ascii_lowercase();
            let is_foreign = extent != Extent::Whole && !MAIL_FIELD.is_match(&lower);
            if is_foreign
                || headers::is_mime_field(name)
                || lower == "mime-version"
                || !name.is_ascii()
            {
                continue;
            }
            let mut value = decode_words(text::clip(value, LONGEST_FIELD));
            // Below the handover, a Received line is the customer's own. Any other field may be the receiver's.
            // A receiver may also add one at the end, which its hosts give away.
            let is_own_hop = lower == "received"
                && hops_to_come == 0
                && self.domains.withheld_from(&value) == value;
            if lower == "received" {
                hops_to_come = hops_to_come.saturating_sub(1);
            }
            if !is_own_hop && !lower.starts_with("x-originating-ip") {
                value = hosts::without_other_addresses(&value, &own_addresses);
            }
            if let Some(receivers) = &receivers {
                value = receivers.replace_all(&value, HIDDEN_DOMAIN).into_owned();
            }
            let value = withhold(&self.shown_field(&lower, &value, event));
            header.extend(if value.is_ascii() {
                wire::field(name, &value.replace(char::is_control, " "))
            } else {
                encoded_field(name, &value)
            });
        }
        header
    }

    /// The addresses that a header may show. Where no Received line names an accused source, the mail may have left by
    /// another server of the customer. The address alone does not tell that, since a complainant may have a server in
    /// the customer's network. So the receiver must also have found the customer's name for it, which is shown anyway.
    fn own_addresses(
        &self,
        original: &Entity,
        event: &Event,
        receiving_hops: usize,
    ) -> HashSet<IpAddr> {
        let audience = &self.audience;
        let mut addresses = audience.own_sources.clone();
        let hops = trace::hops(&original.headers);
        if receiving_hops > hops.len() {
            let named = hops
                .iter()
                .rev()
                .filter(|hop| hop.verified_name.is_some_and(audience.has_host));
            let mut peers = named.filter_map(|hop| hop.peer);
            addresses.extend(peers.find(|&peer| (audience.had_address)(peer, event)));
        }
        addresses
    }

    /// `name` is in lower case.
    fn shown_field(&self, name: &str, value: &str, event: &Event) -> String {
        if name == "subject" || name == "thread-topic" {
            return self.subject(value, event);
        }
        if ADDRESSEE_FIELDS.contains(&name) {
            let people = mailboxes(value).into_iter();
            let addresses = people.map(|person| format!("<{}>", person.address));
            let addresses = Vec::from_iter(addresses.filter(|address| address.contains('@')));
            if addresses.is_empty() {
                return "undisclosed-recipients:;".into();
            }
            return self.field(name, &addresses.join(", "), event);
        }
        let is_wanted_id = self.ids() == Ids::Kept
            && value
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        if echoes::is_recipient_field(name)
            && !value.contains('@')
            && !(is_wanted_id && name.ends_with("id"))
        {
            return WITHHELD.into();
        }
        let value = links::without_encoded_text(&links::without_values(value, self.ids()));
        self.field(name, &value, event)
    }

    /// Matches the receiving machines that have a name without a domain.
    fn receivers(&self, original: &Entity, receiving_hops: usize) -> Option<Regex> {
        let hops = trace::hops(&original.headers);
        let names = hops.iter().take(receiving_hops).filter_map(|hop| hop.by);
        let bare = names.filter(|name| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'));
        let bare = Vec::from_iter(bare.filter(|name| !name.is_empty() && *name != "localhost"));
        if bare.is_empty() {
            return None;
        }
        Regex::new(&format!(r"(?i)\b(?:{})\b", bare.join("|"))).ok()
    }

    /// A mail program may put the complainant's signature below what it forwards. The text ends with the paragraph
    /// before anything that could be part of one.
    fn above_signature<'t>(&self, text: &'t str) -> &'t str {
        let details = personal::find(text, |kind| {
            kind != personal::Kind::Greeted && kind != personal::Kind::Account
        });
        let first_paragraph = text.find("\n\n").unwrap_or(text.len());
        let names = self
            .hidden_names()
            .iter()
            .flat_map(|name| name.split_whitespace());
        let named = names.filter_map(|name| {
            let at = text[first_paragraph..].find(&format!("\n{name}"))?;
            Some(first_paragraph + at + 1)
        });
        let starts = details.iter().map(|detail| detail.place.start).chain(named);
        let paragraph = starts
            .min()
            .map(|start| text[..start].rfind("\n\n").unwrap_or(0));
        let end = paragraph
            .into_iter()
            .chain(personal::start_of_closing(text))
            .min();
        &text[..end.unwrap_or(text.len())]
    }
}

/// A file's name may be its recipient's, and its type is the sender's own claim.
pub(super) fn describe(file: &Attachment) -> String {
    let is_in_type = |c: char| c.is_ascii_alphanumeric() || "/.+-".contains(c);
    let media_type = text::clip(&file.media_type, 80).replace(|c| !is_in_type(c), "");
    format!(
        "[Attachment left out: {media_type}, {}\n SHA-256 {}]",
        text::counted(file.data.len(), "byte"),
        file.sha256()
    )
}

/// A mail's text as its recipient saw it, and all else that it has.
#[derive(Default)]
pub(super) struct Parts {
    pub text: String,
    pub files: Vec<Attachment>,
}

impl Parts {
    pub fn gather(&mut self, entity: &Entity) {
        if entity.media_type == "multipart/alternative" && !entity.parts.is_empty() {
            let before = std::mem::take(&mut self.text);
            let mut seen = String::new();
            for part in &entity.parts {
                self.gather(part);
                if !self.text.trim().is_empty() {
                    seen = std::mem::take(&mut self.text);
                }
            }
            self.text = before + &seen;
        } else if !entity.parts.is_empty() {
            for part in &entity.parts {
                self.gather(part);
            }
        } else if is_body_text(entity) {
            self.text += &Content::of(entity).text.replace('\r', "");
            self.text += "\n\n";
        } else if !entity.body.is_empty() {
            self.files.push(Attachment::of(entity));
        }
    }
}

fn is_body_text(entity: &Entity) -> bool {
    let disposition = entity
        .headers
        .get("Content-Disposition")
        .unwrap_or_default();
    matches!(entity.media_type.as_str(), "text/plain" | "text/html")
        && entity.file_name().is_none()
        && text::strip_word(disposition, "attachment").is_none()
}
