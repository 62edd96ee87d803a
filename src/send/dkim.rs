//! Signs outgoing messages with an RSA or Ed25519 key.

use std::path::PathBuf;

use base64::{Engine, engine::general_purpose::STANDARD};
use mail_auth::{
    common::{
        crypto::{Ed25519Key, RsaKey, Sha256, SigningKey},
        headers::HeaderWriter,
    },
    dkim::DkimSigner,
};
use rustls::pki_types::{PrivateKeyDer, pem::PemObject};

use crate::disk::{self, OnPath};

const SIGNED: [&str; 9] = [
    "From",
    "To",
    "Subject",
    "Date",
    "Message-ID",
    "MIME-Version",
    "Content-Type",
    "In-Reply-To",
    "References",
];

#[derive(Clone, Debug)]
pub struct Options {
    pub domain: String,
    pub selector: String,
    pub key_file: PathBuf,
}

pub enum Key {
    Rsa(Box<RsaKey<Sha256>>),
    Ed25519(Ed25519Key),
}

impl Options {
    /// The error never quotes the file.
    pub fn key(&self) -> disk::Result<Key> {
        let unusable = || {
            disk::Error::new(
                "use the DKIM key",
                &self.key_file,
                "it is not an unencrypted PEM key, RSA of 2048 bits or more or Ed25519",
            )
        };
        let pem = std::fs::read(&self.key_file).on("read the DKIM key", &self.key_file)?;
        let der = PrivateKeyDer::from_pem_slice(crate::text::decode(&pem, None).as_bytes())
            .map_err(|_| unusable())?;
        match Ed25519Key::from_pkcs8_maybe_unchecked_der(der.secret_der()) {
            Ok(key) => Ok(Key::Ed25519(key)),
            Err(_) => RsaKey::from_key_der(der)
                .map(|key| Key::Rsa(Box::new(key)))
                .map_err(|_| unusable()),
        }
    }

    /// The message with its signature on top.
    pub fn sign(&self, message: &[u8]) -> disk::Result<Vec<u8>> {
        let header = match self.key()? {
            Key::Rsa(key) => self.header(*key, message),
            Key::Ed25519(key) => self.header(key, message),
        };
        let header = header
            .map_err(|error| disk::Error::new("sign with", &self.key_file, error.to_string()))?;
        Ok([header.as_bytes(), message].concat())
    }

    fn header(&self, key: impl SigningKey, message: &[u8]) -> mail_auth::Result<String> {
        Ok(DkimSigner::from_key(key)
            .domain(&self.domain)
            .selector(&self.selector)
            .headers(SIGNED)
            .sign(message)?
            .to_header())
    }
}

impl Key {
    /// The TXT record that publishes this key.
    pub fn record(&self) -> String {
        match self {
            Self::Ed25519(key) => format!(
                "v=DKIM1; k=ed25519; p={}",
                STANDARD.encode(key.public_key())
            ),
            Self::Rsa(key) => {
                // Verifiers expect a SubjectPublicKeyInfo around the bare PKCS#1 key.
                const RSA_ALGORITHM: &[u8] =
                    b"\x30\x0d\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01\x05\x00";
                let wrap = |tag: u8, content: &[u8]| {
                    [&[tag, 0x82], &(content.len() as u16).to_be_bytes(), content].concat()
                };
                let bits = wrap(0x03, &[&[0], key.public_key().as_slice()].concat());
                format!(
                    "v=DKIM1; k=rsa; p={}",
                    STANDARD.encode(wrap(0x30, &[RSA_ALGORITHM, &bits].concat()))
                )
            }
        }
    }
}
