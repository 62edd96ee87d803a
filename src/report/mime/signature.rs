//! Tells an archive by its first bytes, since its name and media type are often wrong.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Archive {
    Zip,
    Gzip,
    /// The container of Outlook's .msg files, and of old Office documents (MS-CFB).
    Compound,
    /// winmail.dat (MS-OXTNEF).
    Tnef,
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

impl Archive {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let mut known = SIGNATURES.iter();
        let (_, archive) = known.find(|(signature, _)| bytes.starts_with(signature))?;
        Some(*archive)
    }
}
