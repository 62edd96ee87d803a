//! Keeps a table in step with a mailbox: lists it, and reads only the files that are new, the newest first.

use std::{
    cmp::Reverse,
    io,
    ops::ControlFlow,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
};

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    Cache, Options,
    summary::Summary,
    table::{Batch, Table},
};
use crate::{
    disk,
    mailbox::{
        FileId, Kind, Listing, Mailbox,
        name::{self, Names},
        visit::{Stamp, Visit},
    },
};

const BATCH: usize = 128;
/// A file this fresh may still be being written by a program that does not deliver through `tmp/`.
const SETTLE_SECONDS: u64 = 3;

/// Takes each batch, from any thread, with how many entries there are to look at. `Break` stops the scan.
pub type Sink<'a> = &'a (dyn Fn(Batch, usize) -> ControlFlow<()> + Sync);

pub struct Scanner<'a> {
    mailbox: &'a Mailbox,
    options: &'a Options,
    /// The versions that the table has a summary of.
    known: HashSet<u64>,
    /// The version of each name seen, by the name's hash. A Maildir's files never change, so these need no new look.
    seen: HashMap<u64, u64>,
    /// Versions that are lost unless the next listing has them.
    doubted: HashSet<u64>,
    /// What the last scan found. Only a next scan needs it in `seen` and `known`, and a subcommand makes none.
    unfiled: Vec<Vec<Sighting>>,
    first_listing: Option<Listing>,
    /// The directory that the names in `seen` were listed in.
    directory: Option<FileId>,
}

/// One entry as a worker found it.
struct Sighting {
    name: u64,
    version: u64,
    is_settled: bool,
}

impl<'a> Scanner<'a> {
    /// Lists the mailbox while the cache loads. The table has no live row until [`Self::scan`] feeds it.
    pub fn start(
        mailbox: &'a Mailbox,
        options: &'a Options,
        cache: Option<&Cache>,
    ) -> disk::Result<(Self, Table)> {
        let (listing, cached) = std::thread::scope(|scope| {
            let loader = scope.spawn(|| {
                let table = cache.map(Cache::load).unwrap_or_default();
                (table.versions().collect(), table)
            });
            (mailbox.listing(), loader.join().unwrap_or_default())
        });
        let (known, table) = cached;
        Ok((
            Self {
                mailbox,
                options,
                known,
                seen: HashMap::new(),
                doubted: HashSet::new(),
                unfiled: Vec::new(),
                first_listing: Some(listing?),
                directory: None,
            },
            table,
        ))
    }

    /// Makes the next scan look at a message again, because the table was changed behind the scanner's back.
    pub fn doubt(&mut self, version: u64) {
        self.doubted.insert(version);
    }

    pub fn scan(&mut self, sink: Sink) -> disk::Result<ControlFlow<()>> {
        // A listing can miss a file that is being renamed, so only absence from two in a row counts.
        let mut missed_first = None;
        let mut skipped = Vec::new();
        for _ in 0..2 {
            let listing = self
                .first_listing
                .take()
                .map_or_else(|| self.mailbox.listing(), Ok)?;
            let names = listing.names;
            skipped = listing.skipped;
            let pending = self.pending(&names, listing.directory);
            let ControlFlow::Continue(has_vanished) = self.look_at(&names, &pending, sink) else {
                return Ok(ControlFlow::Break(()));
            };
            if !self.doubted.is_empty() {
                self.unfiled
                    .iter()
                    .flatten()
                    .for_each(|sighting| _ = self.doubted.remove(&sighting.version));
            }
            missed_first.get_or_insert_with(|| self.doubted.clone());
            if self.doubted.is_empty() && !has_vanished {
                break;
            }
        }
        // What only the second listing missed has changed since this scan began, so another scan follows and decides.
        let missed_first = missed_first.unwrap_or_default();
        let lost = self
            .doubted
            .extract_if(|version| missed_first.contains(version))
            .collect();
        Ok(sink(
            Batch {
                lost,
                skipped,
                ..Batch::default()
            },
            0,
        ))
    }

    /// The entries that are not known to be unchanged, the newest first.
    fn pending(&mut self, names: &Names, directory: Option<FileId>) -> Vec<u32> {
        self.seen.reserve(self.unfiled.iter().map(Vec::len).sum());
        for sighting in self.unfiled.drain(..).flatten() {
            self.known.insert(sighting.version);
            self.seen.insert(sighting.name, sighting.version);
            self.doubted
                .extend((!sighting.is_settled).then_some(sighting.version));
        }
        if self.directory != directory {
            // The folder has been replaced, so a name that was seen may be another file now.
            self.directory = directory;
            self.doubted.extend(self.seen.values());
        }
        if !self.seen.is_empty() {
            let listed: HashSet<u64> = names.iter().map(xxh3_64).collect();
            self.doubted.extend(
                self.seen
                    .iter()
                    .filter(|(name, _)| !listed.contains(*name))
                    .map(|(_, version)| *version),
            );
            self.seen
                .retain(|_, version| !self.doubted.contains(version));
        }
        let unseen = names
            .iter()
            .zip(0..)
            .filter(|(name, _)| self.seen.is_empty() || !self.seen.contains_key(&xxh3_64(name)));
        let mut pending: Vec<_> = unseen
            .map(|(name, index)| (Reverse(name::recency(name)), index))
            .collect();
        pending.sort_unstable_by_key(|&(recency, _)| recency);
        pending.into_iter().map(|(_, index)| index).collect()
    }

    /// Shares the entries out among the cores. Says whether one of them vanished before it could be looked at.
    fn look_at(&mut self, names: &Names, pending: &[u32], sink: Sink) -> ControlFlow<(), bool> {
        let (next, has_vanished) = (AtomicUsize::new(0), AtomicBool::new(false));
        let shares = super::on_all_cores(|_, cores| {
            let (visit, mut sightings) = (
                Visit::new(self.mailbox),
                Vec::with_capacity(pending.len() / cores),
            );
            while let Some(chunk) = pending
                .chunks(BATCH)
                .nth(next.fetch_add(1, Ordering::Relaxed))
            {
                let names: Names = chunk
                    .iter()
                    .map(|&index| names.get(index as usize))
                    .collect();
                sink(
                    self.batch(&visit, &names, &mut sightings, &has_vanished),
                    pending.len(),
                )?;
            }
            ControlFlow::Continue(sightings)
        });
        for share in shares {
            self.unfiled.push(share?);
        }
        ControlFlow::Continue(has_vanished.into_inner())
    }

    /// Each step runs over the whole batch: between system calls, every look into a large table would miss the cache.
    fn batch(
        &self,
        visit: &Visit,
        names: &Names,
        sightings: &mut Vec<Sighting>,
        has_vanished: &AtomicBool,
    ) -> Batch {
        let stamps: Vec<_> = names.iter().map(|name| visit.stamp(name)).collect();
        let known: Vec<_> = stamps
            .iter()
            .map(|stamp| {
                stamp
                    .as_ref()
                    .is_ok_and(|stamp| self.known.contains(&stamp.version))
            })
            .collect();
        let (mut batch, now) = (Batch::default(), jiff::Timestamp::now().as_second());
        for ((name, stamp), is_known) in names.iter().zip(stamps).zip(known) {
            let summarise = |stamp: &Stamp| match visit.read(name, stamp) {
                Err(error) if error.is_not_found() => Err(error.cause),
                file => {
                    let (report, id) = self.options.read(file);
                    Ok(Box::new(Summary::of(
                        &report,
                        id,
                        stamp.modified,
                        &self.options.owners,
                    )))
                }
            };
            match stamp
                .and_then(|stamp| Ok((stamp, (!is_known).then(|| summarise(&stamp)).transpose()?)))
            {
                Ok((stamp, summary)) => {
                    let is_settled = match self.mailbox.kind {
                        Kind::Maildir => now.abs_diff(stamp.modified) > SETTLE_SECONDS,
                        Kind::Mbox => true,
                        Kind::Folder | Kind::File => false,
                    };
                    sightings.push(Sighting {
                        name: xxh3_64(name),
                        version: stamp.version,
                        is_settled,
                    });
                    batch.names.push(&[name]);
                    batch.found.push((stamp.version, summary));
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    has_vanished.store(true, Ordering::Relaxed)
                }
                Err(error) => batch.skipped.push(format!(
                    "skipped {}: {error}",
                    self.mailbox.file_of(name).display()
                )),
            }
        }
        batch
    }
}

/// The whole table of a mailbox, through the cache. `observe` sees each batch and the total.
pub fn load(
    mailbox: &Mailbox,
    options: &Options,
    observe: &(dyn Fn(&Batch, usize) + Sync),
) -> disk::Result<Table> {
    let cache = Cache::of(mailbox, options);
    let (mut scanner, table) = Scanner::start(mailbox, options, cache.as_ref())?;
    let table = Mutex::new(table);
    let _ = scanner.scan(&|batch, total| {
        observe(&batch, total);
        table
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .apply(&batch, total);
        ControlFlow::Continue(())
    })?;
    let table = table.into_inner().unwrap_or_else(PoisonError::into_inner);
    cache.inspect(|cache| _ = cache.save(&table));
    Ok(table)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_message_is_lost_only_when_two_listings_miss_it() {
        let dir = tempfile::tempdir().unwrap();
        let path = |name: &str| dir.path().join(name);
        ["new", "cur", "tmp"]
            .iter()
            .for_each(|name| fs::create_dir(path(name)).unwrap());
        ["new/1", "new/2"]
            .iter()
            .for_each(|name| fs::write(path(name), "Subject: x\n").unwrap());
        let (mailbox, options) = (Mailbox::open(dir.path()).unwrap(), Options::default());
        let (mut scanner, _) = Scanner::start(&mailbox, &options, None).unwrap();
        let mut lost_while = |meanwhile: &(dyn Fn() + Sync)| {
            let lost = AtomicUsize::new(0);
            let _ = scanner.scan(&|batch, _| {
                meanwhile();
                lost.fetch_add(batch.lost.len(), Ordering::Relaxed);
                ControlFlow::Continue(())
            });
            lost.into_inner()
        };
        assert_eq!(lost_while(&|| ()), 0);

        // The first is gone, and the second goes out of sight between the two listings.
        fs::remove_file(path("new/1")).unwrap();
        fs::rename(path("new/2"), path("cur/2:2,")).unwrap();
        assert_eq!(
            lost_while(&|| _ = fs::rename(path("cur/2:2,"), path("tmp/2"))),
            1
        );
        assert_eq!(lost_while(&|| ()), 1);
    }
}
