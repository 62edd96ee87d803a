//! How much mail each folder holds.

use hashbrown::HashMap;

use crate::{
    index::{ids::FolderId, shared::SharedTable},
    mailbox::{
        Kind,
        flags::{Flag, Flags},
    },
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub messages: usize,
    pub unread: usize,
}

impl Counts {
    fn add(&mut self, flags: Flags) {
        self.messages += 1;
        self.unread += usize::from(!flags.has(Flag::Seen));
    }
}

/// A folder that is not indexed yet is left out, unless its file names alone give the answer.
pub fn count(shared: &SharedTable) -> HashMap<FolderId, Counts> {
    let mut counts = HashMap::new();
    let mut unindexed = Vec::new();
    let table = shared.read();
    for (id, folder) in table.folders() {
        if folder.is_scanned {
            counts.insert(id, Counts::default());
        } else if folder.source.mailbox.kind == Kind::Maildir {
            unindexed.push((id, folder.source.mailbox.clone()));
        }
    }
    for message in table.live().iter() {
        if let Some(counts) = counts.get_mut(&table.folder_of(message)) {
            counts.add(table.flags(message));
        }
    }
    drop(table);
    for (id, mailbox) in unindexed {
        let Ok(names) = mailbox.list() else { continue };
        let counts = counts.entry(id).or_default();
        for name in names.iter() {
            counts.add(Flags::of(name));
        }
    }
    counts
}
