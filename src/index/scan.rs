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
        Kind, Mailbox,
        name::{self, Names},
    },
};

const BATCH: usize = 128;
/// A file this fresh may still be being written by a program that does not deliver through `tmp/`.
const SETTLE_SECONDS: i64 = 3;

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
    first_listing: Option<Names>,
}

/// One entry as a worker found it.
struct Sighting {
    name: u64,
    version: u64,
    is_settled: bool,
}

impl<'a> Scanner<'a> {
    /// Lists the mailbox while the cache loads. The table has no live row until [`Self::scan`] feeds it.
    pub fn start(mailbox: &'a Mailbox, options: &'a Options, cache: Option<&Cache>) -> disk::Result<(Self, Table)> {
        let (listing, cached) = std::thread::scope(|scope| {
            let loader = scope.spawn(|| {
                let table = cache.map(Cache::load).unwrap_or_default();
                (table.versions().collect(), table)
            });
            (mailbox.list(), loader.join().unwrap_or_default())
        });
        let (known, table) = cached;
        Ok((
            Self {
                mailbox,
                options,
                known,
                seen: HashMap::new(),
                doubted: HashSet::new(),
                first_listing: Some(listing?),
            },
            table,
        ))
    }

    /// Makes the next scan look at a message again, because the table was changed behind the scanner's back.
    pub fn doubt(&mut self, version: u64) {
        self.doubted.insert(version);
    }

    pub fn scan(&mut self, sink: Sink) -> disk::Result<ControlFlow<()>> {
        let mut unsettled = HashSet::new();
        // A listing can miss a file that is being renamed, so only absence from two in a row counts.
        for _ in 0..2 {
            let names = self.first_listing.take().map_or_else(|| self.mailbox.list(), Ok)?;
            let (sightings, vanished) = self.look_at(&names, sink)?;
            let ControlFlow::Continue(sightings) = sightings else { return Ok(ControlFlow::Break(())) };
            self.seen.reserve(sightings.len());
            for sighting in sightings {
                self.doubted.remove(&sighting.version);
                self.known.insert(sighting.version);
                self.seen.insert(sighting.name, sighting.version);
                unsettled.extend((!sighting.is_settled).then_some(sighting.version));
            }
            if self.doubted.is_empty() && !vanished {
                break;
            }
        }
        let lost = std::mem::replace(&mut self.doubted, unsettled).into_iter().collect();
        Ok(sink(Batch { lost, ..Batch::default() }, 0))
    }

    /// Looks at the entries that are not known to be unchanged. Also says whether one vanished meanwhile.
    fn look_at(&mut self, names: &Names, sink: Sink) -> disk::Result<(ControlFlow<(), Vec<Sighting>>, bool)> {
        if !self.seen.is_empty() {
            let listed: HashSet<u64> = names.iter().map(xxh3_64).collect();
            self.doubted
                .extend(self.seen.iter().filter(|(name, _)| !listed.contains(*name)).map(|(_, version)| *version));
            self.seen.retain(|_, version| !self.doubted.contains(version));
        }
        let is_new = |index: &usize| self.seen.is_empty() || !self.seen.contains_key(&xxh3_64(names.get(*index)));
        let mut pending: Vec<_> =
            (0..names.len()).filter(is_new).map(|index| (Reverse(name::recency(names.get(index))), index)).collect();
        pending.sort_unstable();

        let (next, vanished) = (AtomicUsize::new(0), AtomicBool::new(false));
        let shares = super::on_all_cores(|_, _| {
            let mut sightings = Vec::new();
            while let Some(chunk) = pending.chunks(BATCH).nth(next.fetch_add(1, Ordering::Relaxed)) {
                let mut batch = Batch::default();
                for name in chunk.iter().map(|&(_, index)| names.get(index)) {
                    match self.sight(name, &mut batch) {
                        Ok(sighting) => sightings.push(sighting),
                        Err(error) if error.kind() == io::ErrorKind::NotFound => {
                            vanished.store(true, Ordering::Relaxed)
                        }
                        Err(error) => {
                            batch.skipped.push(format!("skipped {}: {error}", self.mailbox.file_of(name).display()))
                        }
                    }
                }
                sink(batch, pending.len())?;
            }
            ControlFlow::Continue(sightings)
        });
        let all = shares.into_iter().try_fold(Vec::new(), |mut all, share| {
            all.append(&mut share?);
            ControlFlow::Continue(all)
        });
        Ok((all, vanished.into_inner()))
    }

    fn sight(&self, name: &[u8], batch: &mut Batch) -> io::Result<Sighting> {
        let stamp = self.mailbox.stamp(name)?;
        let summary = match self.known.contains(&stamp.version) {
            true => None,
            false => {
                let (report, id) = match self.mailbox.read(name) {
                    Err(error) if error.is_not_found() => return Err(error.cause),
                    file => self.options.read(file),
                };
                Some(Box::new(Summary::of(&report, id, stamp.modified, &self.options.owners)))
            }
        };
        batch.names.push(&[name]);
        batch.found.push((stamp.version, summary));
        let is_settled = match self.mailbox.kind {
            Kind::Maildir => {
                jiff::Timestamp::now().as_second().abs_diff(stamp.modified) > SETTLE_SECONDS.unsigned_abs()
            }
            Kind::Mbox => true,
            Kind::Folder | Kind::File => false,
        };
        Ok(Sighting { name: xxh3_64(name), version: stamp.version, is_settled })
    }
}

/// The whole table of a mailbox, through the cache. `observe` sees each batch and the total.
pub fn load(mailbox: &Mailbox, options: &Options, observe: &(dyn Fn(&Batch, usize) + Sync)) -> disk::Result<Table> {
    let cache = Cache::of(mailbox, options);
    let (mut scanner, table) = Scanner::start(mailbox, options, cache.as_ref())?;
    let table = Mutex::new(table);
    let _ = scanner.scan(&|batch, total| {
        observe(&batch, total);
        table.lock().unwrap_or_else(PoisonError::into_inner).apply(&batch);
        ControlFlow::Continue(())
    })?;
    let table = table.into_inner().unwrap_or_else(PoisonError::into_inner);
    cache.inspect(|cache| cache.save(&table));
    Ok(table)
}
