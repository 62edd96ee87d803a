//! Message names, and what a Maildir encodes in them.

use std::{borrow::Cow, cmp::Reverse, ops::Range};

use memchr::{memchr, memchr_iter, memrchr_iter, memrchr2_iter};

use super::flags::{Flag, Flags};

/// What stands between the delimiter and the flags. The 2 is the version of this notation.
pub(super) const FLAGS_MARK: &[u8] = b"2,";
const UID_MARK: &[u8] = b",U=";

/// Many names in one allocation. Names are bytes, since a file name need not be UTF-8.
#[derive(Debug, Default)]
pub struct Names {
    bytes: Vec<u8>,
    /// Where in `bytes` each name ends, which is also where the next one starts.
    ends: Vec<usize>,
}

impl Names {
    /// Adds one name, which is `pieces` joined together.
    pub fn push(&mut self, pieces: &[&[u8]]) {
        for piece in pieces {
            self.bytes.extend_from_slice(piece);
        }
        self.ends.push(self.bytes.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: usize) -> &[u8] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.bytes[start..self.ends[index]]
    }

    /// Drops all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.ends.truncate(count);
        self.bytes.truncate(self.ends.last().copied().unwrap_or(0));
    }

    /// The indexes of the wanted names in the order of [`recency`], the newest first.
    pub fn newest_first(&self, is_wanted: &mut dyn FnMut(usize) -> bool) -> Vec<u32> {
        // The C library keeps back twice the largest block that was ever freed. So the keys are narrow, and their block is
        // shrunk to hold the result. Only numbers beyond 32 bits, such as the offsets in a huge mbox, lose their last bits.
        let newest = self.iter().map(recency).max();
        let excess_bits = u32::BITS.saturating_sub(newest.unwrap_or(0).leading_zeros());
        let key_at = |index| Reverse((recency(self.get(index)) >> excess_bits) as u32);
        let wanted = (0..self.len()).filter(|&index| is_wanted(index));
        let mut keyed = Vec::with_capacity(self.len());
        keyed.extend(wanted.map(|index| (key_at(index), index as u32)));
        // A kept listing is in order already, and the sort sees that at once.
        keyed.sort_unstable();
        let mut indexes: Vec<_> = keyed.into_iter().map(|(_, index)| index).collect();
        indexes.shrink_to_fit();
        indexes
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl<'a> FromIterator<&'a [u8]> for Names {
    fn from_iter<I: IntoIterator<Item = &'a [u8]>>(names: I) -> Self {
        let mut all = Self::default();
        for name in names {
            all.push(&[name]);
        }
        all
    }
}

/// A Maildir name taken apart: `cur/BASE:2,FLAGS,TAIL`.
pub(super) struct Parts<'a> {
    pub is_new: bool,
    pub base: &'a [u8],
    /// The standard delimiter is `:`. Where a file system forbids that, programs use `;` or `!`.
    /// A name that has never had flags has none.
    pub delimiter: Option<u8>,
    pub flags: &'a [u8],
    /// What follows a further comma, with that comma. It belongs to whoever put it there.
    pub tail: &'a [u8],
}

pub(super) fn parts(name: &[u8]) -> Parts<'_> {
    let file = file_name(name);
    let mut parts = Parts {
        is_new: name.starts_with(b"new/"),
        base: file,
        delimiter: None,
        flags: b"",
        tail: b"",
    };
    if let Some(position) = find_delimiter(file) {
        let info = &file[position + 1 + FLAGS_MARK.len()..];
        let flags_end = memchr(b',', info).unwrap_or(info.len());
        parts.base = &file[..position];
        parts.delimiter = Some(file[position]);
        parts.flags = &info[..flags_end];
        parts.tail = &info[flags_end..];
    }
    parts
}

fn find_delimiter(file: &[u8]) -> Option<usize> {
    let precedes_flags = |position: &usize| file[position + 1..].starts_with(FLAGS_MARK);
    memchr(b':', file)
        .filter(precedes_flags)
        // Information of another version, such as `:1,`, is not ours to read. It stays part of
        // the base, and the flags come after it.
        .or_else(|| memrchr_iter(b':', file).find(precedes_flags))
        .or_else(|| memrchr2_iter(b';', b'!', file).find(precedes_flags))
}

fn is_in_maildir(name: &[u8]) -> bool {
    name.starts_with(b"cur/") || name.starts_with(b"new/")
}

/// A name without the `cur/` or `new/` that it has in a Maildir.
pub(super) fn file_name(name: &[u8]) -> &[u8] {
    if is_in_maildir(name) {
        &name[4..]
    } else {
        name
    }
}

/// Where mbsync's `,U=123` is in a base name.
pub(super) fn find_uid(base: &[u8]) -> Option<Range<usize>> {
    let start = memchr_iter(b',', base).find(|&comma| base[comma..].starts_with(UID_MARK))?;
    let number_start = start + UID_MARK.len();
    Some(start..number_start + leading_digits(&base[number_start..]).len())
}

/// The part of a Maildir name that stays through flag changes, moves and mbsync's renumbering.
pub fn unique(name: &[u8]) -> Cow<'_, [u8]> {
    let base = parts(name).base;
    match find_uid(base) {
        Some(uid) => Cow::Owned([&base[..uid.start], &base[uid.end..]].concat()),
        None => Cow::Borrowed(base),
    }
}

/// The number that a name starts with: a Maildir's delivery time or an mbox's offset. The larger
/// it is, the newer the message.
pub fn recency(name: &[u8]) -> u64 {
    const DIGITS_THAT_FIT: usize = 18;
    let mut number = 0;
    for digit in leading_digits(file_name(name)).iter().take(DIGITS_THAT_FIT) {
        number = number * 10 + u64::from(digit - b'0');
    }
    number
}

fn leading_digits(bytes: &[u8]) -> &[u8] {
    let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
    &bytes[..digits.count()]
}

impl Flags {
    /// The flags in a message's name. Outside a Maildir nothing counts as unread.
    pub fn of(name: &[u8]) -> Self {
        if is_in_maildir(name) {
            Self::from_letters(parts(name).flags)
        } else {
            Self::default().with(Flag::Seen)
        }
    }
}
