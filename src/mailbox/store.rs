//! Opens a mailbox of any kind, and lists the messages in it.

use std::{
    collections::HashSet,
    ffi::{OsStr, OsString},
    fs::{self, File},
    io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use rustix::fs::Access;

use super::{
    directory::{Entries, Shortcut},
    files::FileId,
    maildir, mbox,
    name::Names,
    source::{HEAD_BYTES, Source},
};
use crate::disk::{self, OnPath};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Maildir,
    /// A directory with one message in each file.
    Folder,
    Mbox,
    /// A file with one message.
    File,
}

/// A place that holds messages. A message is known by its name within it: `cur/…` or `new/…` in a
/// Maildir, a file name in a folder, or a span of an mbox.
///
/// A mailbox keeps nothing open at its path, so it follows a directory or file that is replaced.
#[derive(Clone, Debug)]
pub struct Mailbox {
    pub path: PathBuf,
    pub kind: Kind,
    /// Where the bytes of an mbox or a single file come from. A directory has no use for it.
    pub(super) source: Arc<Source>,
    /// The files of a folder that are no messages, because an archive has them as mboxes or knows
    /// them as indexes. All clones share the set, so that the archive can keep it up to date.
    left_out: Arc<Mutex<HashSet<OsString>>>,
}

/// What a mailbox holds at one moment.
#[derive(Debug, Default)]
pub struct Listing {
    pub names: Names,
    /// In a Maildir, the inode for each name, or 0 if it is no plain file. Elsewhere this is empty.
    pub inodes: Vec<u64>,
    /// How many more messages there are, which [`Shortcut::WithoutKnown`] left out.
    pub known: usize,
    /// Sentences for the user about what the mailbox holds and `names` leaves out.
    pub skipped: Vec<String>,
    /// Which directory was listed. When this changes, a known name may stand for another file.
    pub directory: Option<FileId>,
}

impl Mailbox {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> disk::Result<Self> {
        if path == Path::new("-") {
            let source = Source::from_pipe(io::stdin()).on("open", path)?;
            return Self::of_file(path, source);
        }
        let file = File::open(path).on("open", path)?;
        let file_type = file.metadata().on("open", path)?.file_type();
        if file_type.is_dir() {
            Ok(Self::of_directory(path))
        } else if file_type.is_file() {
            Self::of_file(path, Source::at(path))
        } else {
            Self::of_file(path, Source::from_pipe(file).on("read", path)?)
        }
    }

    fn of_directory(path: &Path) -> Self {
        // mbsync keeps the inbox beside the other folders, in a directory that is no Maildir.
        let inbox = path.join("INBOX");
        if maildir::is_maildir(path) {
            Self::at(path, Kind::Maildir)
        } else if maildir::is_maildir(&inbox) {
            Self::at(&inbox, Kind::Maildir)
        } else {
            Self::at(path, Kind::Folder)
        }
    }

    fn of_file(path: &Path, source: Source) -> disk::Result<Self> {
        let is_mbox = mbox::is_mbox(&source.head(HEAD_BYTES).on("read", path)?);
        Ok(Self {
            path: path.to_owned(),
            kind: if is_mbox { Kind::Mbox } else { Kind::File },
            source: Arc::new(source),
            left_out: Arc::default(),
        })
    }

    /// The mailbox at `path`, for a caller that knows its kind already.
    pub(super) fn at(path: &Path, kind: Kind) -> Self {
        Self {
            path: path.to_owned(),
            kind,
            source: Arc::new(Source::at(path)),
            left_out: Arc::default(),
        }
    }

    /// Replaces the set of files that a listing leaves out.
    pub(super) fn leave_out(&self, files: HashSet<OsString>) {
        *self.lock_left_out() = files;
    }

    pub(super) fn left_out(&self) -> HashSet<OsString> {
        self.lock_left_out().clone()
    }

    fn lock_left_out(&self) -> MutexGuard<'_, HashSet<OsString>> {
        self.left_out.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the same path will give the same messages again.
    pub fn is_lasting(&self) -> bool {
        !self.source.is_pipe()
    }

    /// Why nothing in this mailbox can be changed, if so.
    pub fn read_only_reason(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Maildir => match rustix::fs::access(self.path.join("cur"), Access::WRITE_OK) {
                Ok(()) => None,
                Err(_) => Some("this Maildir is not writable"),
            },
            Kind::Mbox => Some("an mbox is never changed"),
            Kind::Folder | Kind::File => Some("only a Maildir has flags and folders"),
        }
    }

    /// The names alone. Whatever shows the messages to a user calls [`Self::listing`], and passes
    /// on what was skipped.
    pub fn list(&self) -> disk::Result<Names> {
        Ok(self.listing()?.names)
    }

    pub fn listing(&self) -> disk::Result<Listing> {
        self.listing_with(Shortcut::None)
    }

    pub fn listing_with(&self, shortcut: Shortcut) -> disk::Result<Listing> {
        match self.kind {
            // A message moves from new to cur, so in this order it may be seen twice but cannot
            // be missed.
            Kind::Maildir => self.list_directories(&["new/", "cur/"], shortcut),
            Kind::Folder => self.list_folder(),
            Kind::Mbox => self.list_mbox().on("read", &self.path),
            Kind::File => Ok(Listing {
                names: Names::from_iter([b"message".as_slice()]),
                ..Listing::default()
            }),
        }
    }

    /// Whether this is a Maildir that takes a noticeable time to list, and far less for `new` alone.
    pub fn has_quicker_new(&self) -> bool {
        /// On most file systems, this is a directory of some thousand messages.
        const LARGE_DIRECTORY_BYTES: u64 = 256 << 10;
        let size_of =
            |name: &str| fs::metadata(self.path.join(name)).map_or(0, |found| found.len());
        self.kind == Kind::Maildir
            && size_of("cur") >= LARGE_DIRECTORY_BYTES.max(4 * size_of("new"))
    }

    /// What lies in a Maildir's `new`, if that can be listed.
    pub fn newly_delivered(&self) -> Option<Listing> {
        self.list_directories(&["new/"], Shortcut::None).ok()
    }

    fn list_directories(&self, prefixes: &[&str], mut shortcut: Shortcut) -> disk::Result<Listing> {
        let metadata = fs::metadata(&self.path).on("list", &self.path)?;
        let found = FileId::of(&metadata);
        if matches!(shortcut, Shortcut::WithoutKnown { directory, .. } if directory != found) {
            shortcut = Shortcut::None;
        }
        let mut entries = Entries::default();
        for prefix in prefixes {
            let directory = self.path.join(prefix);
            match entries
                .add(&directory, prefix, &mut shortcut)
                .on("list", &directory)
            {
                // A Maildir may lack one of its two directories.
                Err(error) if error.is_not_found() && maildir::is_maildir(&self.path) => {}
                outcome => outcome?,
            }
        }
        Ok(Listing {
            names: entries.names,
            inodes: entries.inodes,
            known: entries.known,
            skipped: Vec::new(),
            directory: Some(found),
        })
    }

    /// Loose files may be edited in place, so their inodes say nothing about their content.
    fn list_folder(&self) -> disk::Result<Listing> {
        let mut listing = self.list_directories(&[""], Shortcut::None)?;
        listing.inodes.clear();
        let left_out = self.left_out();
        if !left_out.is_empty() {
            let is_message = |name: &&[u8]| !left_out.contains(OsStr::from_bytes(name));
            listing.names = listing.names.iter().filter(is_message).collect();
        }
        Ok(listing)
    }

    fn list_mbox(&self) -> io::Result<Listing> {
        let plain = self.source.open_plain()?;
        let contents = mbox::list(plain.file.as_ref(), plain.damage.is_some())?;
        let mut listing = Listing {
            names: contents.names,
            ..Listing::default()
        };
        if contents.expunged > 0 {
            let plural = if contents.expunged == 1 { "" } else { "s" };
            listing.skipped.push(format!(
                "skipped {} message{plural} that Thunderbird marked as expunged in {}",
                contents.expunged,
                self.path.display()
            ));
        }
        Ok(listing)
    }

    /// The file that holds a message.
    pub fn file_of(&self, name: &[u8]) -> PathBuf {
        match self.kind {
            Kind::Maildir | Kind::Folder => self.path.join(OsStr::from_bytes(name)),
            Kind::Mbox | Kind::File => self.path.clone(),
        }
    }
}
