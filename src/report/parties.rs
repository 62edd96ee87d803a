//! Who wrote a mail, and whether it went to an abuse desk.

use super::{address, headers::Headers};
use crate::text;

/// The mailbox names of those who handle complaints (RFC 2142 §4, and common use).
#[rustfmt::skip]
const DESK_NAMES: &[&str] = &[
    "abuse", "abuso", "noc", "soc", "cert", "csirt", "sirt", "security", "hostmaster", "dmca",
    "copyright", "legal", "takedown", "takedowns", "infringement", "complaints", "ipadmin",
];

/// The fields in which a group alias keeps the author that it took out of From.
const ORIGINAL_AUTHOR_FIELDS: [&str; 2] = ["X-Original-From", "X-Original-Sender"];

/// The address in From, unless a group alias has put its own there to pass DMARC.
pub fn author(headers: &Headers) -> Option<String> {
    let from = headers.address("From")?;
    let says_via = headers
        .get("From")
        .is_some_and(|name| name.contains(" via "));
    let original = ORIGINAL_AUTHOR_FIELDS
        .iter()
        .find_map(|field| headers.address(field));
    match original {
        Some(original) if says_via || is_alias(&from, headers) => Some(original),
        None if says_via && is_alias(&from, headers) => headers.address("Reply-To").or(Some(from)),
        _ => Some(from),
    }
}

/// Whether a mail that claims to be from `from` was also sent to it.
fn is_alias(from: &str, headers: &Headers) -> bool {
    let from = from.to_ascii_lowercase();
    ["To", "Cc", "List-Post", "Mailing-List"]
        .iter()
        .filter_map(|field| headers.get(field))
        .any(|value| text::find_word(value, &from).is_some())
}

/// Whether an address is a desk's, such as `abuse@` or `network-abuse@`.
pub fn is_desk(address: &str) -> bool {
    let Some((mailbox, _)) = address.rsplit_once('@') else {
        return false;
    };
    // What follows a plus is the user's own tag.
    let mailbox = mailbox.split('+').next().unwrap_or(mailbox);
    let is_desk_name = |name: &&str| name.eq_ignore_ascii_case(mailbox);
    DESK_NAMES.iter().any(is_desk_name) || text::find_word(mailbox, "abuse").is_some()
}

/// The addresses in To and Cc.
pub fn addressees(headers: &Headers) -> Vec<String> {
    let values = ["To", "Cc"].iter().filter_map(|field| headers.get(field));
    values.flat_map(address::list).collect()
}

pub fn is_sent_to_desk(headers: &Headers) -> bool {
    addressees(headers).iter().any(|address| is_desk(address))
}

/// The registered domain of the address in a field.
pub fn organisation_in(headers: &Headers, field: &str) -> Option<String> {
    let domain = address::domain_of(&headers.address(field)?);
    Some(address::organisation(&domain).to_owned())
}

/// Whether two addresses lie under the same registered domain.
pub fn is_same_organisation(one: &str, other: &str) -> bool {
    address::organisation(&address::domain_of(one))
        == address::organisation(&address::domain_of(other))
}
