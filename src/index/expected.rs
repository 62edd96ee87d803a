//! The messages that the table has in each folder, to be ticked off against a listing.

use hashbrown::{HashMap, HashTable};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    ids::{FolderId, MessageId},
    shared::SharedTable,
};
use crate::mailbox::visit::settled_version;

/// The table is held for this many messages at a time, so that its writer never waits long.
const MESSAGES_AT_ONCE: usize = 8192;

/// The messages of one folder that no listed name has matched so far.
#[derive(Default)]
pub struct Expected {
    /// A Maildir's files never change, so these need no new look if they are listed.
    by_name: HashTable<MessageId>,
    /// These may have changed under their name, or another file may have taken their name.
    doubtful: Vec<MessageId>,
}

impl Expected {
    /// Gives one for each of the folders, in their order.
    pub fn in_folders(table: &SharedTable, folders: &[FolderId]) -> Vec<Self> {
        let positions: HashMap<_, _> = folders.iter().zip(0..).collect();
        let mut all: Vec<_> = folders.iter().map(|_| Self::default()).collect();
        let live = table.read().live().clone();
        let mut live = live.iter().peekable();
        while live.peek().is_some() {
            let table = table.read();
            let hash = |message: &MessageId| xxh3_64(table.name(*message));
            for message in live.by_ref().take(MESSAGES_AT_ONCE) {
                let folder = table.folder_of(message);
                let Some(&position): Option<&usize> = positions.get(&folder) else {
                    continue;
                };
                let expected = &mut all[position];
                if table.unsettled.contains(message) || table.maybe_removed.contains(message) {
                    expected.doubtful.push(message);
                    continue;
                }
                if expected.by_name.is_empty() {
                    expected.by_name.reserve(table.folder(folder).listed, hash);
                }
                expected
                    .by_name
                    .insert_unique(hash(&message), message, hash);
            }
        }
        all
    }

    /// Says whether this file was expected. One that has taken a known name has another inode, and was not.
    pub fn tick_off(&mut self, table: &SharedTable, name: &[u8], inode: u64) -> bool {
        if self.by_name.is_empty() {
            return false;
        }
        let is_this_file = |&message: &MessageId| {
            let table = table.read();
            let is_replaced = table.known_by_inode.contains(message)
                && table.message(message).version != settled_version(name, inode);
            table.name(message) == name && !is_replaced
        };
        match self.by_name.find_entry(xxh3_64(name), is_this_file) {
            Ok(entry) => {
                entry.remove();
                true
            }
            Err(_) => false,
        }
    }

    /// The messages that are not known to be in the folder. One that we have moved away meanwhile is not among them.
    pub fn into_missing(self, table: &SharedTable, folder: FolderId) -> Vec<MessageId> {
        let mut missing = self.doubtful;
        missing.extend(self.by_name);
        missing.retain(|&message| table.read().folder_of(message) == folder);
        missing
    }
}
