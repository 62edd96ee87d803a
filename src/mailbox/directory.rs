//! Lists one directory, or takes its listing from an earlier run if the directory has not changed since.

use std::{
    cmp::Reverse,
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use bytes::{Buf, BufMut};
use jiff::Timestamp;
use rustix::fs::{Dir, FileType, Stat};
use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_64_with_seed};

use super::{
    files,
    name::{self, Names},
    settling::{self, SettlingTime},
};
use crate::disk;

/// A smaller directory is listed as quickly as a file is read.
const LEAST_ENTRIES_KEPT: usize = 200;
const CHECKSUM_BYTES: usize = 8;

#[derive(Debug, Default)]
pub struct Entries {
    pub names: Names,
    /// One for each name. It is 0 for a link, and for whatever else may not be a plain file.
    pub inodes: Vec<u64>,
}

/// Where listings are kept between runs. They are disposable.
#[derive(Clone, Debug)]
pub struct KeptListings {
    pub dir: PathBuf,
    pub settling_time: SettlingTime,
}

impl Entries {
    /// Adds each file that is not hidden, with `prefix` before its name.
    pub fn add(
        &mut self,
        path: &Path,
        prefix: &str,
        kept: Option<&KeptListings>,
    ) -> io::Result<()> {
        let directory = files::open(path)?;
        let Some(kept) = kept.filter(|_| dates_every_change(&directory)) else {
            return self.list(directory, prefix);
        };
        // Both are taken before the listing, so that a change during it gives a state that differs.
        let now = Timestamp::now();
        let stat = rustix::fs::fstat(&directory)?;
        let file = kept.file_for(path)?;
        if self.add_kept(&file, state_of(&stat)).is_some() {
            return Ok(());
        }
        let first = self.names.len();
        self.list(directory, prefix)?;
        // A second change within one tick of the clock would leave the directory's times as they are.
        let is_settled = kept
            .settling_time
            .has_passed(settling::last_change(&stat), now);
        if is_settled && self.names.len() - first >= LEAST_ENTRIES_KEPT {
            // A listing that cannot be kept costs only time.
            let _ = self.keep(first, &file, state_of(&stat));
        }
        Ok(())
    }

    fn list(&mut self, directory: File, prefix: &str) -> io::Result<()> {
        for entry in Dir::new(directory)? {
            let entry = entry?;
            let name = entry.file_name().to_bytes();
            if !name.starts_with(b".") && entry.file_type() != FileType::Directory {
                self.names.push(&[prefix.as_bytes(), name]);
                let is_plain = entry.file_type() == FileType::RegularFile;
                self.inodes.push(if is_plain { entry.ino() } else { 0 });
            }
        }
        Ok(())
    }

    /// The file has an inode, a length and a name for each entry, and then a checksum that is seeded with the state.
    fn keep(&self, first: usize, file: &Path, state: u64) -> disk::Result<()> {
        /// Written in pieces, a large listing is never in memory twice.
        const BYTES_AT_ONCE: usize = 32 << 10;
        // A scan takes the newest first, and is much quicker if that is the order in which they lie in memory.
        let with_recency = |index: usize| (Reverse(name::recency(self.names.get(index))), index);
        let mut order: Vec<_> = (first..self.names.len()).map(with_recency).collect();
        order.sort_unstable();
        disk::replace(file, disk::Durability::Disposable, |out| {
            let mut checksum = Xxh3::with_seed(state);
            let mut bytes = Vec::new();
            for (_, index) in order {
                let name = self.names.get(index);
                bytes.put_u64_le(self.inodes[index]);
                bytes.put_u16_le(name.len() as u16);
                bytes.put_slice(name);
                if bytes.len() >= BYTES_AT_ONCE {
                    checksum.update(&bytes);
                    out.write_all(&bytes)?;
                    bytes.clear();
                }
            }
            checksum.update(&bytes);
            bytes.put_u64_le(checksum.digest());
            out.write_all(&bytes)
        })
    }

    /// `None` unless the file is whole, and was made of the directory in this state. Nothing is added then.
    fn add_kept(&mut self, file: &Path, state: u64) -> Option<()> {
        // Opening a FIFO would wait for ever.
        let bytes = file.is_file().then(|| fs::read(file))?.ok()?;
        let (entries, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>()?;
        if xxh3_64_with_seed(entries, state) != u64::from_le_bytes(*checksum) {
            return None;
        }
        self.names.reserve_bytes(entries.len());
        let mut rest = entries;
        while let Some((inode, name)) = next_entry(&mut rest) {
            self.names.push(&[name]);
            self.inodes.push(inode);
        }
        Some(())
    }
}

fn next_entry<'a>(rest: &mut &'a [u8]) -> Option<(u64, &'a [u8])> {
    let inode = rest.try_get_u64_le().ok()?;
    let length = rest.try_get_u16_le().ok()?;
    Some((inode, rest.split_off(..usize::from(length))?))
}

impl KeptListings {
    fn file_for(&self, directory: &Path) -> io::Result<PathBuf> {
        let path = std::path::absolute(directory)?;
        let name = xxh3_64(path.as_os_str().as_encoded_bytes());
        Ok(self.dir.join(format!("listing-1-{name:016x}")))
    }
}

/// Differs once an entry has been added, renamed or removed, or another directory has taken the path.
fn state_of(stat: &Stat) -> u64 {
    let facts = [
        i128::from(stat.st_dev),
        stat.st_ino.into(),
        stat.st_size.into(),
        stat.st_mtime.into(),
        stat.st_mtime_nsec.into(),
        stat.st_ctime.into(),
        stat.st_ctime_nsec.into(),
    ];
    xxh3_64(facts.map(i128::to_le_bytes).as_flattened())
}

/// Whether the directory lies on a local file system that is known to do so. A network or FUSE one may not.
#[cfg(target_os = "linux")]
fn dates_every_change(directory: &File) -> bool {
    const EXT4: i128 = 0xEF53;
    const XFS: i128 = 0x5846_5342;
    const BTRFS: i128 = 0x9123_683E;
    const ZFS: i128 = 0x2FC1_2FC1;
    const TMPFS: i128 = 0x0102_1994;
    let kind = rustix::fs::fstatfs(directory).map(|system| i128::from(system.f_type));
    kind.is_ok_and(|kind| [EXT4, XFS, BTRFS, ZFS, TMPFS].contains(&kind))
}

#[cfg(not(target_os = "linux"))]
fn dates_every_change(_directory: &File) -> bool {
    false
}
