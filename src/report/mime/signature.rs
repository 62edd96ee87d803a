//! Tells an archive by its first bytes, since its name and media type are often wrong.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Archive {
    Zip,
    Gzip,
    /// The container of Outlook's .msg files, and of old Office documents (MS-CFB).
    Compound,
    /// winmail.dat (MS-OXTNEF).
    Tnef,
    Tar,
    /// A mail inside its S/MIME signature, or encrypted (RFC 8551 §3.5.2).
    Smime,
    /// A kind that is recognised and not opened, with its name.
    Unsupported(&'static str),
}

const SIGNATURES: [(&[u8], Archive); 9] = [
    (b"PK\x03\x04", Archive::Zip),
    (b"\x1f\x8b\x08", Archive::Gzip),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Archive::Compound),
    (b"\x78\x9f\x3e\x22", Archive::Tnef),
    (b"7z\xbc\xaf\x27\x1c", Archive::Unsupported("7z")),
    (b"Rar!\x1a\x07", Archive::Unsupported("RAR")),
    (b"\xfd7zXZ\0", Archive::Unsupported("xz")),
    (b"\x28\xb5\x2f\xfd", Archive::Unsupported("Zstandard")),
    (b"BZh91AY&SY", Archive::Unsupported("bzip2")),
];

const TAR_MAGIC_AT: usize = 257;
/// The object identifier of PKCS #7's content types, without its last number.
const CMS_TYPES: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07";

/// The type follows the tag and the length of a sequence (RFC 5652 §3).
fn is_cms(bytes: &[u8]) -> bool {
    let has_type_at = |at: usize| {
        bytes
            .get(at..)
            .is_some_and(|rest| rest.starts_with(CMS_TYPES))
    };
    bytes.starts_with(b"\x30") && (2..=6).any(has_type_at)
}

impl Archive {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let mut known = SIGNATURES.iter();
        if let Some((_, archive)) = known.find(|(signature, _)| bytes.starts_with(signature)) {
            return Some(*archive);
        }
        if is_cms(bytes) {
            return Some(Self::Smime);
        }
        let magic = bytes.get(TAR_MAGIC_AT..TAR_MAGIC_AT + 6)?;
        // A header is padded with NULs, which keeps a text with this word from passing for one.
        ([b"ustar\0", b"ustar "].contains(&magic.try_into().ok()?)
            && bytes[..TAR_MAGIC_AT].contains(&0))
        .then_some(Self::Tar)
    }
}
