//! A text to look for without regard to letter case.

use memchr::memmem::Finder;
use regex::bytes::{Regex, RegexBuilder};

/// Matches `text` literally, in any letter case.
pub fn literal(text: &str) -> Option<Regex> {
    RegexBuilder::new(&regex::escape(text))
        .case_insensitive(true)
        .build()
        .ok()
}

/// For ASCII, lower-casing the haystack and searching it plainly is several times faster than a case-blind regex.
pub enum Needle {
    Ascii(Box<Finder<'static>>),
    Other(Regex),
}

impl Needle {
    pub fn new(text: &str) -> Option<Self> {
        match text {
            "" => None,
            _ if text.is_ascii() => Some(Self::Ascii(Box::new(
                Finder::new(&text.to_ascii_lowercase()).into_owned(),
            ))),
            _ => literal(text).map(Self::Other),
        }
    }

    /// The haystack as [`Self::find`] needs it, with the same offsets.
    pub fn fold<'a>(&self, haystack: &'a [u8], scratch: &'a mut Vec<u8>) -> &'a [u8] {
        let Self::Ascii(_) = self else {
            return haystack;
        };
        scratch.clear();
        scratch.extend(haystack.iter().map(u8::to_ascii_lowercase));
        scratch
    }

    pub fn find(&self, folded: &[u8]) -> Option<usize> {
        match self {
            Self::Ascii(finder) => finder.find(folded),
            Self::Other(pattern) => pattern.find(folded).map(|hit| hit.start()),
        }
    }

    pub fn is_in(&self, text: &str) -> bool {
        self.find(self.fold(text.as_bytes(), &mut Vec::new()))
            .is_some()
    }
}
