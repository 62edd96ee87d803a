//! A keyed hash by which an address is still recognised after it has been erased. Its spelling is a stored format.

use ring::{hmac, rand};
use serde::{Deserialize, Serialize};

use crate::{report::address, text};

const PREFIX: &str = "hmac:";

/// `hmac:KEY:DIGEST`, where DIGEST is the HMAC-SHA256, in hex, of the address in lower case under the text KEY.
///
/// The key goes with it, so it confirms an address that somebody has, and tells nobody what that is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct AddressHash(String);

impl AddressHash {
    pub fn new(key: &str, address: &str) -> Self {
        let local = address.rsplit_once('@').map_or(address, |(local, _)| local);
        let domain = address::ascii_domain(&address::domain_of(address));
        let plain = format!("{local}@{domain}").to_lowercase();
        let digest = hmac::sign(
            &hmac::Key::new(hmac::HMAC_SHA256, key.as_bytes()),
            plain.as_bytes(),
        );
        Self(format!("{PREFIX}{key}:{}", text::hex(digest.as_ref())))
    }

    pub fn fresh_key() -> Option<String> {
        let bytes = rand::generate::<[u8; 16]>(&rand::SystemRandom::new()).ok()?;
        Some(text::hex(&bytes.expose()))
    }

    /// For a place that holds either an address or a hash.
    pub fn in_place_of_address(stored: &str) -> Option<Self> {
        (stored.starts_with(PREFIX) && !stored.contains('@')).then(|| Self(stored.to_owned()))
    }

    pub fn key(&self) -> &str {
        self.0.split(':').nth(1).unwrap_or_default()
    }

    pub fn is_of(&self, address: &str) -> bool {
        Self::new(self.key(), address) == *self
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}
