//! What each update does to the table.

use std::{
    path::PathBuf,
    sync::{Arc, PoisonError},
};

use super::{Folder, Place, RemovedEvent, Table};
use crate::{
    desk::cases::CaseId,
    index::{
        ids::{FolderId, Id, MessageId},
        records::MessageTraits,
        summary::Summary,
        updates::{Batch, Content, File, KnownBy, Listed, Update},
    },
    mailbox::{
        archive::ArchiveFolder,
        flags::{Flag, Flags},
    },
};

impl Table {
    pub fn apply(&mut self, update: Update) {
        self.note_change();
        if matches!(
            update,
            Update::Cached(_) | Update::Reread(_) | Update::Attributed(_)
        ) {
            self.summaries_revision += 1;
        }
        match update {
            Update::Cached(summaries) => {
                self.places = vec![Place::default(); summaries.messages.len()];
                self.summaries = *summaries;
            }
            Update::Folders { appeared, vanished } => self.change_folders(appeared, &vanished),
            Update::Listed(listings) => self.expect(listings),
            Update::MaybeRemoved(messages) => self.maybe_removed = messages.into_iter().collect(),
            Update::Found(batch) => self.take_batch(&batch),
            Update::Lost(messages) => {
                for message in messages
                    .into_iter()
                    .filter(|&message| self.maybe_removed.contains(message))
                {
                    self.live.remove(message);
                }
            }
            Update::Scanned(folders) => {
                for folder in folders {
                    self.folders[folder.index()].is_scanned = true;
                }
            }
            Update::Reread(messages) => {
                self.unsaved += messages.len();
                for reread in messages {
                    self.summaries.replace(reread.message, &reread.summary);
                }
            }
            Update::Attributed(attributions) => {
                for one in attributions {
                    self.summaries
                        .set_customer(one.event, &one.customer, one.traits);
                }
            }
            Update::Renamed(renames) => {
                for renamed in renames {
                    let known = self.folder_at(&renamed.folder.mailbox.path);
                    let folder = known.unwrap_or_else(|| self.add_folder(renamed.folder));
                    self.place(renamed.message, folder, &renamed.name, None);
                }
            }
        }
    }

    /// Does a little of the work that makes a later delivery quick. Says whether there was any.
    pub fn prepare_for_additions(&mut self) -> bool {
        self.summaries.prepare_for_additions()
    }

    /// Counts it as a message of the inbox. It has no name, by which it is told from the others. `cases` has an
    /// item for each of its events.
    pub(in crate::index) fn add_without_file(
        &mut self,
        summary: &Summary,
        cases: impl Iterator<Item = Option<CaseId>>,
    ) {
        let Some(inbox) = self.inbox() else { return };
        self.note_change();
        let message = self
            .summaries
            .add(summary.message.content.short_hash(), summary);
        self.places.resize(self.messages.len(), Place::default());
        self.place(message, inbox, b"", None);
        let events = self.message(message).events().zip(cases);
        let removed = Vec::from_iter(events.map(|(event, case)| RemovedEvent { event, case }));
        self.removed_events.extend(removed);
    }

    fn note_change(&mut self) {
        self.revision += 1;
        self.views
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .clear();
    }

    pub(super) fn add_folder(&mut self, source: ArchiveFolder) -> FolderId {
        let read_only = source.mailbox.read_only_reason();
        self.folders.push(Folder {
            source,
            is_present: true,
            is_scanned: false,
            read_only,
            listed: 0,
            first_listing: None,
        });
        FolderId::at(self.folders.len() - 1)
    }

    fn change_folders(&mut self, appeared: Vec<ArchiveFolder>, vanished: &[PathBuf]) {
        for folder in &mut self.folders {
            folder.is_present &= !vanished.contains(&folder.source.mailbox.path);
        }
        for source in appeared {
            match self.folder_at(&source.mailbox.path) {
                Some(known) => {
                    let folder = &mut self.folders[known.index()];
                    folder.source = source;
                    folder.is_present = true;
                }
                None => {
                    self.add_folder(source);
                }
            }
        }
    }

    fn expect(&mut self, listings: Vec<Listed>) {
        let mut total = 0;
        for listing in listings {
            let folder = &mut self.folders[listing.folder.index()];
            folder.listed = listing.names.len() + listing.known;
            total += folder.listed;
            folder.first_listing.get_or_insert(listing.names);
        }
        // Without a cache, everything that was listed is new.
        if self.unsaved == self.messages.len() && total > self.messages.len() {
            let room = total + total / 16;
            self.summaries.reserve(room);
            self.places.reserve(room);
        }
    }

    fn take_batch(&mut self, batch: &Batch) {
        let first_listing = self.folder(batch.folder).first_listing.as_ref();
        let is_first_listing = first_listing.is_some_and(|first| Arc::ptr_eq(first, &batch.names));
        for file in &batch.files {
            let message = self.message_for(batch.folder, file);
            self.places.resize(self.messages.len(), Place::default());
            let name = batch.names.get(file.name as usize);
            self.place(
                message,
                batch.folder,
                name,
                is_first_listing.then_some(file.name),
            );
            self.unsettled
                .set(message, file.known_by == KnownBy::Nothing);
            self.known_by_inode
                .set(message, file.known_by == KnownBy::NameAndInode);
            if let Some(version) = file.settled_version {
                self.summaries.change_version(message, version);
                self.unsaved += 1;
            }
        }
    }

    /// The message that a file is: the one that was here before, one that has moved here, or else a new one.
    fn message_for(&mut self, folder: FolderId, file: &File) -> MessageId {
        if let Content::Known(known) = file.content
            && !self.live.contains(known)
            && !self.copies.has_copies(known)
        {
            return known;
        }
        let same_version = || self.with_version(file.version);
        let was_here =
            |&message: &MessageId| self.live.contains(message) && self.folder_of(message) == folder;
        let has_left = |&message: &MessageId| {
            !self.live.contains(message) || self.maybe_removed.contains(message)
        };
        if let Some(message) = same_version()
            .find(was_here)
            .or_else(|| same_version().find(has_left))
        {
            return message;
        }
        match &file.content {
            Content::Known(linked) => self.summaries.add_copy_of(*linked),
            Content::Read(summary) => {
                if !summary.message.traits.contains(MessageTraits::VOLATILE) {
                    self.unsaved += 1;
                }
                self.summaries.add(file.version, summary)
            }
        }
    }

    /// `first_listed` is the name's index in the folder's first listing, if it is from there.
    fn place(
        &mut self,
        message: MessageId,
        folder: FolderId,
        name: &[u8],
        first_listed: Option<u32>,
    ) {
        self.maybe_removed.remove(message);
        if self.live.contains(message)
            && self.folder_of(message) == folder
            && self.name(message) == name
        {
            return;
        }
        let flags = Flags::of(name);
        self.places[message.index()] = Place {
            folder,
            name: first_listed.unwrap_or(self.later_names.len() as u32),
            is_in_first_listing: first_listed.is_some(),
            flags,
        };
        if first_listed.is_none() {
            self.later_names.push(&[name]);
        }
        self.live.insert(message);
        self.unread.set(message, !flags.has(Flag::Seen));
    }
}
