//! The jobs that take several modules, written once for the console and the subcommands.

pub mod composing;
pub mod likely_relays;
pub mod recipients;
pub mod sending;
pub mod source_hop;
pub mod triage;

use crate::{
    compose,
    desk::{self, Desk},
    disk,
    index::{filter::Labels, summary::ContentId},
};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Disk(#[from] disk::Error),
    #[error(transparent)]
    Desk(#[from] desk::Error),
    #[error(transparent)]
    Compose(#[from] compose::Error),
    #[error(
        "there is no way to send: set host or sendmail_command under [smtp] (`arfdesk init` writes a config to fill in)"
    )]
    NoTransport,
}

pub type Result<T> = std::result::Result<T, Error>;

/// The desk's tags and notes, as queries need them.
pub fn labels(desk: &mut Desk) -> desk::Result<Labels> {
    let mut labels = Labels::default();
    for (message, tag) in desk.labels()? {
        let label = labels.entry(ContentId(message)).or_default();
        label.has_note |= tag.is_none();
        label.tags.extend(tag);
    }
    Ok(labels)
}
