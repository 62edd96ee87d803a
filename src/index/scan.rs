//! Keeps a table in step with its folders: lists them, and reads only the files that are new, the newest first.

use std::{
    ops::ControlFlow,
    sync::{Arc, atomic::AtomicBool},
};

use rayon::prelude::*;

pub use super::file_reader::Problem;
use super::{
    cache::Cache,
    file_reader::{Chunk, FileReader, OnProblem},
    ids::{FolderId, IdSet, MessageId},
    listing::{self, Contents, Directories, FolderListing},
    options::Options,
    shared::SharedTable,
    updates::{Listed, Update},
};
use crate::mailbox::{Mailbox, directory::KeptListings};

/// Few enough that the first rows show soon.
const FILES_IN_A_BATCH: usize = 128;
/// Files that the cache knows cost so little that waiting for the table's lock after each small batch would cost more.
const KNOWN_FILES_IN_A_BATCH: usize = 1024;

/// Takes what a scan finds, from any thread.
pub trait Sink: Sync {
    /// Applies an update to the table, now or soon. `Break` stops the scan.
    fn take(&self, update: Update) -> ControlFlow<()>;

    /// Returns once the table shows every update that was taken.
    fn wait_until_applied(&self);

    fn problem(&self, problem: Problem);

    /// Whether to hand over a Maildir's newly delivered mail before the rest is listed.
    fn wants_new_mail_first(&self, _mailbox: &Mailbox) -> bool {
        false
    }
}

pub struct Scanner<'a> {
    table: &'a SharedTable,
    options: &'a Options,
    directories: Directories,
}

/// What one look at the folders left open.
struct Round {
    /// The messages that are in none of the listings.
    missing: IdSet<MessageId>,
    /// Whether a file vanished between the listing and the look at it.
    has_lost_sight: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(table: &'a SharedTable, options: &'a Options) -> Self {
        Self {
            table,
            options,
            directories: Directories::new(),
        }
    }

    /// The first scan, which lists the folders while the cache loads.
    pub fn start(
        &mut self,
        folders: &[FolderId],
        cache: Option<&Cache>,
        sink: &dyn Sink,
    ) -> ControlFlow<()> {
        let kept = cache
            .and(self.options.cache_dir.clone())
            .map(|dir| KeptListings {
                dir,
                settling_time: self.options.settling_time,
            });
        let load = || {
            self.load(folders, cache, sink)?;
            sink.wait_until_applied();
            ControlFlow::Continue(())
        };
        let (listings, loading) = listing::list_beside(self.table, folders, kept.as_ref(), load);
        loading?;
        self.scan_listed(folders, listings, sink)
    }

    fn load(
        &self,
        folders: &[FolderId],
        cache: Option<&Cache>,
        sink: &dyn Sink,
    ) -> ControlFlow<()> {
        // The cache numbers its messages in its own way, so it can only go into an empty table.
        if !self.table.read().messages.is_empty() {
            return ControlFlow::Continue(());
        }
        let cached = cache.map(Cache::load).unwrap_or_default();
        sink.take(Update::Cached(Box::new(cached)))?;
        match folders {
            &[folder] => self.show_newly_delivered(folder, sink),
            _ => ControlFlow::Continue(()),
        }
    }

    /// Listing a large Maildir takes longer than reading a screenful, and its newest mail is mostly in `new`. The scan
    /// that follows meets these files again, and tells of any problem.
    fn show_newly_delivered(&self, folder: FolderId, sink: &dyn Sink) -> ControlFlow<()> {
        let mailbox = self.table.read().folder(folder).source.mailbox.clone();
        let is_wanted = sink.wants_new_mail_first(&mailbox);
        let Some(listing) = is_wanted.then(|| mailbox.newly_delivered()).flatten() else {
            return ControlFlow::Continue(());
        };
        let contents = &Contents::all_unknown(folder, mailbox, listing);
        sink.wait_until_applied();
        let batch = self.file_reader(&|_told_later| {}).at(&Chunk {
            contents,
            indexes: &contents.unknown[..contents.unknown.len().min(FILES_IN_A_BATCH)],
        });
        sink.take(Update::Found(batch))
    }

    fn count_not_yet_found(&self) -> usize {
        let table = self.table.read();
        table.messages.len() - table.live().len()
    }

    fn file_reader<'b>(&'b self, on_problem: OnProblem<'b>) -> FileReader<'b> {
        FileReader {
            table: self.table,
            options: self.options,
            on_problem,
            has_lost_sight: AtomicBool::new(false),
        }
    }

    /// A scan that was stopped loses nothing: the next goes on from what the table has.
    pub fn scan(&mut self, folders: &[FolderId], sink: &dyn Sink) -> ControlFlow<()> {
        sink.wait_until_applied();
        self.scan_listed(
            folders,
            listing::list_again(self.table, folders, &self.directories),
            sink,
        )
    }

    fn scan_listed(
        &mut self,
        folders: &[FolderId],
        listings: Vec<FolderListing>,
        sink: &dyn Sink,
    ) -> ControlFlow<()> {
        let first = self.round(listings, sink, &|problem| sink.problem(problem))?;
        // A listing can miss a file that is being renamed, so only absence from two in a row counts. What only the
        // second one misses has changed since this scan began, so another scan follows and decides.
        if !first.missing.is_empty() || first.has_lost_sight {
            let mut second = self.round(
                listing::list_again(self.table, folders, &self.directories),
                sink,
                &|_already_told| {},
            )?;
            second.missing.keep_only(&first.missing);
            sink.take(Update::Lost(second.missing.iter().collect()))?;
        }
        sink.take(Update::Scanned(folders.to_vec()))
    }

    fn round(
        &mut self,
        listings: Vec<FolderListing>,
        sink: &dyn Sink,
        on_problem: OnProblem,
    ) -> ControlFlow<(), Round> {
        let folders: Vec<_> = listings
            .into_iter()
            .filter_map(|listing| self.contents(listing, on_problem))
            .collect();
        let as_listed = |contents: &Contents| Listed {
            folder: contents.folder,
            names: Arc::clone(&contents.names),
            known: contents.known,
        };
        sink.take(Update::Listed(folders.iter().map(as_listed).collect()))?;
        let missing = folders.iter().flat_map(|contents| &contents.missing);
        sink.take(Update::MaybeRemoved(missing.copied().collect()))?;

        let reader = self.file_reader(on_problem);
        let unknown_count: usize = folders.iter().map(|contents| contents.unknown.len()).sum();
        let shortfall = unknown_count.saturating_sub(self.count_not_yet_found());
        let mut chunks = Vec::new();
        for contents in &folders {
            let unknown = &contents.unknown;
            // The files that the cache lacks are mostly a folder's newest, and at least as many as it is short of.
            let likely_unread = shortfall + FILES_IN_A_BATCH;
            let (newest, older) = unknown.split_at(likely_unread.min(unknown.len()));
            let batches = newest
                .chunks(FILES_IN_A_BATCH)
                .chain(older.chunks(KNOWN_FILES_IN_A_BATCH));
            chunks.extend(batches.map(|indexes| Chunk { contents, indexes }));
        }
        // The bridge hands the chunks out in order, so the newest messages are listed first.
        let take_chunk = |chunk: Chunk| sink.take(Update::Found(reader.at(&chunk)));
        chunks.into_iter().par_bridge().try_for_each(take_chunk)?;

        sink.wait_until_applied();
        ControlFlow::Continue(Round {
            missing: self.table.read().maybe_removed.clone(),
            has_lost_sight: reader.has_lost_sight.into_inner(),
        })
    }

    /// A folder that has gone is empty. One that cannot be listed for another reason keeps what it had.
    fn contents(&mut self, listed: FolderListing, on_problem: OnProblem) -> Option<Contents> {
        let FolderListing {
            folder,
            mailbox,
            outcome,
            expected,
        } = listed;
        let mut listing = match outcome {
            Ok(listing) => listing,
            Err(_) if !self.table.read().folder(folder).is_present => Default::default(),
            Err(error) => {
                on_problem(Problem::Folder(error));
                return None;
            }
        };
        for sentence in listing.skipped.drain(..) {
            on_problem(Problem::Skipped(sentence));
        }
        let before = self.directories.insert(folder, listing.directory);
        if before.is_none_or(|before| before == listing.directory) {
            return Some(Contents::compared(
                folder, mailbox, listing, self.table, expected,
            ));
        }
        // In another directory, a known name may be another file.
        let mut contents = Contents::all_unknown(folder, mailbox, listing);
        contents.missing = expected.into_missing(self.table, folder);
        Some(contents)
    }
}
