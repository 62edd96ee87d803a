//! Hides where an original was received, all through a report about it. A trap whose domain is known catches nothing.

use std::{collections::HashSet, net::IpAddr, sync::LazyLock};

use regex::Regex;

use super::{
    WITHHELD,
    concealer::Audience,
    hosts::{self, HIDDEN_DOMAIN, HiddenDomains},
    pattern,
};
use crate::{
    compose::{
        draft::Draft,
        redaction::{Content, Layers, People, encoded_field},
        rewrite::{Body, Rewriter, rewrite},
    },
    report::{
        Report, address, fields,
        headers::{Headers, decode_words},
        mime::{Encoding, Entity},
    },
};

/// The receiver's filters name their machine in these.
const FILTER_FIELDS: [&str; 5] = [
    "X-Spam-Checker-Version",
    "X-Spam-Report",
    "X-Virus-Scanned",
    "X-Scanned-By",
    "X-Rspamd-Server",
];
static RECEIVER: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\breceiver=[^\s;]+"));

/// `content` is that of `original`, with its people hidden already.
pub fn without_receiver(draft: &Draft, original: &Report, content: &Content) -> Content {
    let sources = HashSet::from_iter(content.fields.get("Source-IP").and_then(address::ip));
    let audience = Audience {
        own_sources: &sources,
        has_host: &|_| false,
        had_address: &|_, _| false,
        keeps_opaque_ids: true,
    };
    let layers = Layers::of(draft, original);
    let people = People::find(draft, original, &layers);
    let headers = &original.message.headers;
    let receiving = headers
        .all("Received")
        .take(hosts::receiving_hops(headers, &sources));
    let addresses = receiving
        .flat_map(hosts::addresses_in)
        .filter(|ip| !sources.contains(ip) && !ip.is_loopback());
    let mut hider = Hider {
        domains: HiddenDomains::with_reporter(None, original, &people, &layers, &audience),
        addresses: addresses.collect(),
    };
    let mut kept_fields = Headers::default();
    for (name, value) in content.fields.iter() {
        let value = hider.hidden(value);
        let accuses_nobody = name.eq_ignore_ascii_case("Reported-Domain") && value == HIDDEN_DOMAIN;
        if !accuses_nobody
            && fields::find(name).is_none_or(|field| field.syntax.check(&value).is_ok())
        {
            kept_fields.push(name, &value);
        }
    }
    Content {
        note: hider.hidden(&content.note),
        original: Entity::parse(
            rewrite(&content.original, &mut hider).into(),
            &mut Default::default(),
        ),
        fields: kept_fields,
    }
}

struct Hider {
    domains: HiddenDomains,
    /// Those of the receiving servers.
    addresses: HashSet<IpAddr>,
}

impl Hider {
    fn hidden(&self, text: &str) -> String {
        hosts::without_runs(&self.domains.withheld_from(text), |run| {
            run.len() > 2
                && hosts::addresses_in(run)
                    .iter()
                    .any(|ip| self.addresses.contains(ip))
        })
    }
}

impl Rewriter for Hider {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        // A changed boundary would no longer match the parts.
        if name.eq_ignore_ascii_case("Content-Type") {
            return None;
        }
        let unfolded = String::from_utf8_lossy(value).replace(['\r', '\n'], "");
        let decoded = decode_words(unfolded.trim());
        let is_a_filters = FILTER_FIELDS
            .iter()
            .any(|field| field.eq_ignore_ascii_case(name));
        let hidden = match is_a_filters {
            true => WITHHELD.to_owned(),
            false => {
                self.hidden(&RECEIVER.replace_all(&decoded, format!("receiver={HIDDEN_DOMAIN}")))
            }
        };
        (hidden != decoded).then(|| encoded_field(name, &hidden))
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        let text = leaf.is_text().then(|| leaf.text())?;
        let hidden = self.hidden(&text);
        (hidden != text).then(|| Body {
            content: hidden.into_bytes(),
            encoding: Encoding::QuotedPrintable,
            is_converted: true,
        })
    }
}
