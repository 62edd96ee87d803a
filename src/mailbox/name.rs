//! Message names, and what a Maildir encodes in them.

use std::borrow::Cow;

use memchr::memmem;

pub const SEEN: u8 = b'S';
pub const FLAGGED: u8 = b'F';
pub const PASSED: u8 = b'P';
pub const REPLIED: u8 = b'R';
pub const TRASHED: u8 = b'T';

/// Many names in one allocation. Names are bytes: a file name need not be UTF-8.
#[derive(Debug, Default)]
pub struct Names {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Names {
    pub fn push(&mut self, pieces: &[&[u8]]) {
        pieces
            .iter()
            .for_each(|piece| self.bytes.extend_from_slice(piece));
        self.ends.push(self.bytes.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[index
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous])..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl<'a> FromIterator<&'a [u8]> for Names {
    fn from_iter<I: IntoIterator<Item = &'a [u8]>>(names: I) -> Self {
        let mut all = Self::default();
        names.into_iter().for_each(|name| all.push(&[name]));
        all
    }
}

/// A Maildir name taken apart: `cur/BASE:2,FLAGS,TAIL`.
pub struct Parts<'a> {
    pub is_new: bool,
    pub base: &'a [u8],
    pub flags: &'a [u8],
    /// What follows a further comma, with that comma. It belongs to whoever put it there.
    pub tail: &'a [u8],
}

pub fn parts(name: &[u8]) -> Parts<'_> {
    let file = name.get(4..).unwrap_or_default();
    let (base, info) = file.split_at(memchr::memchr(b':', file).unwrap_or(file.len()));
    // Info of another version is not ours to read, and stays part of the base.
    let (base, info) = match info.strip_prefix(b":2,") {
        Some(info) => (base, info),
        None => memmem::rfind(file, b":2,")
            .map_or((file, &b""[..]), |at| (&file[..at], &file[at + 3..])),
    };
    let (flags, tail) = info.split_at(memchr::memchr(b',', info).unwrap_or(info.len()));
    Parts {
        is_new: name.starts_with(b"new/"),
        base,
        flags,
        tail,
    }
}

/// The part of a Maildir name that stays through flag changes, moves and mbsync's renumbering.
pub fn unique(name: &[u8]) -> Cow<'_, [u8]> {
    let base = parts(name).base;
    match memchr::memchr_iter(b',', base).find(|&at| base[at..].starts_with(b",U=")) {
        Some(at) => {
            let digits = base[at + 3..]
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count();
            [&base[..at], &base[at + 3 + digits..]].concat().into()
        }
        None => base.into(),
    }
}

/// The number that a name starts with: a Maildir's delivery time or an mbox's offset. Larger is newer.
pub fn recency(name: &[u8]) -> u64 {
    let file = name
        .strip_prefix(b"cur/")
        .or_else(|| name.strip_prefix(b"new/"))
        .unwrap_or(name);
    let digits = file
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .take(18);
    digits.fold(0, |number, digit| number * 10 + u64::from(digit - b'0'))
}

/// The standard flags of a message, a bit for each capital letter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u32);

impl Flags {
    /// Outside a Maildir there are no flags, and nothing counts as unread.
    pub fn of(name: &[u8]) -> Self {
        let in_maildir = name.starts_with(b"cur/") || name.starts_with(b"new/");
        let letters = if in_maildir {
            parts(name).flags
        } else {
            &[SEEN]
        };
        Self(
            letters
                .iter()
                .filter(|letter| letter.is_ascii_uppercase())
                .fold(0, |bits, letter| bits | 1 << (letter - b'A')),
        )
    }

    pub fn has(self, letter: u8) -> bool {
        self.0 >> (letter - b'A') & 1 == 1
    }
}
