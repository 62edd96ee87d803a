//! Which server certificates are trusted: those of the system's CAs and of a configured CA file,
//! and a self-signed one that is itself in that file.
//!
//! [`client_config`] gives that trust to a [`Stream`], which IMAP and SMTP use, and [`for_https`] to the HTTP client.

mod stream;

use std::{error::Error, fs, io, path::Path, sync::Arc};

use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    SupportedProtocolVersion,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_name,
    },
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};

use serde::Deserialize;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

pub use self::stream::Stream;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Security {
    #[default]
    Starttls,
    Tls,
    None,
}

/// The versions of TLS that a connection may use.
pub type Versions = &'static [&'static SupportedProtocolVersion];
pub const ONLY_TLS_1_3: Versions = &[&rustls::version::TLS13];
pub const TLS_1_2_OR_LATER: Versions = rustls::DEFAULT_VERSIONS;

/// The settings for a verified connection. `setting` is the config key that names `ca_file`.
pub fn client_config(ca_file: Option<&Path>, setting: &str) -> Result<ClientConfig, String> {
    client_config_for(TLS_1_2_OR_LATER, ca_file, setting)
}

pub fn client_config_for(
    versions: Versions,
    ca_file: Option<&Path>,
    setting: &str,
) -> Result<ClientConfig, String> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    let mut listed = Vec::new();
    if let Some(path) = ca_file {
        listed = add_ca_file(&mut roots, path)
            .map_err(|error| format!("cannot use {setting} {}: {error}", path.display()))?;
    }
    if roots.is_empty() {
        return Err(format!(
            "the system has no CA certificates; name some in {setting}"
        ));
    }
    config_trusting(roots, listed, versions).map_err(|error| format!("cannot set up TLS: {error}"))
}

/// The same trust for HTTPS, without the allowances for a self-signed certificate.
#[allow(deprecated, reason = "ring is the one crypto library in this build")]
pub fn for_https(ca_file: Option<&Path>, setting: &str) -> Result<TlsConfig, String> {
    let mut certificates = rustls_native_certs::load_native_certs().certs;
    if let Some(path) = ca_file {
        let listed = add_ca_file(&mut RootCertStore::empty(), path);
        certificates.extend(
            listed.map_err(|error| format!("cannot use {setting} {}: {error}", path.display()))?,
        );
    }
    let roots = Vec::from_iter(
        certificates
            .iter()
            .map(|der| Certificate::from_der(der).to_owned()),
    );
    Ok(TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(RootCerts::new_with_certs(&roots))
        .build())
}

/// Words for a failed handshake, with advice where the CA file in `setting` would help.
pub fn explain(error: &io::Error, setting: &str) -> String {
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    let Some(rustls::Error::InvalidCertificate(problem)) = cause else {
        return error.to_string();
    };
    let is_untrusted = is_ca_used_by_server(problem)
        || matches!(
            problem,
            CertificateError::UnknownIssuer | CertificateError::BadSignature
        );
    if is_untrusted {
        return format!(
            "its certificate is not trusted; \
                a private CA or a self-signed certificate goes in {setting}"
        );
    }
    error.to_string()
}

/// Adds the file's certificates to `roots`, and gives them.
fn add_ca_file(
    roots: &mut RootCertStore,
    path: &Path,
) -> Result<Vec<CertificateDer<'static>>, Box<dyn Error>> {
    let mut certificates = Vec::new();
    for certificate in CertificateDer::pem_slice_iter(&fs::read(path)?) {
        let certificate = certificate?;
        roots.add(certificate.clone())?;
        certificates.push(certificate);
    }
    if certificates.is_empty() {
        return Err("it holds no PEM certificate".into());
    }
    Ok(certificates)
}

#[allow(deprecated, reason = "ring is the one crypto library in this build")]
fn config_trusting(
    roots: RootCertStore,
    listed: Vec<CertificateDer<'static>>,
    versions: Versions,
) -> Result<ClientConfig, Box<dyn Error>> {
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let standard =
        WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone()).build()?;
    let config = ClientConfig::builder_with_provider(provider)
        .with_protocol_versions(versions)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier { standard, listed }))
        .with_no_client_auth();
    Ok(config)
}

/// rustls's verifier, with two allowances for a certificate that the operator listed. By default
/// `openssl req -x509` marks a certificate as a CA, and names the host only in its subject.
#[derive(Debug)]
struct Verifier {
    standard: Arc<WebPkiServerVerifier>,
    /// The certificates in the CA file.
    listed: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let verdict =
            self.standard
                .verify_server_cert(certificate, intermediates, name, ocsp_response, now);
        let Err(rustls::Error::InvalidCertificate(problem)) = &verdict else {
            return verdict;
        };
        // The dates are checked first, so either of these problems means that they are good.
        let is_allowed = is_ca_used_by_server(problem) || has_no_alternative_names(problem);
        if !is_allowed || !self.listed.contains(certificate) {
            return verdict;
        }
        verify_listed_name(certificate, name)?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.standard
            .verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.standard
            .verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.standard.supported_verify_schemes()
    }
}

/// rustls has no variant for this problem, and passes on webpki's without exporting its type.
fn is_ca_used_by_server(problem: &CertificateError) -> bool {
    matches!(problem, CertificateError::Other(other) if other.to_string() == "CaUsedAsEndEntity")
}

fn has_no_alternative_names(problem: &CertificateError) -> bool {
    matches!(
        problem,
        CertificateError::NotValidForNameContext { presented, .. } if presented.is_empty()
    )
}

/// The common name counts only in a certificate without alternative names (RFC 6125 §6.4.4).
fn verify_listed_name(
    certificate: &CertificateDer<'_>,
    name: &ServerName<'_>,
) -> Result<(), rustls::Error> {
    let verdict = verify_server_name(&ParsedCertificate::try_from(certificate)?, name);
    if let Err(rustls::Error::InvalidCertificate(problem)) = &verdict
        && has_no_alternative_names(problem)
        && let Some(common_name) = common_name(certificate)
        && common_name.eq_ignore_ascii_case(name.to_str().as_bytes())
    {
        return Ok(());
    }
    verdict
}

fn common_name(certificate: &CertificateDer<'_>) -> Option<Vec<u8>> {
    /// The object identifier 2.5.4.3, in DER.
    const COMMON_NAME: &[u8] = b"\x06\x03\x55\x04\x03";
    // A root store is the one place where rustls shows a certificate's subject.
    let mut store = RootCertStore::empty();
    store.add(certificate.clone()).ok()?;
    let subject = &store.roots.first()?.subject;
    let start = memchr::memmem::find(subject, COMMON_NAME)? + COMMON_NAME.len();
    // A common name has at most 64 characters, so its length takes one byte.
    let [_string_type, length, rest @ ..] = subject.get(start..)? else {
        return None;
    };
    Some(rest.get(..usize::from(*length))?.to_vec())
}
