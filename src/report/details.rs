//! The details of an event: what its customer needs to know to act on it.

use std::sync::LazyLock;

use hashbrown::HashMap;
use strum::IntoStaticStr;

use super::event::Event;
use crate::text;

const LONGEST_VALUE: usize = 120;
const MOST_DETAILS: usize = 20;

/// The names are a public interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum DetailName {
    Service,
    Protocol,
    /// The port of the service that is open or was attacked. It is not the source port.
    Port,
    HostName,
    Malware,
    Cve,
    Amplification,
    Title,
    File,
    FileSize,
    InfoHash,
    Listing,
    Tag,
}

/// Only these fields count, since any other may be about the reporter or the victim. They are without punctuation.
#[rustfmt::skip]
const FIELDS: [(DetailName, &[&str]); 13] = [
    (DetailName::Service, &["service", "servicename", "product", "application"]),
    (DetailName::Protocol, &["protocol", "proto", "transportprotocol"]),
    (DetailName::Port, &["port", "dstport", "destport", "destinationport"]),
    (DetailName::HostName, &["hostname", "srchostname", "dnsname", "reversedns"]),
    (DetailName::Malware, &["infection", "malware", "malwarename", "malwarefamily", "family", "botnet", "botname", "threat"]),
    (DetailName::Cve, &["cve", "cveid", "vulnerability"]),
    (DetailName::Amplification, &["amplification"]),
    (DetailName::Title, &["title", "worktitle"]),
    (DetailName::File, &["filename"]),
    (DetailName::FileSize, &["filesize"]),
    (DetailName::InfoHash, &["infohash"]),
    (DetailName::Listing, &["blocklist", "blacklist", "listingid"]),
    (DetailName::Tag, &["tag"]),
];
/// In a nested report, only the fields at the top and under these are about the offender.
const PARENTS: [&str; 5] = ["", "report", "source", "malware", "item"];

impl DetailName {
    /// Every cell of a table comes by here, so the name is compared without a copy on the heap.
    fn of_field(name: &str) -> Option<Self> {
        const LONGEST_NAME: usize = 24;
        static BY_LETTERS: LazyLock<HashMap<&[u8], DetailName>> = LazyLock::new(|| {
            let with_detail = |&(detail, names): &(DetailName, &'static [&str])| {
                names.iter().map(move |name| (name.as_bytes(), detail))
            };
            FIELDS.iter().flat_map(with_detail).collect()
        });
        let mut letters = [0; LONGEST_NAME];
        let mut count = 0;
        for letter in name.bytes().filter(u8::is_ascii_alphabetic) {
            *letters.get_mut(count)? = letter.to_ascii_lowercase();
            count += 1;
        }
        BY_LETTERS.get(&letters[..count]).copied()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Detail {
    pub name: DetailName,
    pub value: String,
}

impl Detail {
    pub fn new(name: DetailName, value: &str) -> Self {
        let value = text::clip(value, LONGEST_VALUE).to_owned();
        Self { name, value }
    }

    pub fn key(&self) -> &'static str {
        self.name.into()
    }

    /// As in "Host name".
    pub fn label(&self) -> String {
        match self.name {
            DetailName::Cve => "CVE".to_owned(),
            _ => self.key()[..1].to_uppercase() + &self.key()[1..].replace('_', " "),
        }
    }

    fn of_field(path: &str, value: &str) -> Option<Self> {
        let (parent, name) = match path.bytes().rposition(|byte| byte == b'.') {
            Some(dot) => (&path[..dot], &path[dot + 1..]),
            None => ("", path),
        };
        if value.is_empty()
            || !PARENTS
                .iter()
                .any(|known| known.eq_ignore_ascii_case(parent))
        {
            return None;
        }
        let name = DetailName::of_field(name)?;
        // A port under `Source` is the source port, which the event has already.
        let is_source_port = name == DetailName::Port && parent.eq_ignore_ascii_case("source");
        (!is_source_port).then(|| Self::new(name, value))
    }
}

impl Event {
    pub fn details(&self) -> Vec<Detail> {
        let mut details = self.own_details.clone();
        for detail in self
            .fields
            .iter()
            .filter_map(|(path, value)| Detail::of_field(path, value))
        {
            if details.len() < MOST_DETAILS && !details.contains(&detail) {
                details.push(detail);
            }
        }
        details
    }
}
