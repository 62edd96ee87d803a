//! Finds whatever reads as a mail address in a message, without knowing whose it is.

use std::collections::BTreeSet;

use mail_parser::decoders::base64::base64_decode;

use super::{
    json_samples,
    names::is_unspaced,
    unescaped::{LineEnds, Unescaped},
};
use crate::{
    compose::rewrite::{Body, Rewriter, rewrite},
    report::{
        address,
        headers::decode_words,
        mime::Entity,
        suffixes::{self, Issuer},
    },
    text,
};

/// The addresses in every header field and decoded body, in lower case.
pub fn in_message(message: &Entity) -> BTreeSet<String> {
    let mut finder = Finder::default();
    rewrite(message, &mut finder);
    finder.found
}

/// Whether an address belongs to a function, as `abuse@` and `fbl-no-reply@` do, and not to a person.
pub fn is_role(address: &str) -> bool {
    const ROLE_WORDS: &str = "abuse admin arf bounce bounces cert complaint complaints copyright daemon desk dmarc \
                              dmca do donotreply fbl feedback feedbackloop help hostmaster info legal loop mailer no \
                              noc noreply not notice notices opendmarc postmaster privacy reply report reports scomp \
                              security soc spam staff support unsubscribe";
    let local = address.split('@').next().unwrap_or_default();
    local.split(['-', '.', '_', '+']).all(|piece| {
        let mut roles = ROLE_WORDS.split(' ');
        roles.any(|role| role.eq_ignore_ascii_case(piece))
    })
}

pub fn ascii_domain_of(address: &str) -> String {
    address::ascii_domain(&address::domain_of(address))
}

/// `b-alice@mail.example` for `b-alice=mail.example@shop.example`. Nothing shows where the sender's prefix ends.
pub fn inside_verp(address: &str) -> Option<String> {
    let (local, _) = address.rsplit_once('@')?;
    let (inner_local, inner_domain) = local.rsplit_once('=')?;
    Some(format!("{inner_local}@{inner_domain}"))
}

/// What the bytes that are searched are meant to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Text,
    /// Random bytes spell something like `x@y.zz` all the time, so more is asked of an address in them.
    Binary,
}

/// A rewriter that changes nothing. It visits exactly the pieces that redaction visits.
#[derive(Default)]
struct Finder {
    found: BTreeSet<String>,
    is_in_sample: bool,
}

impl Finder {
    fn search(&mut self, bytes: &[u8], source: Source) {
        let unescaped = Unescaped::new(bytes, LineEnds::Kept);
        self.search_unescaped(&unescaped, source);
        if source == Source::Binary {
            return;
        }
        for run in unescaped.base64_runs() {
            // The encoded text may start anywhere in a run, so each of the four alignments is tried.
            let standard = String::from_utf8_lossy(&unescaped.cased[run])
                .replace('-', "+")
                .replace('_', "/");
            for skipped in 0..4 {
                let padded = format!("{}==", &standard[skipped..]);
                if let Some(decoded) = base64_decode(padded.as_bytes()) {
                    self.search(&decoded, Source::Binary);
                }
            }
        }
    }

    fn search_unescaped(&mut self, unescaped: &Unescaped, source: Source) {
        if !unescaped.lower.contains(&b'@') {
            return;
        }
        let text = String::from_utf8_lossy(&unescaped.lower);
        for (at, _) in text.match_indices('@') {
            let Some(domain) = domain_at_start(&text[at + 1..]) else {
                continue;
            };
            let local = local_part_at_end(&text[..at]);
            let before = &text[..at - local.len()];
            let is_plausible = match source {
                Source::Text => !local.is_empty(),
                Source::Binary => local.len() >= 3 && domain.len() >= 6 && has_known_suffix(domain),
            };
            if is_plausible && !introduces_id(before) {
                self.found.insert(format!("{local}@{domain}"));
            }
        }
    }
}

impl Rewriter for Finder {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        let name = name.to_ascii_lowercase();
        let holds_ids = name.ends_with("message-id")
            || ["references", "in-reply-to", "content-id"].contains(&name.as_str());
        if !holds_ids {
            let readable = decode_words(&text::decode(value, None));
            self.search(readable.as_bytes(), Source::Text);
        }
        None
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        let decoded = leaf.decoded();
        if leaf.is_text() {
            self.search(leaf.text().as_bytes(), Source::Text);
        } else if str::from_utf8(&decoded).is_ok() {
            self.search(&decoded, Source::Text);
        } else {
            self.search(&decoded, Source::Binary);
        }
        if !self.is_in_sample {
            self.is_in_sample = true;
            for mail in json_samples::mails(&decoded) {
                rewrite(&mail, self);
            }
            self.is_in_sample = false;
        }
        None
    }

    fn between(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        self.search(bytes, Source::Text);
        None
    }
}

fn is_letter_or_digit(character: char) -> bool {
    character.is_alphanumeric() && !is_unspaced(character)
}

fn domain_at_start(text: &str) -> Option<&str> {
    const IMAGE_EXTENSIONS: [&str; 6] = ["png", "jpg", "jpeg", "gif", "svg", "webp"];
    let end = text.find(|c: char| !is_letter_or_digit(c) && c != '.' && c != '-');
    let run = &text[..end.unwrap_or(text.len())];
    // An ellipsis may follow an address without a space.
    let domain = run.split("..").next()?.trim_end_matches(['.', '-']);
    let (_, top_level) = domain.rsplit_once('.')?;
    // `logo@2x.png` is a file.
    let is_domain = top_level.len() >= 2
        && top_level.starts_with(char::is_alphabetic)
        && !IMAGE_EXTENSIONS.contains(&top_level)
        && address::is_domain(&address::ascii_domain(domain));
    is_domain.then_some(domain)
}

fn has_known_suffix(domain: &str) -> bool {
    let is_listed = suffixes::of(domain).issuer != Issuer::Unlisted;
    // RFC 2606 reserves this one, so the public suffix list lacks it.
    domain.is_ascii() && (is_listed || domain.ends_with(".example"))
}

/// RFC 5322 allows `/`, `?`, `&` and `=` in a local part too, but in a link they end it.
fn local_part_at_end(text: &str) -> &str {
    let local = word_at_end(text);
    let before = &text[..text.len() - local.len()];
    // In VERP the local part holds another address: `b-alice=mail.example`.
    if let Some(before) = before.strip_suffix('=')
        && local.contains('.')
        && has_known_suffix(local)
    {
        let prefix = word_at_end(before);
        let is_parameter = before[..before.len() - prefix.len()].ends_with(['?', '&'])
            || ["from", "rcptto", "email"]
                .iter()
                .any(|key| prefix.ends_with(key));
        if !prefix.is_empty() && !is_parameter {
            return &text[before.len() - prefix.len()..];
        }
    }
    local
}

fn word_at_end(text: &str) -> &str {
    let before = text.trim_end_matches(|c: char| is_letter_or_digit(c) || "._+-'".contains(c));
    let mut word = &text[before.len()..];
    // The letter of an escape such as `\n` is no part of the word.
    if before.ends_with('\\') {
        word = word.strip_prefix(['n', 'r', 't']).unwrap_or(word);
    }
    let after_ellipsis = word.rsplit("..").next().unwrap_or(word);
    after_ellipsis.trim_start_matches(['.', '\'', '-'])
}

/// Whether what follows `before` is the id of a message or a part, which only looks like an address.
fn introduces_id(before: &str) -> bool {
    const LABELS: [&str; 6] = [
        "message-id",
        "message_id",
        "messageid",
        "content-id",
        "in-reply-to",
        "references",
    ];
    let label = before.trim_end_matches(['<', ' ', '\t', ':', '"']);
    // A Received line gives its id after the protocol.
    let is_in_received = label.ends_with("smtp id") && before.ends_with('<');
    before.ends_with("cid:") || is_in_received || LABELS.iter().any(|known| label.ends_with(known))
}
