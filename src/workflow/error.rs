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
