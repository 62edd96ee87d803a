//! Looks at the files that a listing names: knows them by name and inode, or by their times, or else reads them.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use jiff::Timestamp;

use super::{
    ids::MessageId,
    listing::Contents,
    options::Options,
    records::MessageTraits,
    shared::SharedTable,
    summary::Summary,
    updates::{Batch, Content, File, KnownBy},
};
use crate::{
    disk,
    mailbox::{
        Kind,
        visit::{self, Stamp, Visit},
    },
};

#[derive(Debug)]
pub enum Problem {
    /// A whole folder cannot be read.
    Folder(disk::Error),
    /// A sentence about something that is left out.
    Skipped(String),
    /// Why a message that is listed all the same cannot be read.
    Unreadable(String),
}

pub type OnProblem<'a> = &'a (dyn Fn(Problem) + Sync);

/// Some of the names in one folder.
pub struct Chunk<'a> {
    pub contents: &'a Contents,
    pub indexes: &'a [u32],
}

/// Looks at files, on several threads at once.
pub struct FileReader<'a> {
    pub table: &'a SharedTable,
    pub options: &'a Options,
    pub on_problem: OnProblem<'a>,
    pub has_lost_sight: AtomicBool,
}

/// A file that has been looked up on the disk.
struct Stamped<'a> {
    /// Its place in the listing.
    index: usize,
    name: &'a [u8],
    stamp: Stamp,
    known_by: KnownBy,
    /// What it is known by from now on, if that needs no further look at it.
    settled_version: Option<u64>,
}

impl FileReader<'_> {
    /// Each step runs over the whole chunk: between system calls, every look into a large table would miss the cache.
    pub fn at(&self, chunk: &Chunk) -> Batch {
        let mut batch = Batch {
            folder: chunk.contents.folder,
            names: Arc::clone(&chunk.contents.names),
            files: Vec::with_capacity(chunk.indexes.len()),
        };
        let others = self.add_settled(chunk, &mut batch);
        if !others.is_empty() {
            let visit = Visit::new(&chunk.contents.mailbox);
            let stamped = self.stamp(&visit, chunk.contents, &others);
            self.add_stamped(&visit, stamped, &mut batch);
        }
        batch
    }

    /// Adds the files that the table knows by name and inode, and gives the indexes of the others.
    fn add_settled(&self, chunk: &Chunk, batch: &mut Batch) -> Vec<usize> {
        let contents = chunk.contents;
        let table = self.table.read();
        let mut others = Vec::new();
        let mut previous = None;
        for index in chunk.indexes.iter().map(|&index| index as usize) {
            let name = contents.names.get(index);
            let version = contents
                .inode(index)
                .map(|inode| visit::settled_version(name, inode));
            let known = version.and_then(|version| table.with_version_after(previous, version));
            let (Some(version), Some(message)) = (version, known) else {
                others.push(index);
                continue;
            };
            previous = Some(message);
            batch.files.push(File {
                name: index as u32,
                version,
                settled_version: None,
                known_by: KnownBy::NameAndInode,
                content: Content::Known(message),
            });
        }
        others
    }

    fn stamp<'a>(
        &self,
        visit: &Visit,
        contents: &'a Contents,
        indexes: &[usize],
    ) -> Vec<Stamped<'a>> {
        let now = Timestamp::now();
        let mut stamped = Vec::with_capacity(indexes.len());
        for &index in indexes {
            let name = contents.names.get(index);
            let stamp = match visit.stamp(name) {
                Ok(stamp) => stamp,
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    self.lose_sight();
                    continue;
                }
                Err(error) => {
                    let file = contents.mailbox.file_of(name);
                    (self.on_problem)(Problem::Skipped(format!(
                        "skipped {}: {error}",
                        file.display()
                    )));
                    continue;
                }
            };
            let is_settled = match contents.mailbox.kind {
                Kind::Maildir => self.options.settling_time.has_passed(stamp.changed, now),
                Kind::Mbox => true,
                Kind::Folder | Kind::File => false,
            };
            // Some file systems make up the inodes in a listing.
            let inode = contents
                .inode(index)
                .filter(|&inode| is_settled && inode == stamp.inode);
            let settled_version = inode.map(|inode| visit::settled_version(name, inode));
            let known_by = match inode {
                Some(_) => KnownBy::NameAndInode,
                None if is_settled => KnownBy::Name,
                None => KnownBy::Nothing,
            };
            stamped.push(Stamped {
                index,
                name,
                stamp,
                known_by,
                settled_version,
            });
        }
        stamped
    }

    fn add_stamped(&self, visit: &Visit, stamped: Vec<Stamped>, batch: &mut Batch) {
        let table = self.table.read();
        let known_as = |file: &Stamped| table.with_version(file.stamp.version).next();
        let known: Vec<Option<MessageId>> = stamped.iter().map(known_as).collect();
        drop(table);
        for (file, known) in stamped.into_iter().zip(known) {
            let Some(content) = known
                .map(Content::Known)
                .or_else(|| self.read(visit, file.name, &file.stamp))
            else {
                continue;
            };
            let (version, settled_version) = match known {
                Some(_) => (file.stamp.version, file.settled_version),
                None => (file.settled_version.unwrap_or(file.stamp.version), None),
            };
            batch.files.push(File {
                name: file.index as u32,
                version,
                settled_version,
                known_by: file.known_by,
                content,
            });
        }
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
            (self.on_problem)(Problem::Unreadable(
                file.report.facts.subject.unwrap_or_default(),
            ));
        }
        Some(Content::Read(Box::new(summary)))
    }

    fn lose_sight(&self) {
        self.has_lost_sight.store(true, Ordering::Relaxed);
    }
}
