//! Looks for all the words of a short list at once, wherever in a text they stand.

use std::sync::OnceLock;

use aho_corasick::{AhoCorasick, MatchKind};

pub struct Fragments {
    list: &'static [&'static str],
    matcher: OnceLock<Option<AhoCorasick>>,
}

impl Fragments {
    pub const fn of(list: &'static [&'static str]) -> Self {
        Self {
            list,
            matcher: OnceLock::new(),
        }
    }

    pub fn occur_in(&self, text: &str) -> bool {
        self.first_in(text).is_some()
    }

    /// Where the first of them starts.
    pub fn first_in(&self, text: &str) -> Option<usize> {
        // Only with leftmost matches does the library use its vector search.
        let build = || {
            let mut builder = AhoCorasick::builder();
            builder.match_kind(MatchKind::LeftmostFirst);
            builder.build(self.list).ok()
        };
        let matcher = self.matcher.get_or_init(build).as_ref()?;
        Some(matcher.find(text)?.start())
    }
}
