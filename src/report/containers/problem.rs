//! Why an archive was not read in full.

/// Each message completes a sentence that starts with the archive's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("is encrypted")]
    Encrypted,
    #[error("is cut short")]
    Truncated,
    #[error("is damaged")]
    Damaged,
    #[error("has XML that is damaged, or past the limits for XML")]
    UnreadableXml,
    #[error("is compressed with {0}, which arfdesk does not open")]
    Unsupported(&'static str),
    #[error("expands past the 64 MiB allowed for one mail")]
    TooLarge,
    #[error("goes past the 1,000 members allowed for one mail")]
    TooManyMembers,
    #[error("is nested more than 3 levels deep")]
    TooDeep,
    #[error("has a structure that takes too long to read")]
    TooIntricate,
}
