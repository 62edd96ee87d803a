//! The changes that keep a table in step with its folders.

use std::{path::PathBuf, sync::Arc};

use super::{
    ids::{EventId, FolderId, MessageId},
    records::EventTraits,
    summaries::Summaries,
    summary::Summary,
};
use crate::mailbox::{archive::ArchiveFolder, name::Names};

#[derive(Debug)]
pub enum Update {
    /// What the cache knows. None of it is in a folder until a scan finds its file.
    Cached(Box<Summaries>),
    /// Folders that have come into being, or back, and the paths of those that have gone.
    Folders {
        appeared: Vec<ArchiveFolder>,
        vanished: Vec<PathBuf>,
    },
    /// A scan starts, and has these entries to look at in each folder.
    Listed(Vec<Listed>),
    /// These were not in their folder's listing. They stay until they turn up again or are lost.
    MaybeRemoved(Vec<MessageId>),
    Found(Batch),
    /// Two listings in a row have missed these.
    Lost(Vec<MessageId>),
    /// Every message of these folders is in the table.
    Scanned(Vec<FolderId>),
    /// We have renamed or moved these ourselves.
    Renamed(Vec<Renamed>),
    /// These have new events, since their correction or their link to a case has changed.
    Reread(Vec<Reread>),
    /// The customer command has said whose these events are.
    Attributed(Vec<Attribution>),
}

#[derive(Debug)]
pub struct Listed {
    pub folder: FolderId,
    pub names: Arc<Names>,
    /// How many more entries the folder has, which the table knows already.
    pub known: usize,
}

/// Some entries of one folder.
#[derive(Debug, Default)]
pub struct Batch {
    pub folder: FolderId,
    /// The listing that they are from.
    pub names: Arc<Names>,
    pub files: Vec<File>,
}

impl Batch {
    /// How many of the files had to be read.
    pub fn read_anew(&self) -> usize {
        self.files
            .iter()
            .filter(|file| matches!(file.content, Content::Read(_)))
            .count()
    }
}

#[derive(Debug)]
pub struct File {
    /// An index in the names of its batch.
    pub name: u32,
    pub version: u64,
    /// For a file that was read while it was fresh, and has settled since: its version from now on.
    pub settled_version: Option<u64>,
    pub known_by: KnownBy,
    pub content: Content,
}

/// What a later listing must show for a file to need no new look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownBy {
    /// It has not settled, so no listing is enough.
    Nothing,
    /// Listings have no inode for it that can be trusted.
    Name,
    NameAndInode,
}

#[derive(Debug)]
pub enum Content {
    /// The table has this version already.
    Known(MessageId),
    Read(Box<Summary>),
}

#[derive(Debug)]
pub struct Renamed {
    pub message: MessageId,
    pub folder: ArchiveFolder,
    pub name: Vec<u8>,
}

#[derive(Debug)]
pub struct Reread {
    pub message: MessageId,
    pub summary: Summary,
}

#[derive(Debug)]
pub struct Attribution {
    pub event: EventId,
    /// Empty for none.
    pub customer: String,
    pub traits: EventTraits,
}
