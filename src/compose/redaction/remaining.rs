//! Lists the addresses that a finished message still shows, by reading the very bytes that would leave.

use bytes::Bytes;

use super::addresses::{self, is_role};
use crate::report::{address, mime::Entity};

/// Inside base64 a token may lose its last two digits.
const SHORTEST_TOKEN: usize = 30;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RemainingAddress {
    pub address: String,
    /// Whether every report has its like: it is the original's sender, or a role address such as `abuse@`.
    pub is_expected: bool,
}

/// The addresses in `message` that are neither in its `envelope` nor replaced by one of the `tokens`.
pub fn list(
    message: &[u8],
    envelope: &[String],
    tokens: &[String],
    senders: &[String],
) -> Vec<RemainingAddress> {
    let message = Entity::parse(Bytes::copy_from_slice(message), &mut Default::default());
    let mut remaining = Vec::new();
    for address in addresses::in_message(&message) {
        if !has_token(&address, tokens) && !is_among(&address, envelope) {
            remaining.push(RemainingAddress {
                is_expected: is_role(&address) || is_among(&address, senders),
                address,
            });
        }
    }
    remaining
}

fn has_token(address: &str, tokens: &[String]) -> bool {
    let local = address.split('@').next().unwrap_or_default();
    local.len() >= SHORTEST_TOKEN
        && tokens
            .iter()
            .any(|token| local.contains(&token[..SHORTEST_TOKEN]))
}

fn is_among(address: &str, list: &[String]) -> bool {
    list.iter().any(|listed| address::is_same(listed, address))
}
