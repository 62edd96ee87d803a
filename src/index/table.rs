//! The index of all folders: the summaries, and where each message lies now.

use std::{
    ops::Deref,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use super::{
    ids::{FolderId, Id, IdSet, MessageId},
    records::MessageTraits,
    summaries::Summaries,
    updates::{Batch, Content, File, Update},
    view::{Scope, Totals, View},
};
use crate::mailbox::{
    archive::{ArchiveFolder, Role},
    flags::{Flag, Flags},
    handle::Handle,
    name::Names,
};

#[derive(Debug)]
pub struct Folder {
    pub source: ArchiveFolder,
    /// A folder that has gone keeps its number, in case it comes back.
    pub is_present: bool,
    pub is_scanned: bool,
    /// Why nothing in it can be changed, if so.
    pub read_only: Option<&'static str>,
    /// How many entries its last listing had.
    listed: usize,
    /// The names of its messages stay in here until they change, so that no copy of a large listing is made.
    first_listing: Option<Arc<Names>>,
}

impl Folder {
    /// Whether "all folders" includes it.
    pub fn is_counted(&self) -> bool {
        self.source.role == Role::Ordinary
    }
}

/// How the user wrote a folder's path, which is how they expect to read it.
#[derive(Debug)]
pub struct Spelling {
    pub real: PathBuf,
    pub typed: PathBuf,
}

/// Where a message lies, or last lay.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    folder: FolderId,
    /// An index in the folder's first listing, or else in the table's later names.
    name: u32,
    is_in_first_listing: bool,
    flags: Flags,
}

#[derive(Debug, Default)]
pub struct Table {
    summaries: Summaries,
    folders: Vec<Folder>,
    /// By message.
    places: Vec<Place>,
    later_names: Names,
    /// The messages that are in a folder now. The others are from the cache, or have left.
    live: IdSet<MessageId>,
    unread: IdSet<MessageId>,
    pub(super) maybe_removed: IdSet<MessageId>,
    pub(super) unsettled: IdSet<MessageId>,
    /// How many messages were read that the cache lacks.
    pub(super) unsaved: usize,
    spelling: Option<Spelling>,
    revision: u64,
    /// The views that were asked for since the last change.
    views: Mutex<Vec<Arc<View>>>,
}

impl Deref for Table {
    type Target = Summaries;

    fn deref(&self) -> &Summaries {
        &self.summaries
    }
}

impl Table {
    pub fn of_folders(folders: Vec<ArchiveFolder>, spelling: Option<Spelling>) -> Self {
        let mut table = Self {
            spelling,
            ..Self::default()
        };
        for folder in folders {
            table.add_folder(folder);
        }
        table
    }

    /// The file that holds a message, for showing.
    pub fn path_of(&self, message: MessageId) -> PathBuf {
        let path = self
            .folder(self.folder_of(message))
            .source
            .mailbox
            .file_of(self.name(message));
        self.as_typed(path)
    }

    pub fn as_typed(&self, path: PathBuf) -> PathBuf {
        let Some(spelling) = self
            .spelling
            .as_ref()
            .filter(|spelling| spelling.real != spelling.typed)
        else {
            return path;
        };
        match path.strip_prefix(&spelling.real) {
            Ok(rest) if rest.as_os_str().is_empty() => spelling.typed.clone(),
            Ok(rest) => spelling.typed.join(rest),
            Err(_) => path,
        }
    }

    pub fn folder(&self, folder: FolderId) -> &Folder {
        &self.folders[folder.index()]
    }

    /// The folders that exist.
    pub fn folders(&self) -> impl Iterator<Item = (FolderId, &Folder)> {
        let numbered = self
            .folders
            .iter()
            .enumerate()
            .map(|(index, folder)| (FolderId::at(index), folder));
        numbered.filter(|(_, folder)| folder.is_present)
    }

    pub fn folder_at(&self, path: &Path) -> Option<FolderId> {
        self.folders
            .iter()
            .position(|folder| folder.source.mailbox.path == path)
            .map(FolderId::at)
    }

    pub fn folders_in(&self, scope: Scope) -> IdSet<FolderId> {
        match scope {
            Scope::Folder(folder) => IdSet::from_iter([folder]),
            Scope::AllFolders { including } => {
                let counted = self.folders().filter(|(_, folder)| folder.is_counted());
                counted.map(|(id, _)| id).chain(including).collect()
            }
        }
    }

    pub fn live(&self) -> &IdSet<MessageId> {
        &self.live
    }

    pub fn folder_of(&self, message: MessageId) -> FolderId {
        self.places[message.index()].folder
    }

    pub fn folder_name_of(&self, message: MessageId) -> &str {
        &self.folder(self.folder_of(message)).source.name
    }

    pub fn flags(&self, message: MessageId) -> Flags {
        self.places[message.index()].flags
    }

    pub fn is_unread(&self, message: MessageId) -> bool {
        self.unread.contains(message)
    }

    /// The way to a message that is or was live. It is a copy, so that the table is not held while the file is read.
    pub fn handle(&self, message: MessageId) -> Handle {
        Handle::new(
            &self.folder(self.folder_of(message)).source.mailbox,
            self.name(message),
        )
    }

    pub(super) fn name(&self, message: MessageId) -> &[u8] {
        let place = self.places[message.index()];
        let names = match &self.folder(place.folder).first_listing {
            Some(first_listing) if place.is_in_first_listing => first_listing,
            _ => &self.later_names,
        };
        names.get(place.name as usize)
    }

    pub fn lies_in(&self, folders: &IdSet<FolderId>, message: MessageId) -> bool {
        self.live.contains(message) && folders.contains(self.folder_of(message))
    }

    /// The message and its identical copies, as far as they lie in these folders.
    pub fn copies_in<'a>(
        &'a self,
        folders: &'a IdSet<FolderId>,
        message: MessageId,
    ) -> impl Iterator<Item = MessageId> + Clone + 'a {
        self.copies
            .all_of(message)
            .filter(|&copy| self.lies_in(folders, copy))
    }

    /// This takes some milliseconds for a million messages after each change, so the input thread never calls it.
    pub fn view(&self, scope: Scope) -> Arc<View> {
        let views = || self.views.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = views().iter().find(|view| view.scope == scope) {
            return Arc::clone(known);
        }
        let view = Arc::new(self.work_out_view(scope));
        views().push(Arc::clone(&view));
        view
    }

    fn work_out_view(&self, scope: Scope) -> View {
        let folders = self.folders_in(scope);
        let mut messages = self
            .live
            .filtered(|message| folders.contains(self.folder_of(message)));
        let percent_read = self.percent_read(&folders, messages.len());
        if scope.is_all_folders() {
            for repeated in self.copies.repeated() {
                let copies = self.copies_in(&folders, repeated);
                let counted = copies
                    .clone()
                    .min_by_key(|&copy| self.rank_among_copies(copy));
                for copy in copies.filter(|&copy| Some(copy) != counted) {
                    messages.remove(copy);
                }
            }
        }
        let mut events = IdSet::with_room_for(self.events.len());
        for message in messages.iter() {
            events.extend(self.message(message).events());
        }
        let reports = messages.count_in(self.reports());
        let totals = Totals {
            reports,
            others: messages.len() - reports,
            unread: messages.count_in(&self.unread),
            percent_read,
        };
        View {
            scope,
            folders,
            events,
            totals,
        }
    }

    /// The copy that ranks lowest stands for all. Nothing here depends on the folder, so a move changes no figure.
    fn rank_among_copies(&self, copy: MessageId) -> impl Ord {
        let is_unread = self.is_unread(copy);
        let is_unflagged = !self.flags(copy).has(Flag::Flagged);
        let reported = self.event(self.first_event(copy)).reported;
        (
            reported,
            is_unread,
            is_unflagged,
            self.message(copy).version,
        )
    }

    fn percent_read(&self, folders: &IdSet<FolderId>, found: usize) -> Option<usize> {
        if folders.iter().all(|folder| self.folder(folder).is_scanned) {
            return None;
        }
        let listed: usize = folders
            .iter()
            .map(|folder| self.folder(folder).listed)
            .sum();
        Some((found * 100).checked_div(listed).unwrap_or(0).min(99))
    }

    /// Counts the updates. While it stands still, nothing has changed.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn apply(&mut self, update: Update) {
        self.revision += 1;
        self.views
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .clear();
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

    fn add_folder(&mut self, source: ArchiveFolder) -> FolderId {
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

    fn expect(&mut self, listings: Vec<(FolderId, Arc<Names>)>) {
        let mut total = 0;
        for (folder, names) in listings {
            let folder = &mut self.folders[folder.index()];
            folder.listed = names.len();
            total += names.len();
            folder.first_listing.get_or_insert(names);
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
            self.unsettled.set(message, !file.is_settled);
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
