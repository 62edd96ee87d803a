//! What can go wrong with the desk store.

use crate::disk;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot use {store}: another program has it locked")]
    Locked { store: String },
    #[error("cannot use {store}: {cause}")]
    Database { store: String, cause: String },
    #[error("cannot use {store}: {cause}")]
    Disconnected { store: String, cause: String },
    #[error("cannot use {store}: {cause}")]
    Unreachable { store: String, cause: String },
    #[error("{0}; the change may or may not be stored, so look before you repeat it")]
    InDoubt(Box<Error>),
    #[error("{store} has format {found}, which a newer arfdesk wrote; upgrade")]
    Newer { store: String, found: usize },
    #[error(transparent)]
    Disk(#[from] disk::Error),
}

impl Error {
    /// Whether the desk is locked or out of reach, so that the same work may succeed later.
    pub fn is_away(&self) -> bool {
        match self {
            Self::Locked { .. }
            | Self::Disconnected { .. }
            | Self::Unreachable { .. }
            | Self::InDoubt(_) => true,
            Self::Database { .. } | Self::Newer { .. } | Self::Disk(_) => false,
        }
    }
}

pub type Result<T> = std::result::Result<T, Error>;
