//! The standard flags of a message, and the letters that stand for them in a Maildir name.

use strum::{EnumIter, IntoEnumIterator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumIter)]
pub enum Flag {
    Seen,
    Flagged,
    Replied,
    /// The message was forwarded.
    Passed,
    /// The message is marked for deletion, and is still there.
    Deleted,
    Draft,
}

impl Flag {
    pub(super) const fn letter(self) -> u8 {
        match self {
            Self::Seen => b'S',
            Self::Flagged => b'F',
            Self::Replied => b'R',
            Self::Passed => b'P',
            Self::Deleted => b'T',
            Self::Draft => b'D',
        }
    }

    fn from_letter(letter: u8) -> Option<Self> {
        Self::iter().find(|flag| flag.letter() == letter)
    }

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// A set of flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u8);

impl Flags {
    /// Leaves out the letters that are no standard flag, such as Dovecot's keywords.
    pub(super) fn from_letters(letters: &[u8]) -> Self {
        let flags = letters.iter().copied().filter_map(Flag::from_letter);
        flags.collect()
    }

    pub fn has(self, flag: Flag) -> bool {
        self.0 & flag.bit() != 0
    }

    #[must_use]
    pub fn with(self, flag: Flag) -> Self {
        Self(self.0 | flag.bit())
    }
}

impl FromIterator<Flag> for Flags {
    fn from_iter<I: IntoIterator<Item = Flag>>(flags: I) -> Self {
        flags.into_iter().fold(Self::default(), Self::with)
    }
}
