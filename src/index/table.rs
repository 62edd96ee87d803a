//! The index of all folders: the summaries, and where each message lies now.

mod applying;

use std::{
    ops::Deref,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use super::{
    cases::LastCases,
    ids::{EventId, FolderId, Id, IdSet, MessageId},
    summaries::Summaries,
    view::{Scope, Totals, View},
};
use crate::{
    desk::cases::CaseId,
    mailbox::{
        archive::{ArchiveFolder, Role},
        flags::{Flag, Flags},
        handle::Handle,
        name::Names,
    },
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
    pub(super) listed: usize,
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

/// An event of a message that has expired or was erased.
#[derive(Debug)]
pub(super) struct RemovedEvent {
    pub event: EventId,
    pub case: Option<CaseId>,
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
    /// The messages whose version is made of their name and their inode.
    pub(super) known_by_inode: IdSet<MessageId>,
    /// Those that were added to be counted, in the order of their numbers.
    pub(super) removed_events: Vec<RemovedEvent>,
    /// How many messages were read that the cache lacks.
    pub(super) unsaved: usize,
    /// Whether the mail in Junk gets its own source, as the console shows it.
    pub derives_junk_sources: bool,
    spelling: Option<Spelling>,
    revision: u64,
    summaries_revision: u64,
    pub(super) last_cases: LastCases,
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

    /// Whether it is more than the remnant of a removed message.
    pub fn has_file(&self, message: MessageId) -> bool {
        !self.name(message).is_empty()
            || self.folder(self.folder_of(message)).source.mailbox.kind
                == crate::mailbox::Kind::File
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

    pub fn is_junk_with_sources(&self, folder: FolderId) -> bool {
        self.derives_junk_sources && self.folder(folder).source.role == Role::Junk
    }

    /// The folder that mail arrives in. Where none has that name, it is the first.
    pub fn inbox(&self) -> Option<FolderId> {
        let counted = || self.folders().filter(|(_, folder)| folder.is_counted());
        let named = counted().find(|(_, folder)| folder.source.name.eq_ignore_ascii_case("inbox"));
        named.or_else(|| counted().next()).map(|(id, _)| id)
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

    /// The copy that ranks lowest stands for all. The folder decides only between copies with the same date and marks,
    /// so a move changes no figure.
    fn rank_among_copies(&self, copy: MessageId) -> impl Ord {
        let is_unread = self.is_unread(copy);
        let is_unflagged = !self.flags(copy).has(Flag::Flagged);
        let reported = self.event(self.first_event(copy)).reported;
        (
            reported,
            is_unread,
            is_unflagged,
            self.folder_of(copy).index(),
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

    /// Counts the updates that change what is known about an event.
    pub fn summaries_revision(&self) -> u64 {
        self.summaries_revision
    }
}
