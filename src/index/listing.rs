//! Lists folders, and compares the listings with what the table has.

use std::{collections::HashMap, sync::Arc};

use rayon::prelude::*;

use super::{
    expected::Expected,
    ids::{FolderId, MessageId},
    shared::SharedTable,
};
use crate::{
    disk,
    mailbox::{
        FileId, Listing, Mailbox,
        directory::{IsKnown, KeptListings, Shortcut},
        name::Names,
    },
};

/// Which directory each folder was at its last scan.
pub type Directories = HashMap<FolderId, Option<FileId>>;

pub struct FolderListing {
    pub folder: FolderId,
    pub mailbox: Mailbox,
    pub outcome: disk::Result<Listing>,
    /// What the table has in the folder, less the messages whose names the listing leaves out.
    pub expected: Expected,
}

/// Lists the folders whole, while `meanwhile` may fill the table.
pub fn list_beside<T: Send>(
    table: &SharedTable,
    folders: &[FolderId],
    kept: Option<&KeptListings>,
    meanwhile: impl FnOnce() -> T + Send,
) -> (Vec<FolderListing>, T) {
    let list_one = |&folder: &FolderId| {
        let mailbox = mailbox_of(table, folder);
        FolderListing {
            folder,
            outcome: mailbox.listing_with(kept.map_or(Shortcut::None, Shortcut::Kept)),
            mailbox,
            expected: Expected::default(),
        }
    };
    let list_all = || folders.par_iter().map(list_one).collect::<Vec<_>>();
    let (mut listings, outcome) = rayon::join(list_all, meanwhile);
    for (listing, expected) in listings
        .iter_mut()
        .zip(Expected::in_folders(table, folders))
    {
        listing.expected = expected;
    }
    (listings, outcome)
}

/// Leaves out the names that the table has, so that a large folder's names are never in memory twice.
pub fn list_again(
    table: &SharedTable,
    folders: &[FolderId],
    directories: &Directories,
) -> Vec<FolderListing> {
    let list_one = |(&folder, mut expected): (&FolderId, Expected)| {
        let mailbox = mailbox_of(table, folder);
        let is_known = &mut |name: &[u8], inode| expected.tick_off(table, name, inode);
        let shortcut = match directories.get(&folder) {
            Some(&Some(directory)) => Shortcut::WithoutKnown {
                directory,
                is_known,
            },
            _ => Shortcut::None,
        };
        let outcome = mailbox.listing_with(shortcut);
        if outcome.is_err() {
            // What a failed listing has ticked off does not count.
            expected = Expected::in_folders(table, &[folder])
                .pop()
                .unwrap_or_default();
        }
        FolderListing {
            folder,
            outcome,
            mailbox,
            expected,
        }
    };
    let expected = Expected::in_folders(table, folders);
    folders.par_iter().zip(expected).map(list_one).collect()
}

fn mailbox_of(table: &SharedTable, folder: FolderId) -> Mailbox {
    table.read().folder(folder).source.mailbox.clone()
}

/// The names in one folder now, and how they differ from the table.
pub struct Contents {
    pub folder: FolderId,
    pub mailbox: Mailbox,
    pub names: Arc<Names>,
    /// As in [`Listing::inodes`].
    inodes: Vec<u64>,
    /// As in [`Listing::known`].
    pub known: usize,
    /// The indexes of the names that need a look, the newest first.
    pub unknown: Vec<u32>,
    /// The messages that are not known to be where the table has them.
    pub missing: Vec<MessageId>,
}

impl Contents {
    /// Every name needs a look, and nothing is missing.
    pub fn all_unknown(folder: FolderId, mailbox: Mailbox, listing: Listing) -> Self {
        Self::new(folder, mailbox, listing, &mut |_, _| false)
    }

    pub fn compared(
        folder: FolderId,
        mailbox: Mailbox,
        listing: Listing,
        table: &SharedTable,
        mut expected: Expected,
    ) -> Self {
        let is_known = &mut |name: &[u8], inode| expected.tick_off(table, name, inode);
        let mut contents = Self::new(folder, mailbox, listing, is_known);
        contents.missing = expected.into_missing(table, folder);
        contents
    }

    fn new(folder: FolderId, mailbox: Mailbox, listing: Listing, is_known: IsKnown) -> Self {
        let names = listing.names;
        let inode_at = |index| listing.inodes.get(index).copied().unwrap_or(0);
        let unknown = names.newest_first(&mut |index| !is_known(names.get(index), inode_at(index)));
        Self {
            folder,
            mailbox,
            names: Arc::new(names),
            inodes: listing.inodes,
            known: listing.known,
            unknown,
            missing: Vec::new(),
        }
    }

    /// The inode of a plain file in a Maildir.
    pub fn inode(&self, index: usize) -> Option<u64> {
        self.inodes.get(index).copied().filter(|&inode| inode != 0)
    }
}
