//! What to search for: each hidden address with its token, and the words that give its owner away.

use ring::hmac;

use super::{
    names::{self, is_distinctive, is_unspaced},
    people::{People, Person},
    remaining::RemainingAddress,
    words::{Word, WordKind},
};
use crate::{report::address, text};

/// Each address costs a search of the whole message. Those beyond the limits are listed as remaining.
const MOST_RECIPIENTS: usize = 200;
const MOST_ADDRESSES: usize = 1000;
const LONGEST_ADDRESS: usize = 320;
const LONGEST_NAME: usize = 200;
const SHORTEST_LOCAL_PART: usize = 4;
const SHORTEST_NAME: usize = 3;

pub struct HiddenAddress {
    pub local: String,
    pub domain: String,
    pub token: String,
    /// Whether the local part is unusual enough to be the person whatever stands between it and the domain.
    pub is_distinctive: bool,
}

#[derive(Default)]
pub struct Terms {
    pub addresses: Vec<HiddenAddress>,
    pub words: Vec<Word>,
}

/// An address in the form from which its token is made.
struct Canonical {
    local: String,
    domain: String,
}

impl Canonical {
    fn of(address: &str) -> Option<Self> {
        let lower = address.to_ascii_lowercase();
        let (local, domain) = lower.rsplit_once('@')?;
        let domain = address::ascii_domain(domain);
        let is_usable = !local.is_empty()
            && !domain.is_empty()
            && local.len() + domain.len() <= LONGEST_ADDRESS;
        is_usable.then(|| Self {
            local: local.to_owned(),
            domain,
        })
    }

    /// `alice@` for `alice+shop@`.
    fn without_tag(&self) -> Option<Self> {
        let (untagged, _) = self.local.split_once('+')?;
        Self::of(&format!("{untagged}@{}", self.domain))
    }

    /// Hex needs no escaping in a URL, in quoted-printable or in a local part, and survives a change of case.
    fn token(&self, key: &[u8]) -> String {
        let key = hmac::Key::new(hmac::HMAC_SHA256, key);
        let address = format!("{}@{}", self.local, self.domain);
        text::hex(&hmac::sign(&key, address.as_bytes()).as_ref()[..16])
    }
}

impl Terms {
    pub fn for_people(key: &[u8], people: &People) -> Self {
        let mut terms = Self::default();
        for person in &people.hidden {
            if terms.addresses.len() < MOST_RECIPIENTS {
                terms.add_mailbox(key, &person.address);
                terms.add_name(key, person, WordKind::Name, &people.senders);
            }
        }
        for person in &people.forged {
            terms.add_name(key, person, WordKind::PossibleName, &people.senders);
        }
        terms
    }

    pub fn add_remaining(&mut self, key: &[u8], remaining: &[RemainingAddress]) {
        for one in remaining {
            if self.addresses.len() >= MOST_ADDRESSES {
                break;
            }
            if !one.is_expected {
                self.add_mailbox(key, &one.address);
            } else if let Some(address) = Canonical::of(&one.address) {
                // A sender's local part, such as `offers`, is nobody's name.
                self.add_address(key, &address);
            }
        }
    }

    /// Adds a name that stands beside no address, such as that of a greeting.
    pub fn add_bare_name(&mut self, name: &str, senders: &[String]) {
        if name.len() <= LONGEST_NAME {
            self.add_spellings(name, "removed", WordKind::Name, senders, &[]);
        }
    }

    pub fn tokens(&self) -> Vec<String> {
        let addresses = self.addresses.iter();
        addresses.map(|address| address.token.clone()).collect()
    }

    /// Adds a person's address, with and without its tag, and what its local part says on its own.
    fn add_mailbox(&mut self, key: &[u8], address: &str) {
        let Some(canonical) = Canonical::of(address) else {
            return;
        };
        let untagged = canonical.without_tag();
        for form in [canonical].into_iter().chain(untagged) {
            self.add_address(key, &form);
            if !address::is_redacted(address) {
                self.add_local_part(&form.local, &form.token(key));
            }
        }
    }

    fn add_address(&mut self, key: &[u8], address: &Canonical) {
        let local = &address.local;
        let (unicode_domain, _) = idna::domain_to_unicode(&address.domain);
        for domain in [address.domain.clone(), unicode_domain] {
            let mut known = self.addresses.iter();
            let is_known = known.any(|known| known.local == *local && known.domain == domain);
            if !is_known && !domain.is_empty() {
                self.addresses.push(HiddenAddress {
                    local: local.clone(),
                    domain,
                    token: address.token(key),
                    is_distinctive: local.len() >= SHORTEST_LOCAL_PART && is_distinctive(local),
                });
            }
        }
    }

    fn add_local_part(&mut self, local: &str, token: &str) {
        if local.len() < SHORTEST_LOCAL_PART {
            return;
        }
        if local.chars().all(char::is_alphabetic) {
            return self.add_word(local, token, WordKind::LocalPart);
        }
        self.add_word(local, token, WordKind::Compound);
        // `alice.wong` suggests that Alice and Wong are her names, even if no header says so.
        for piece in local.split(['.', '_']) {
            if piece.chars().all(char::is_alphabetic) {
                self.add_word(piece, token, WordKind::PossibleName);
            }
        }
    }

    fn add_name(&mut self, key: &[u8], person: &Person, kind: WordKind, senders: &[String]) {
        let Some(name) = &person.name else { return };
        let Some(address) = Canonical::of(&person.address) else {
            return;
        };
        if name.contains('@') || name.len() > LONGEST_NAME {
            return;
        }
        let own_address = std::slice::from_ref(&person.address);
        self.add_spellings(name, &address.token(key), kind, senders, own_address);
    }

    fn add_spellings(
        &mut self,
        name: &str,
        token: &str,
        kind: WordKind,
        senders: &[String],
        own_address: &[String],
    ) {
        for spelling in names::full_spellings(name) {
            // Written together, `Example Bank` is also the name of a domain.
            let is_domain_name = !spelling.contains(' ') && is_in_domains(&spelling, senders);
            if kind == WordKind::Name && !is_domain_name || spelling.contains(' ') {
                self.add_in_each_case(&spelling, token, WordKind::Compound);
            }
        }
        for single in names::single_names(name) {
            let kind = if single.chars().all(is_unspaced) {
                WordKind::Compound
            } else if is_in_domains(&single, senders) || is_in_domains(&single, own_address) {
                // The domains are evidence, and must survive a recipient who is called `Shop Customer`.
                WordKind::PossibleName
            } else {
                kind
            };
            self.add_in_each_case(&single, token, kind);
        }
    }

    /// The search ignores the case of ASCII letters only, so other letters need a word for each case.
    fn add_in_each_case(&mut self, text: &str, token: &str, kind: WordKind) {
        self.add_word(text, token, kind);
        self.add_word(&text.to_uppercase(), token, kind);
        self.add_word(&text.to_lowercase(), token, kind);
    }

    fn add_word(&mut self, text: &str, token: &str, kind: WordKind) {
        let mut known = self.words.iter();
        let is_known =
            known.any(|known| known.kind == kind && known.text.eq_ignore_ascii_case(text));
        if !is_known && text.len() >= SHORTEST_NAME && is_distinctive(text) {
            self.words.push(Word {
                text: text.to_owned(),
                token: token.to_owned(),
                kind,
            });
        }
    }
}

/// Whether `word` is a label, or a hyphenated piece of one, in the domain of one of the addresses.
fn is_in_domains(word: &str, addresses: &[String]) -> bool {
    addresses.iter().any(|address| {
        let domain = address::domain_of(address);
        let mut pieces = domain.split(['.', '-']);
        pieces.any(|piece| piece.eq_ignore_ascii_case(word))
    })
}
