//! Whom to hide: the addresses and names of the people that a message reached.

use mail_parser::parsers::MessageStream;
use ring::hmac;

use super::scrub::{Scrubber, Secret, Word};
use crate::{
    report::{address, headers::Headers, trace},
    text,
};

const MOST_ADDRESSES: usize = 200;

/// A display name and an address.
pub type Person = (Option<String>, String);

/// Hides the `stated` recipients, and whomever the header blocks show a message was delivered or addressed to.
pub fn scrubber(key: &[u8], stated: Vec<Person>, blocks: &[&Headers]) -> Scrubber {
    let people = stated
        .into_iter()
        .chain(blocks.iter().flat_map(|headers| recipients(headers)));
    let mut scrubber = Scrubber::default();
    for (name, recipient) in people.take(4 * MOST_ADDRESSES) {
        let Some((local, domain)) = recipient
            .to_ascii_lowercase()
            .rsplit_once('@')
            .map(|(local, domain)| (local.to_owned(), address::ascii_domain(domain)))
        else {
            continue;
        };
        if scrubber.secrets.len() >= MOST_ADDRESSES
            || local.len() + domain.len() > 320
            || domain.is_empty()
        {
            continue;
        }
        let token = |local: &str| token(key, &format!("{local}@{domain}"));
        for local in [
            Some(local.as_str()),
            local.split_once('+').map(|(untagged, _)| untagged),
        ]
        .into_iter()
        .flatten()
        .filter(|local| !local.is_empty())
        {
            for domain in [domain.clone(), idna::domain_to_unicode(&domain).0]
                .into_iter()
                .filter(|domain| !domain.is_empty())
            {
                if !scrubber
                    .secrets
                    .iter()
                    .any(|known| known.local == local && known.domain == domain)
                {
                    scrubber.secrets.push(Secret {
                        local: local.into(),
                        domain,
                        token: token(local),
                        is_telling: is_telling(local, 4),
                    });
                }
            }
            add_word(&mut scrubber, local, token(local), false);
        }
        let name = name
            .filter(|name| !name.contains('@') && name.len() <= 200)
            .unwrap_or_default();
        let words: Vec<_> = name
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let surname_last = words
            .iter()
            .skip(1)
            .chain(words.first())
            .copied()
            .collect::<Vec<_>>()
            .join(" ");
        for spelling in [words.join(" "), surname_last]
            .into_iter()
            .chain(words.iter().take(6).map(|word| (*word).to_owned()))
        {
            [spelling.to_uppercase(), spelling.to_lowercase(), spelling]
                .iter()
                .for_each(|text| add_word(&mut scrubber, text, token(&local), true));
        }
    }
    scrubber
}

fn add_word(scrubber: &mut Scrubber, text: &str, token: String, is_name: bool) {
    let is_known = scrubber
        .words
        .iter()
        .any(|known| known.is_name == is_name && known.text.eq_ignore_ascii_case(text));
    if !is_known && is_telling(text, if is_name { 3 } else { 4 }) {
        scrubber.words.push(Word {
            text: text.to_owned(),
            token,
            is_name,
        });
    }
}

/// Hex needs no escaping in a URL, in quoted-printable or in a local part, and survives a change of case.
fn token(key: &[u8], address: &str) -> String {
    text::hex(
        &hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), address.as_bytes()).as_ref()[..16],
    )
}

fn recipients(headers: &Headers) -> Vec<Person> {
    const NOT_RECIPIENTS: [&str; 8] = [
        "reply",
        "errors",
        "notification",
        "receipt",
        "complain",
        "abuse",
        "followup",
        "bounce",
    ];
    let senders = [headers.address("From"), headers.address("Return-Path")];
    let hops = trace::hops(headers);
    let mut found: Vec<_> = hops
        .iter()
        .filter_map(|hop| hop.recipient)
        .flat_map(address::list)
        .map(|address| (None, address))
        .collect();
    for (name, value) in headers.iter() {
        let name = name.to_ascii_lowercase();
        let is_addressed = ["to", "cc", "bcc", "resent-to", "resent-cc"].contains(&name.as_str());
        let is_delivered = (name.ends_with("-to")
            || ["rcpt", "recipient", "forwarded-for"]
                .iter()
                .any(|word| name.contains(word)))
            && !NOT_RECIPIENTS.iter().any(|word| name.contains(word));
        if found.len() >= 4 * MOST_ADDRESSES {
            break;
        } else if is_addressed {
            // Bulk mail is often addressed to its own sender, who is not to be hidden.
            let listed = mailboxes(value).into_iter().chain(
                address::list(value)
                    .into_iter()
                    .map(|address| (None, address)),
            );
            found.extend(listed.filter(|(_, to)| {
                !senders
                    .iter()
                    .flatten()
                    .any(|sender| sender.eq_ignore_ascii_case(to))
            }));
        } else if is_delivered {
            found.extend(
                address::list(value)
                    .into_iter()
                    .map(|address| (None, address)),
            );
        }
    }
    found
}

/// Whether a word, on its own, is likelier to be the person than an ordinary word.
fn is_telling(word: &str, shortest: usize) -> bool {
    const COMMON: &str = "abuse admin and billing body class contact customer dear desk email hello help html info list mail member mrs \
                          news office postmaster recipient recipients sales service subscriber support team test the user valued webmaster";
    let is_common = |piece: &str| {
        COMMON
            .split(' ')
            .any(|common| common.eq_ignore_ascii_case(piece))
    };
    word.len() >= shortest && word.contains(char::is_alphabetic) && !word.split(' ').all(is_common)
}

/// The display names and addresses in an address field.
pub fn mailboxes(value: &str) -> Vec<Person> {
    let line = format!("{}\n", text::clip(value.trim(), 65_536));
    let parsed = MessageStream::new(line.as_bytes()).parse_address();
    let listed = parsed.as_address().into_iter().flat_map(|list| list.iter());
    listed
        .filter_map(|one| Some((one.name().map(str::to_owned), one.address()?.to_owned())))
        .collect()
}
