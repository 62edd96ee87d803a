//! Keeps a table in step with its folders: lists them, and reads only the files that are new, the newest first.

use std::{
    collections::HashMap,
    io,
    ops::ControlFlow,
    sync::atomic::{AtomicBool, Ordering},
};

use rayon::prelude::*;

use super::{
    cache::Cache,
    ids::{FolderId, IdSet, MessageId},
    listing::{self, Contents, FolderListing},
    options::Options,
    records::MessageTraits,
    shared::SharedTable,
    summary::Summary,
    updates::{Batch, Content, File, Update},
};
use crate::{
    disk,
    mailbox::{
        FileId, Kind,
        name::Names,
        visit::{Stamp, Visit},
    },
};

const FILES_IN_A_BATCH: usize = 128;
/// A file this fresh may still be being written by a program that does not deliver through `tmp/`.
const SETTLE_SECONDS: u64 = 3;

#[derive(Debug)]
pub enum Problem {
    /// A whole folder cannot be read.
    Folder(disk::Error),
    /// A sentence about something that is left out.
    Skipped(String),
    /// Why a message that is listed all the same cannot be read.
    Unreadable(String),
}

/// Takes what a scan finds, from any thread.
pub trait Sink: Sync {
    /// Applies an update to the table, now or soon. `Break` stops the scan.
    fn take(&self, update: Update) -> ControlFlow<()>;

    /// Returns once the table shows every update that was taken.
    fn wait_until_applied(&self);

    fn problem(&self, problem: Problem);
}

pub struct Scanner<'a> {
    table: &'a SharedTable,
    options: &'a Options,
    /// Which directory each folder was at its last scan.
    directories: HashMap<FolderId, Option<FileId>>,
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
            directories: HashMap::new(),
        }
    }

    /// The first scan, which lists the folders while the cache loads.
    pub fn start(
        &mut self,
        folders: &[FolderId],
        cache: Option<&Cache>,
        sink: &dyn Sink,
    ) -> ControlFlow<()> {
        let load = || cache.map(Cache::load).unwrap_or_default();
        let (listings, cached) = rayon::join(|| listing::list(self.table, folders), load);
        sink.take(Update::Cached(Box::new(cached)))?;
        sink.wait_until_applied();
        self.scan_listed(folders, listings, sink)
    }

    /// A scan that was stopped loses nothing: the next goes on from what the table has.
    pub fn scan(&mut self, folders: &[FolderId], sink: &dyn Sink) -> ControlFlow<()> {
        sink.wait_until_applied();
        self.scan_listed(folders, listing::list(self.table, folders), sink)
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
                listing::list(self.table, folders),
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
        tell: Tell,
    ) -> ControlFlow<(), Round> {
        let folders: Vec<_> = listings
            .into_iter()
            .filter_map(|listing| self.contents(listing, tell))
            .collect();
        let difference = listing::compare(self.table, &folders);
        sink.take(Update::Listed(
            folders
                .iter()
                .map(|contents| (contents.folder, contents.names.len()))
                .collect(),
        ))?;
        sink.take(Update::MaybeRemoved(difference.missing))?;

        let look = Look {
            table: self.table,
            options: self.options,
            tell,
            has_lost_sight: AtomicBool::new(false),
        };
        let mut chunks = Vec::new();
        for (contents, unknown) in folders.iter().zip(&difference.unknown) {
            chunks.extend(
                unknown
                    .chunks(FILES_IN_A_BATCH)
                    .map(|indexes| Chunk { contents, indexes }),
            );
        }
        // The bridge hands the chunks out in order, so the newest messages are listed first.
        let take_chunk = |chunk: Chunk| sink.take(Update::Found(look.at(&chunk)));
        chunks.into_iter().par_bridge().try_for_each(take_chunk)?;

        sink.wait_until_applied();
        ControlFlow::Continue(Round {
            missing: self.table.read().maybe_removed.clone(),
            has_lost_sight: look.has_lost_sight.into_inner(),
        })
    }

    /// A folder that has gone is empty. One that cannot be listed for another reason keeps what it had.
    fn contents(&mut self, listed: FolderListing, tell: Tell) -> Option<Contents> {
        let FolderListing {
            folder,
            mailbox,
            outcome,
        } = listed;
        let listing = match outcome {
            Ok(listing) => listing,
            Err(_) if !self.table.read().folder(folder).is_present => Default::default(),
            Err(error) => {
                tell(Problem::Folder(error));
                return None;
            }
        };
        for sentence in listing.skipped {
            tell(Problem::Skipped(sentence));
        }
        let before = self.directories.insert(folder, listing.directory);
        let is_replaced = before.is_some_and(|before| before != listing.directory);
        Some(Contents {
            folder,
            mailbox,
            names: listing.names,
            is_replaced,
        })
    }
}

type Tell<'a> = &'a (dyn Fn(Problem) + Sync);

/// Some of the names in one folder.
struct Chunk<'a> {
    contents: &'a Contents,
    indexes: &'a [u32],
}

/// Looks at files, on several threads at once.
struct Look<'a> {
    table: &'a SharedTable,
    options: &'a Options,
    tell: Tell<'a>,
    has_lost_sight: AtomicBool,
}

impl Look<'_> {
    /// Each step runs over the whole chunk: between system calls, every look into a large table would miss the cache.
    fn at(&self, chunk: &Chunk) -> Batch {
        let Contents {
            folder,
            mailbox,
            names,
            ..
        } = chunk.contents;
        let visit = Visit::new(mailbox);
        let mut stamped = Vec::with_capacity(chunk.indexes.len());
        for name in chunk.indexes.iter().map(|&index| names.get(index as usize)) {
            match visit.stamp(name) {
                Ok(stamp) => stamped.push((name, stamp)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => self.lose_sight(),
                Err(error) => {
                    (self.tell)(Problem::Skipped(format!(
                        "skipped {}: {error}",
                        mailbox.file_of(name).display()
                    )));
                }
            }
        }
        let known: Vec<_> = {
            let table = self.table.read();
            stamped
                .iter()
                .map(|(_, stamp)| table.with_version(stamp.version).next())
                .collect()
        };
        let now = jiff::Timestamp::now().as_second();
        let mut batch = Batch {
            folder: *folder,
            names: Names::default(),
            files: Vec::with_capacity(stamped.len()),
        };
        for ((name, stamp), known) in stamped.into_iter().zip(known) {
            let Some(content) = known
                .map(Content::Known)
                .or_else(|| self.read(&visit, name, &stamp))
            else {
                continue;
            };
            let is_settled = match mailbox.kind {
                Kind::Maildir => now.abs_diff(stamp.modified) > SETTLE_SECONDS,
                Kind::Mbox => true,
                Kind::Folder | Kind::File => false,
            };
            batch.names.push(&[name]);
            batch.files.push(File {
                version: stamp.version,
                is_settled,
                content,
            });
        }
        batch
    }

    /// `None` if the file has gone.
    fn read(&self, visit: &Visit, name: &[u8], stamp: &Stamp) -> Option<Content> {
        let bytes = visit.read(name, stamp);
        if bytes.as_ref().is_err_and(disk::Error::is_not_found) {
            self.lose_sight();
            return None;
        }
        let file = self.options.read(bytes);
        let summary = Summary::of(&file.report, file.content, stamp.modified, self.options);
        if summary.message.traits.contains(MessageTraits::UNREADABLE) {
            (self.tell)(Problem::Unreadable(
                file.report.facts.subject.unwrap_or_default(),
            ));
        }
        Some(Content::Read(Box::new(summary)))
    }

    fn lose_sight(&self) {
        self.has_lost_sight.store(true, Ordering::Relaxed);
    }
}
