//! Replaces the recipients' local parts with keyed tokens, and drops their names (RFC 6590).

use mail_builder::headers::{Header, text::Text};
use mail_parser::parsers::MessageStream;
use ring::hmac;

use super::{
    rewrite::{self, Body, Rewriter},
    scrub::{Scrubber, Secret},
};
use crate::{
    report::{
        address,
        headers::{Headers, decode_words},
        mime::{Encoding, Entity},
        trace,
    },
    text,
};

/// What stands in prose where a recipient's name stood.
pub const NAME_MARK: &str = "[name removed]";
const MOST_ADDRESSES: usize = 200;

pub struct Redactor(Scrubber);

/// Hex needs no escaping in a URL, in quoted-printable or in a local part, and survives a change of case.
fn token(key: &[u8], address: &str) -> String {
    text::hex(&hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), address.as_bytes()).as_ref()[..16])
}

impl Redactor {
    /// Hides the `stated` recipients, and whomever the original's header shows it was delivered or addressed to.
    pub fn new(key: &[u8], stated: &[String], original: &Headers) -> Option<Self> {
        let senders = [original.address("From"), original.address("Return-Path")];
        let hops = trace::hops(original);
        let delivered = trace::DELIVERY_FIELDS
            .iter()
            .flat_map(|name| original.all(name))
            .chain(hops.iter().filter_map(|hop| hop.recipient));
        let addressed = || ["To", "Cc", "Bcc"].into_iter().flat_map(|name| original.all(name));
        // Bulk mail is often addressed to its own sender, who is not to be hidden.
        let others = addressed()
            .flat_map(address::list)
            .filter(|to| !senders.iter().flatten().any(|sender| sender.eq_ignore_ascii_case(to)));
        let mut scrubber = Scrubber::default();
        for recipient in
            stated.iter().cloned().chain(delivered.flat_map(address::list)).chain(others).take(MOST_ADDRESSES)
        {
            let recipient = recipient.to_ascii_lowercase();
            let Some((local, domain)) = recipient.rsplit_once('@') else { continue };
            if scrubber.secrets.iter().any(|known| known.local == local && known.domain == domain) {
                continue;
            }
            let token = token(key, &recipient);
            if is_telling(local) {
                scrubber.words.push((local.to_owned(), token.clone()));
            }
            scrubber.secrets.push(Secret { local: local.to_owned(), domain: domain.to_owned(), token });
        }
        let hidden =
            addressed().flat_map(mailboxes).filter(|(_, address)| scrubber.scrub(address.as_bytes(), false).is_some());
        let names: Vec<_> = hidden
            .filter_map(|(name, _)| name)
            .filter(|name| !name.contains('@') && is_telling(&name.to_lowercase()))
            .take(MOST_ADDRESSES)
            .collect();
        scrubber.words.extend(names.iter().map(|name| (name.to_ascii_lowercase(), NAME_MARK.to_owned())));
        (!scrubber.secrets.is_empty()).then_some(Self(scrubber))
    }

    pub fn tokens(&self) -> Vec<String> {
        self.0.secrets.iter().map(|secret| secret.token.clone()).collect()
    }

    pub fn text(&self, text: &str, prose: bool) -> String {
        self.0
            .scrub(text.as_bytes(), prose)
            .map_or_else(|| text.to_owned(), |scrubbed| String::from_utf8_lossy(&scrubbed).into_owned())
    }

    /// An address field in which the hidden recipients have no display name.
    fn address_field(&self, name: &str, value: &str) -> Option<Vec<u8>> {
        let listed = mailboxes(value);
        listed.iter().find(|(_, address)| self.text(address, false) != *address)?;
        let write = |(name, address): &(Option<String>, String)| match (self.text(address, false), name) {
            (same, Some(name))
                if same == *address && name.bytes().all(|b| b.is_ascii_alphanumeric() || b" .-'".contains(&b)) =>
            {
                format!("\"{}\" <{address}>", self.text(name, true))
            }
            (address, _) => format!("<{}>", address.replace(char::is_control, "")),
        };
        Some(format!("{name}: {}\r\n", listed.iter().map(write).collect::<Vec<_>>().join(",\r\n ")).into_bytes())
    }
}

/// Whether a word, on its own, is likelier to be the person than an ordinary word or markup.
fn is_telling(word: &str) -> bool {
    const COMMON: [&str; 24] = [
        "abuse",
        "admin",
        "billing",
        "body",
        "class",
        "contact",
        "customer",
        "email",
        "hello",
        "help",
        "html",
        "info",
        "mail",
        "member",
        "news",
        "office",
        "postmaster",
        "sales",
        "service",
        "support",
        "team",
        "test",
        "user",
        "webmaster",
    ];
    word.len() >= 4 && !COMMON.contains(&word) && word.contains(char::is_alphabetic)
}

fn mailboxes(value: &str) -> Vec<(Option<String>, String)> {
    let line = format!("{}\n", text::clip(value.trim(), 65_536));
    let parsed = MessageStream::new(line.as_bytes()).parse_address();
    let listed = parsed.as_address().into_iter().flat_map(|list| list.iter());
    listed.filter_map(|one| Some((one.name().map(str::to_owned), one.address()?.to_owned()))).collect()
}

impl Rewriter for Redactor {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        let is = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let readable = text::decode(value, None);
        if is(&["To", "Cc", "Bcc", "From", "Reply-To", "Resent-To"])
            && let Some(field) = self.address_field(name, &readable)
        {
            return Some(field);
        }
        let prose = !is(&["From", "Sender", "Reply-To", "Return-Path", "Received", "MIME-Version"])
            && text::strip_word(name, "content-").is_none();
        let unfolded = readable.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let decoded = decode_words(&unfolded);
        let scrubbed = self.text(&decoded, prose);
        if scrubbed != decoded && (decoded != unfolded || str::from_utf8(value).is_err()) {
            let mut field = format!("{name}: ").into_bytes();
            Text::new(scrubbed.replace(char::is_control, " ")).write_header(&mut field, name.len() + 2);
            return Some(field);
        }
        // A fold may cut through an address or a name, and then the field has to be joined first.
        let in_place = self.0.scrub(value, prose);
        let joined: Vec<u8> =
            in_place.as_deref().unwrap_or(value).iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
        let value = match self.0.scrub(&joined, false) {
            Some(joined) => [b" ", &joined[..], b"\r\n"].concat(),
            None if scrubbed != decoded && in_place.is_none() => format!(" {scrubbed}\r\n").into_bytes(),
            None => in_place?,
        };
        Some([name.as_bytes(), b":", &value].concat())
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        let decoded = leaf.decoded();
        if leaf.media_type.contains("/feedback") {
            // The canonicalized copies would give away what is hidden (RFC 6591 §3.2.4).
            let found = Headers::parse_all(&decoded, &mut Default::default());
            let kept = found.iter().filter(|(name, _)| text::strip_word(name, "dkim-canonicalized").is_none());
            let line = |(name, value)| {
                [rewrite::fold(format!("{name}: {}", self.text(value, false)).as_bytes(), 78, 990), b"\r\n".to_vec()]
                    .concat()
            };
            return Some(Body {
                content: kept.flat_map(line).collect(),
                encoding: leaf.encoding(),
                is_converted: false,
            });
        }
        let scrubbed = self.0.scrub(&decoded, leaf.is_text());
        if leaf.is_text() {
            // In UTF-16 or a legacy charset, an address or a name may show only once the text is decoded.
            let bytes = scrubbed.as_deref().unwrap_or(&decoded);
            let readable = text::decode(bytes, leaf.parameter("charset").as_deref());
            if readable.as_bytes() != bytes
                && let Some(content) = self.0.scrub(readable.as_bytes(), true)
            {
                return Some(Body { content, encoding: Encoding::QuotedPrintable, is_converted: true });
            }
        }
        scrubbed.map(|content| Body { content, encoding: leaf.encoding(), is_converted: false })
    }

    fn between(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        self.0.scrub(bytes, false)
    }
}
