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

const SIGNED_FIELDS: [&str; 9] = [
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
    /// Reads the key. An error never quotes the file.
    pub fn key(&self) -> disk::Result<Key> {
        let bytes = std::fs::read(&self.key_file).on("read the DKIM key", &self.key_file)?;
        let pem = crate::text::decode(&bytes, None);
        Key::from_pem(&pem).ok_or_else(|| {
            disk::Error::new(
                "use the DKIM key",
                &self.key_file,
                "it is not an unencrypted PEM key, RSA of 2048 bits or more or Ed25519",
            )
        })
    }

    /// The message with its signature on top.
    pub fn sign(&self, message: &[u8]) -> disk::Result<Vec<u8>> {
        let field = match self.key()? {
            Key::Rsa(key) => self.signature_field(*key, message),
            Key::Ed25519(key) => self.signature_field(key, message),
        };
        match field {
            Ok(field) => Ok([field.as_bytes(), message].concat()),
            Err(error) => Err(disk::Error::new(
                "sign with",
                &self.key_file,
                error.to_string(),
            )),
        }
    }

    fn signature_field(&self, key: impl SigningKey, message: &[u8]) -> mail_auth::Result<String> {
        let signer = DkimSigner::from_key(key)
            .domain(&self.domain)
            .selector(&self.selector)
            .headers(SIGNED_FIELDS);
        Ok(signer.sign(message)?.to_header())
    }
}

impl Key {
    fn from_pem(pem: &str) -> Option<Self> {
        let der = PrivateKeyDer::from_pem_slice(pem.as_bytes()).ok()?;
        // OpenSSL writes an Ed25519 key without the public half that the checked reader demands.
        if let Ok(key) = Ed25519Key::from_pkcs8_maybe_unchecked_der(der.secret_der()) {
            return Some(Self::Ed25519(key));
        }
        let key = RsaKey::from_key_der(der).ok()?;
        Some(Self::Rsa(Box::new(key)))
    }

    /// The TXT record that publishes this key.
    pub fn record(&self) -> String {
        match self {
            Self::Ed25519(key) => {
                let public_key = STANDARD.encode(key.public_key());
                format!("v=DKIM1; k=ed25519; p={public_key}")
            }
            Self::Rsa(key) => {
                let public_key = STANDARD.encode(subject_public_key_info(&key.public_key()));
                format!("v=DKIM1; k=rsa; p={public_key}")
            }
        }
    }
}

/// Wraps a bare PKCS#1 key in the structure that verifiers expect (RFC 5280 §4.1).
fn subject_public_key_info(rsa_key: &[u8]) -> Vec<u8> {
    const BIT_STRING: u8 = 0x03;
    const SEQUENCE: u8 = 0x30;
    const NO_UNUSED_BITS: &[u8] = &[0];
    /// The AlgorithmIdentifier of rsaEncryption, in DER.
    const RSA_ALGORITHM: &[u8] = b"\x30\x0d\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01\x05\x00";
    let key_bits = der_element(BIT_STRING, &[NO_UNUSED_BITS, rsa_key].concat());
    der_element(SEQUENCE, &[RSA_ALGORITHM, &key_bits].concat())
}

/// This is right for 256 to 65,535 bytes of content, which covers every RSA key that can sign.
fn der_element(tag: u8, content: &[u8]) -> Vec<u8> {
    const TWO_LENGTH_BYTES: u8 = 0x82;
    let length = (content.len() as u16).to_be_bytes();
    [&[tag, TWO_LENGTH_BYTES], &length, content].concat()
}
