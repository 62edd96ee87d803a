//! Why a fetch stopped.

use crate::disk;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The server cannot be reached, or the connection broke.
    #[error("{0}")]
    Connection(String),
    #[error("the server wants a pause of {seconds} s ({words})")]
    Throttled { seconds: i64, words: String },
    /// The server said no to a command, or gave an answer that cannot be used.
    #[error("{0}")]
    Refused(String),
    /// A setting, a secret or a permission is wrong.
    #[error("{0}")]
    Setup(String),
    #[error("it is larger than 100 MiB")]
    Oversize,
    #[error(transparent)]
    Disk(#[from] disk::Error),
}

impl Failure {
    /// Whether it may pass without anybody doing anything.
    pub fn is_transient(&self) -> bool {
        matches!(
            self,
            Self::Connection(_) | Self::Throttled { .. } | Self::Refused(_)
        )
    }

    /// Whether one message, or one stale connection, could be all that is wrong.
    pub(super) fn is_worth_reconnecting(&self) -> bool {
        matches!(
            self,
            Self::Connection(_) | Self::Refused(_) | Self::Oversize
        )
    }
}
