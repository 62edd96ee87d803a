//! Assembles the message: a strict RFC 5965 report, a forward, a reply or a notice.

use std::sync::Arc;

use bytes::Bytes;
use mail_builder::{MessageBuilder, headers::address::Address};

use super::{
    case_mail::Party,
    composed::{Composed, Settings},
    description::Description,
    draft::{Draft, Enclosure, Item, Purpose},
    enclose::enclose,
    error::Error,
    evidence::Evidence,
    incident_letter,
    letter::{Letter, Written},
    message, mime_body,
    redaction::{self, Content, RemainingAddress},
    report_fields, screening, template, threading,
    values::{self, Mailbox},
    xarf,
};
use crate::{
    report::{Options, Report, address, containers, headers::Headers, limits, warning::Code},
    text,
};

/// Builds the message for a draft of one item (see [`Draft::narrowed_to`]).
///
/// The original comes back too, as it was read, because the pre-send checks need it.
pub fn build(draft: &Draft, settings: &Settings) -> Result<(Composed, Report), Error> {
    let item = draft.items.first().ok_or(Error::NoHeader)?;
    let letter = match (item.notice(), &item.forward) {
        (Some(notice), _) => Some(Letter::of_notice(notice, draft, settings)?),
        (None, Some(forward)) if draft.redact => Some(Letter::of_forward(forward, draft, item)?),
        (None, _) => None,
    };
    let message = item.message().filter(|_| draft.purpose == Purpose::Message);
    let original = if letter.is_some() || message.is_some() || item.incident.is_some() {
        Report::default()
    } else {
        Report::read(
            file_to_enclose(draft, item)?,
            &Options::default(),
            settings.now,
        )
    };
    let assembly = Assembly {
        draft,
        item,
        settings,
        from: values::mailbox(&draft.from).map_err(|problem| Error::in_field("From", problem))?,
        to: values::mailboxes(&draft.to).map_err(|problem| Error::in_field("To", problem))?,
        original: &original,
    };
    if let Some(letter) = letter {
        let evidence = Evidence::unpack(item.original.clone());
        let written = letter.write(draft, &evidence, &assembly.from.address, settings)?;
        return Ok((assembly.finish(written), original));
    }
    if let Some(message) = message {
        let written = message::write(draft, item, message, &assembly.from, settings)?;
        return Ok((assembly.finish(written), original));
    }
    if let Some(incident) = &item.incident {
        let (written, why_no_xarf) =
            incident_letter::write(draft, incident, &assembly.from, settings)?;
        return Ok((
            Composed {
                why_no_xarf,
                ..assembly.finish(written)
            },
            original,
        ));
    }
    let mut composed = assembly.compose(&[])?;
    // Only a finished message shows which addresses remain, so hiding those takes a second round.
    if draft.redact_remaining && !composed.remaining.is_empty() {
        composed = assembly.compose(&composed.remaining)?;
    }
    Ok((composed, original))
}

/// A complaint goes as it is only in a forward without redaction, and only if it is all one customer's.
fn file_to_enclose(draft: &Draft, item: &Item) -> Result<Bytes, Error> {
    if draft.purpose != Purpose::Forward {
        return Ok(item.original.clone());
    }
    Evidence::unpack(item.original.clone()).file.ok_or_else(|| {
        let problem = "this mail may be about other customers too, so it cannot go as it is";
        Error::in_field("Redact", problem.into())
    })
}

/// The Message-ID, without its brackets, of the message with this unique `id`. That of a mail about a case names the
/// case, so that a reply finds it.
pub fn message_id(draft: &Draft, id: &str, sender: &str) -> String {
    let domain = address::domain_of(sender);
    match draft.case_mail() {
        Some(mail) if draft.party() != Some(Party::Reporter) => {
            format!("case-{}.{id}@{domain}", mail.case)
        }
        Some(mail) => format!("case-{}.reporter.{id}@{domain}", mail.case),
        None => format!("{id}@{domain}"),
    }
}

/// What one message is made from.
struct Assembly<'a> {
    draft: &'a Draft,
    item: &'a Item,
    settings: &'a Settings<'a>,
    from: Mailbox,
    to: Vec<Mailbox>,
    original: &'a Report,
}

impl Assembly<'_> {
    fn compose(&self, also_hidden: &[RemainingAddress]) -> Result<Composed, Error> {
        let content = Content {
            original: Arc::clone(&self.original.message),
            fields: report_fields::from_draft(self.draft, self.item)?,
            note: self.draft.note.clone(),
        };
        self.refuse_unsendable_original()?;
        let mut changes = Vec::new();
        if self.draft.purpose != Purpose::Reply && containers::is_converted(&content.original) {
            changes.push(
                "We converted the original from Outlook's format, which does not keep its MIME structure."
                    .to_owned(),
            );
        }
        if self.encloses_body() && self.original.warnings.has(Code::BareCr) {
            changes.push("We turned bare CRs in the original into line ends.".to_owned());
        }
        if !self.draft.redact {
            return self.write(&content, changes, self.draft.as_xarf == Some(true));
        }

        let key = self.settings.redaction_key;
        let mut redaction =
            redaction::redact(self.draft, self.original, &content, key, also_hidden)?;
        changes.extend_from_slice(&redaction.changes);
        if self.draft.hides_receiver {
            redaction.content =
                screening::without_receiver(self.draft, self.original, &redaction.content);
            changes.push("We withheld the domains and servers that received it.".to_owned());
        }
        // The search for remaining addresses cannot see into XARF's encoded evidence, so it goes by the ARF report.
        let mut composed = self.write(&redaction.content, changes.clone(), false)?;
        let mut envelope = composed.recipients.clone();
        envelope.push(composed.sender.clone());
        let mut remaining = redaction.remaining_in(&composed.bytes, &envelope);
        remaining.retain(|found| !found.address.contains(screening::HIDDEN_DOMAIN));
        if self.draft.as_xarf == Some(true) {
            composed = self.write(&redaction.content, changes, true)?;
        }
        composed.remaining = remaining;
        composed.tokens = redaction.tokens;
        Ok(composed)
    }

    fn finish(&self, written: Written) -> Composed {
        let mut subject = written.subject;
        let thread = self.item.case.as_ref().map(|mail| &mail.thread);
        let tag = thread.and_then(|thread| thread.ticket_tag.as_deref());
        if let Some(tag) = tag.filter(|tag| !subject.contains(tag)) {
            subject += &format!(" {}", text::safe(tag));
        }
        let references = thread.map_or(&[][..], |thread| &thread.references);
        let mut bytes = Vec::new();
        threading::in_thread(self.header(&subject), references)
            .body(written.body)
            .serialize(&mut bytes);
        Composed {
            bytes,
            sender: self.from.address.clone(),
            recipients: self.recipients(),
            subject,
            changes: written.changes,
            tokens: written.tokens,
            remaining: written.remaining,
            why_no_xarf: None,
        }
    }

    fn recipients(&self) -> Vec<String> {
        let to = self.to.iter().map(|to| &to.address);
        to.chain(self.settings.copies).cloned().collect()
    }

    fn encloses_body(&self) -> bool {
        self.draft.purpose != Purpose::Reply && self.draft.enclosure != Enclosure::HeadersOnly
    }

    /// The reader stops at its limits, and what it has not read can be neither enclosed nor redacted.
    fn refuse_unsendable_original(&self) -> Result<(), Error> {
        let headers = &self.original.message.headers;
        if headers.is_empty() || (self.draft.purpose == Purpose::Report && !headers.is_of_a_mail())
        {
            return Err(Error::NoHeader);
        }
        if !self.encloses_body() {
            return Ok(());
        }
        // An Outlook file grows as it is converted, and the reader then cuts it at the limit.
        let message = &self.original.message;
        let was_cut =
            containers::is_converted(message) && self.original.warnings.has(Code::LimitExceeded);
        if was_cut {
            return Err(Error::Unsendable(
                "is too large or complex to be converted in full".into(),
            ));
        }
        if self.item.original.len() > limits::MESSAGE_BYTES {
            return Err(Error::Unsendable("is larger than 64 MiB".into()));
        }
        if self.draft.redact && self.original.warnings.has(Code::LimitExceeded) {
            return Err(Error::Unsendable(
                "is too complex to be redacted in full".into(),
            ));
        }
        Ok(())
    }

    /// Writes the message. `changes` says what has been done to the evidence so far.
    fn write(
        &self,
        content: &Content,
        mut changes: Vec<String>,
        as_xarf: bool,
    ) -> Result<Composed, Error> {
        let purpose = self.draft.purpose;
        let enclosed = match purpose {
            Purpose::Reply => None,
            Purpose::Report | Purpose::Forward | Purpose::Notice | Purpose::Message => Some(
                enclose(&content.original, self.draft.enclosure, &mut changes)?,
            ),
        };
        // A reply answers the report itself, even if someone passed that on to the desk.
        let original_header = match purpose {
            Purpose::Reply => &self.original.carrier.headers,
            Purpose::Report | Purpose::Forward | Purpose::Notice | Purpose::Message => {
                &content.original.headers
            }
        };
        let original_subject = one_line_subject(original_header);
        let subject = own_subject(purpose, &original_subject);
        let description = Description {
            draft: self.draft,
            from: &self.from.address,
            note: &content.note,
            fields: &content.fields,
            original_header,
            original_subject: &original_subject,
            changes: &changes,
        };
        let mut description = description.text(self.settings.templates)?;
        if purpose == Purpose::Reply {
            description = template::signed(description, self.settings.templates);
        }

        let id = self.settings.id;
        let author = xarf::Author {
            from: &self.from,
            unique: id,
        };
        let document = enclosed
            .as_ref()
            .filter(|_| as_xarf)
            .map(|enclosed| xarf::of_mail(&content.fields, enclosed, &author));
        let body = match (enclosed, &document) {
            (None, _) => mime_body::text(&description),
            (Some(_), Some(Ok(document))) => {
                mime_body::xarf(&description, std::slice::from_ref(document), id)
            }
            (Some(enclosed), _) if purpose == Purpose::Report => {
                mime_body::report(&description, &content.fields, enclosed, id)
            }
            (Some(enclosed), _) => mime_body::forward(&description, enclosed, id),
        };
        let mut message = self.header(&subject).body(body);
        if purpose == Purpose::Reply {
            // The conversation may have gone on since the report.
            let later = self
                .item
                .case
                .as_ref()
                .map(|mail| mail.thread.references.clone());
            let references = later.filter(|references| !references.is_empty());
            let references =
                references.unwrap_or_else(|| threading::references_for_answer_to(original_header));
            message = threading::in_thread(message, &references);
        }
        let mut bytes = Vec::new();
        message.serialize(&mut bytes);
        Ok(Composed {
            bytes,
            sender: self.from.address.clone(),
            recipients: self.recipients(),
            subject,
            changes,
            tokens: Vec::new(),
            remaining: Vec::new(),
            why_no_xarf: document.and_then(Result::err),
        })
    }

    fn header(&self, subject: &str) -> MessageBuilder<'static> {
        let mut header = MessageBuilder::new();
        if !self.settings.copies.is_empty() {
            header = header.cc(self.settings.copies.to_vec());
        }
        if self.draft.is_automatic {
            // With this field, a well-behaved responder does not answer (RFC 3834 §5).
            let kind = if self.draft.purpose == Purpose::Reply {
                "auto-replied"
            } else {
                "auto-generated"
            };
            header = header.header("Auto-Submitted", mail_builder::headers::raw::Raw::new(kind));
        }
        header
            .from(header_address(&self.from))
            .to(Address::new_list(
                self.to.iter().map(header_address).collect(),
            ))
            .subject(subject.to_owned())
            .date(self.settings.now.as_second())
            .message_id(message_id(self.draft, self.settings.id, &self.from.address))
    }
}

fn header_address(mailbox: &Mailbox) -> Address<'static> {
    Address::new_address(mailbox.name.clone(), mailbox.address.clone())
}

/// An encoded word can hide a line break, which must not reach our own header.
fn one_line_subject(header: &Headers) -> String {
    let subject = header.text("Subject").unwrap_or_default();
    text::clip(&subject, limits::VALUE_BYTES).replace(char::is_control, " ")
}

fn own_subject(purpose: Purpose, original_subject: &str) -> String {
    let prefix = match purpose {
        Purpose::Reply if text::strip_word(original_subject, "re:").is_some() => "",
        Purpose::Reply => "Re: ",
        Purpose::Report | Purpose::Forward | Purpose::Notice | Purpose::Message => "FW: ",
    };
    format!("{prefix}{original_subject}").trim_end().to_owned()
}
