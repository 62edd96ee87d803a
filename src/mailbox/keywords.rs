//! Dovecot's keywords: lower-case flag letters whose meaning each folder defines for itself.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    path::Path,
};

use super::{dotlock::Dotlock, maildir};
use crate::disk::{self, Durability, OnPath};

const FILE_NAME: &str = "dovecot-keywords";
/// Keyword 0 is the letter `a`, and only as many as there are letters fit in a file name.
const LETTERS: usize = 26;

/// The letter that means in the folder `to` what `letter` means in the folder `from`.
///
/// A letter with no known meaning is kept, unless `to` would give it one. The answer is also `None`
/// when `to` has no letter left.
pub fn translate(letter: u8, from: &Path, to: &Path) -> disk::Result<Option<u8>> {
    let old_number = usize::from(letter - b'a');
    let source = Keywords::read(from);
    let target = Keywords::read(to);
    let Some(keyword) = source.by_number.get(&old_number) else {
        let would_gain_meaning = target.by_number.contains_key(&old_number);
        return Ok((!would_gain_meaning).then_some(letter));
    };
    let new_number = match target.number_of(keyword) {
        Some(number) => Some(number),
        None => define(to, keyword)?,
    };
    Ok(match new_number {
        Some(number) if number < LETTERS => Some(b'a' + number as u8),
        _ => None,
    })
}

/// Adds a keyword the way Dovecot does: under its lock, by replacing the file.
fn define(folder: &Path, keyword: &str) -> disk::Result<Option<usize>> {
    let _lock = Dotlock::take(folder)?;
    let mut keywords = Keywords::read(folder);
    // Dovecot may have added it while we waited for the lock.
    if let Some(number) = keywords.number_of(keyword) {
        return Ok(Some(number));
    }
    let Some(free) = (0..LETTERS).find(|number| !keywords.by_number.contains_key(number)) else {
        return Ok(None);
    };
    keywords.by_number.insert(free, keyword.to_owned());
    keywords.write(folder)?;
    Ok(Some(free))
}

/// The keywords of one folder. Its file has a line such as `0 $Junk` for each.
struct Keywords {
    by_number: BTreeMap<usize, String>,
}

impl Keywords {
    fn read(folder: &Path) -> Self {
        let bytes = fs::read(folder.join(FILE_NAME)).unwrap_or_default();
        let mut by_number = BTreeMap::new();
        for line in String::from_utf8_lossy(&bytes).lines() {
            if let Some((number, keyword)) = line.split_once(' ')
                && let Ok(number) = number.parse()
            {
                by_number.entry(number).or_insert(keyword.to_owned());
            }
        }
        Self { by_number }
    }

    fn write(&self, folder: &Path) -> disk::Result<()> {
        let path = folder.join(FILE_NAME);
        disk::replace(&path, Durability::Synced, |file| {
            for (number, keyword) in &self.by_number {
                writeln!(file, "{number} {keyword}")?;
            }
            Ok(())
        })?;
        let model = fs::metadata(folder).on("open", folder)?;
        let file = File::open(&path).on("write", &path)?;
        maildir::share_like(&model, &file).on("write", &path)
    }

    fn number_of(&self, wanted: &str) -> Option<usize> {
        for (&number, keyword) in &self.by_number {
            if keyword.eq_ignore_ascii_case(wanted) {
                return Some(number);
            }
        }
        None
    }
}
