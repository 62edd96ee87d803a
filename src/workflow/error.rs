//! What can go wrong in the desk's work.

use crate::{compose, desk, disk};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Disk(#[from] disk::Error),
    #[error(transparent)]
    Desk(#[from] desk::Error),
    #[error(transparent)]
    Compose(#[from] compose::Error),
    #[error(
        "there is no way to send: set host or sendmail_command under [smtp] \
         (`arfdesk init` writes a config to fill in)"
    )]
    NoTransport,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Whether the desk is locked or out of reach, so that the same work may succeed later.
pub fn is_desk_away(error: &(dyn std::error::Error + 'static)) -> bool {
    match error.downcast_ref() {
        Some(Error::Desk(error)) => error.is_away(),
        _ => error.downcast_ref().is_some_and(desk::Error::is_away),
    }
}
