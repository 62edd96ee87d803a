//! What can go wrong while the configuration is read.

use std::path::PathBuf;

use crate::disk;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}, line {line}: {message}", path.display())]
    Invalid {
        path: PathBuf,
        line: usize,
        message: String,
    },
    #[error("cannot find the home directory; set HOME")]
    NoHome,
    #[error(
        "there is no mailbox to open. Name one (arfdesk ~/Maildir), set maildir in the config \
         (arfdesk init), or look around with: arfdesk --demo"
    )]
    NoMailbox,
    #[error(transparent)]
    Disk(#[from] disk::Error),
}
