//! Lists one directory, or takes its listing from an earlier run if the directory has not changed since.

use std::{
    fs::{File, Metadata},
    io::{self, Read},
    path::{Path, PathBuf},
};

use bytes::{Buf, BufMut};
use jiff::Timestamp;
use rustix::fs::{Dir, FileType, Stat};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{
    files::{self, FileId},
    name::Names,
    settling::{self, SettlingTime},
};
use crate::disk;

/// A smaller directory is listed as quickly as a file is read.
const LEAST_ENTRIES_KEPT: usize = 200;
const NUMBER_BYTES: usize = size_of::<u64>();
/// A kept listing is written and read in pieces, so that a large one is never in memory twice.
const BYTES_AT_ONCE: usize = 32 << 10;

#[derive(Debug, Default)]
pub struct Entries {
    pub names: Names,
    /// One for each name. It is 0 for a link, and for whatever else may not be a plain file.
    pub inodes: Vec<u64>,
    /// How many names were left out as known.
    pub known: usize,
}

/// Is asked about a name and its inode, as in [`Entries::inodes`].
pub type IsKnown<'a> = &'a mut dyn FnMut(&[u8], u64) -> bool;

/// How to list a Maildir with less time or memory.
pub enum Shortcut<'a> {
    None,
    /// A directory that has not changed since its listing was kept is not listed again.
    Kept(&'a KeptListings),
    /// Known names are only counted, provided that the Maildir is still this directory.
    WithoutKnown {
        directory: FileId,
        is_known: IsKnown<'a>,
    },
}

/// Where listings are kept between runs. They are disposable.
#[derive(Clone, Debug)]
pub struct KeptListings {
    pub dir: PathBuf,
    pub settling_time: SettlingTime,
}

impl Entries {
    /// Adds each file that is not hidden, with `prefix` before its name.
    pub fn add(&mut self, path: &Path, prefix: &str, shortcut: &mut Shortcut) -> io::Result<()> {
        let directory = files::open(path)?;
        let kept = match shortcut {
            Shortcut::Kept(kept) if dates_every_change(&directory) => kept,
            Shortcut::WithoutKnown { is_known, .. } => {
                return self.list(directory, prefix, is_known);
            }
            _ => return self.list(directory, prefix, &mut |_, _| false),
        };
        // Both are taken before the listing, so that a change during it gives a state that differs.
        let now = Timestamp::now();
        let stat = rustix::fs::fstat(&directory)?;
        let file = kept.file_for(path)?;
        if self.add_kept(&file, state_of(&stat)).is_some() {
            return Ok(());
        }
        let first = self.names.len();
        self.list(directory, prefix, &mut |_, _| false)?;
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

    fn list(&mut self, directory: File, prefix: &str, is_known: IsKnown) -> io::Result<()> {
        for entry in Dir::new(directory)? {
            let entry = entry?;
            let name = entry.file_name().to_bytes();
            if name.starts_with(b".") || entry.file_type() == FileType::Directory {
                continue;
            }
            let index = self.names.len();
            self.names.push(&[prefix.as_bytes(), name]);
            let is_plain = entry.file_type() == FileType::RegularFile;
            let inode = if is_plain { entry.ino() } else { 0 };
            if is_known(self.names.get(index), inode) {
                self.names.truncate(index);
                self.known += 1;
            } else {
                self.inodes.push(inode);
            }
        }
        Ok(())
    }

    /// The file has the state, then an inode, a length and a name for each entry, and last a checksum.
    fn keep(&self, first: usize, file: &Path, state: u64) -> disk::Result<()> {
        // A scan takes the newest first, and is much quicker if that is the order in which they lie in memory.
        let order = self.names.newest_first(&mut |index| index >= first);
        disk::replace(file, disk::Durability::Disposable, |out| {
            out.write_all(&state.to_le_bytes())?;
            let mut checksum = Xxh3::with_seed(state);
            let mut bytes = Vec::new();
            for index in order.into_iter().map(|index| index as usize) {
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
        let count = self.names.len();
        let outcome = self.read_kept(file, state);
        if outcome.is_none() {
            self.names.truncate(count);
            self.inodes.truncate(count);
        }
        outcome
    }

    fn read_kept(&mut self, file: &Path, state: u64) -> Option<()> {
        let file = files::open(file).ok()?;
        let size = file.metadata().ok().filter(Metadata::is_file)?.len();
        if read_number(&file)? != state {
            return None;
        }
        let length = size.checked_sub(2 * NUMBER_BYTES as u64)?;
        let mut entries = (&file).take(length);
        let mut checksum = Xxh3::with_seed(state);
        // This starts with what the last piece had of an entry that goes on.
        let mut piece = Vec::with_capacity(2 * BYTES_AT_ONCE);
        while entries.limit() > 0 {
            let start = piece.len();
            let mut next = entries.by_ref().take(BYTES_AT_ONCE as u64);
            next.read_to_end(&mut piece)
                .ok()
                .filter(|&count| count > 0)?;
            checksum.update(&piece[start..]);
            let mut rest = piece.as_slice();
            while let Some((inode, name)) = next_entry(&mut rest) {
                self.names.push(&[name]);
                self.inodes.push(inode);
            }
            piece.drain(..piece.len() - rest.len());
        }
        (read_number(&file)? == checksum.digest()).then_some(())
    }
}

fn read_number(mut file: &File) -> Option<u64> {
    let mut bytes = [0; NUMBER_BYTES];
    file.read_exact(&mut bytes).ok()?;
    Some(u64::from_le_bytes(bytes))
}

/// Leaves `rest` as it is unless it starts with a whole entry.
fn next_entry<'a>(rest: &mut &'a [u8]) -> Option<(u64, &'a [u8])> {
    let mut ahead = *rest;
    let inode = ahead.try_get_u64_le().ok()?;
    let length = ahead.try_get_u16_le().ok()?;
    let name = ahead.split_off(..usize::from(length))?;
    *rest = ahead;
    Some((inode, name))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_of_several_pieces_comes_back_newest_first_or_not_at_all() {
        let dir = tempfile::tempdir().unwrap();
        let file = dir.path().join("listing");
        // These are offsets in an mbox, and beyond 32 bits.
        let name = |number: u64| format!("{}.message", number << 30);
        let mut listed = Entries::default();
        for number in 0..5000 {
            listed.names.push(&[name(number).as_bytes()]);
            listed.inodes.push(number);
        }
        listed.keep(0, &file, 7).unwrap();

        let mut kept = Entries::default();
        assert!(kept.add_kept(&file, 8).is_none());
        kept.add_kept(&file, 7).unwrap();
        assert!(kept.inodes.iter().copied().eq((0..5000).rev()));
        assert!(
            kept.names
                .iter()
                .eq((0..5000).rev().map(|number| name(number).into_bytes()))
        );

        let mut bytes = std::fs::read(&file).unwrap();
        bytes[2 * BYTES_AT_ONCE] ^= 1;
        std::fs::write(&file, bytes).unwrap();
        assert!(kept.add_kept(&file, 7).is_none());
        assert_eq!((kept.names.len(), kept.inodes.len()), (5000, 5000));
    }
}
