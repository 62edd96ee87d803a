//! Lists folders, and compares the listings with what the table has.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::{HashMap, HashTable};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    ids::{FolderId, MessageId},
    shared::SharedTable,
};
use crate::{
    disk,
    mailbox::{Listing, Mailbox, directory::KeptListings, name::Names},
};

/// The table is held for this many messages at a time, so that its writer never waits long.
const MESSAGES_AT_ONCE: usize = 8192;

pub struct FolderListing {
    pub folder: FolderId,
    pub mailbox: Mailbox,
    pub outcome: disk::Result<Listing>,
}

pub fn list(
    table: &SharedTable,
    folders: &[FolderId],
    kept: Option<&KeptListings>,
) -> Vec<FolderListing> {
    let with_mailbox =
        |&folder: &FolderId| (folder, table.read().folder(folder).source.mailbox.clone());
    let mailboxes: Vec<_> = folders.iter().map(with_mailbox).collect();
    let list_one = |(folder, mailbox): (FolderId, Mailbox)| FolderListing {
        folder,
        outcome: mailbox.listing_with(kept),
        mailbox,
    };
    mailboxes.into_par_iter().map(list_one).collect()
}

/// The names in one folder now.
pub struct Contents {
    pub folder: FolderId,
    pub mailbox: Mailbox,
    pub names: Arc<Names>,
    /// As in [`Listing::inodes`].
    pub inodes: Vec<u64>,
    /// Whether the directory is another one than at the last scan, so that a known name may be another file.
    pub is_replaced: bool,
}

impl Contents {
    /// The inode of a plain file in a Maildir.
    pub fn inode(&self, index: usize) -> Option<u64> {
        self.inodes.get(index).copied().filter(|&inode| inode != 0)
    }
}

/// The indexes of all the names, the newest first.
pub fn newest_first(contents: &Contents) -> Vec<u32> {
    Matcher::new(contents).unticked_newest_first()
}

pub struct Difference {
    /// The messages that are not known to be where the table has them.
    pub missing: Vec<MessageId>,
    /// For each folder, the indexes of the names that need a look, the newest first.
    pub unknown: Vec<Vec<u32>>,
}

/// A Maildir's files never change, so a name that the table has needs no new look.
pub fn compare(table: &SharedTable, folders: &[Contents]) -> Difference {
    let mut matchers: HashMap<_, _> = folders
        .iter()
        .map(|contents| (contents.folder, Matcher::new(contents)))
        .collect();
    let mut missing = Vec::new();
    let live = table.read().live().clone();
    let mut live = live.iter().peekable();
    while live.peek().is_some() {
        let table = table.read();
        for message in live.by_ref().take(MESSAGES_AT_ONCE) {
            let Some(matcher) = matchers.get_mut(&table.folder_of(message)) else {
                continue;
            };
            let is_trusted = !matcher.contents.is_replaced && !table.unsettled.contains(message);
            if !(is_trusted && matcher.tick_off(table.name(message))) {
                missing.push(message);
            }
        }
    }
    let unknown = folders
        .iter()
        .map(|contents| matchers[&contents.folder].unticked_newest_first())
        .collect();
    Difference { missing, unknown }
}

struct Matcher<'a> {
    contents: &'a Contents,
    /// The indexes of the names. A first scan has nothing to look up, so this is built on first use.
    by_name: Option<HashTable<u32>>,
    ticked: FixedBitSet,
}

impl<'a> Matcher<'a> {
    fn new(contents: &'a Contents) -> Self {
        Self {
            contents,
            by_name: None,
            ticked: FixedBitSet::with_capacity(contents.names.len()),
        }
    }

    /// Says whether the listing has the name.
    fn tick_off(&mut self, name: &[u8]) -> bool {
        let names = &self.contents.names;
        let name_at = |index: &u32| names.get(*index as usize);
        let by_name = self.by_name.get_or_insert_with(|| {
            let hash = |index: &u32| xxh3_64(name_at(index));
            let mut by_name = HashTable::with_capacity(names.len());
            for index in 0..names.len() as u32 {
                by_name.insert_unique(hash(&index), index, hash);
            }
            by_name
        });
        let Some(&index) = by_name.find(xxh3_64(name), |index| name_at(index) == name) else {
            return false;
        };
        let was_ticked = self.ticked.put(index as usize);
        !was_ticked
    }

    fn unticked_newest_first(&self) -> Vec<u32> {
        let mut unticked = Vec::with_capacity(self.ticked.count_zeroes(..));
        unticked.extend(self.ticked.zeroes().map(|index| index as u32));
        self.contents.names.sort_newest_first(&mut unticked);
        unticked
    }
}
