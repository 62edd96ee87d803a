//! Decides where a name or a local part means the person, and where it is an ordinary word.

use std::ops::Range;

use memchr::memmem;

use super::{
    names::is_unspaced,
    unescaped::{Edit, Unescaped, skeleton},
};

/// What stands in prose where a recipient's name stood.
pub const NAME_MARK: &str = "[name removed]";

/// How much to replace. Each takes in the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    Addresses,
    /// Also `alice.wong` and `Alice Wong`, which mean nothing else even in a host name or a MIME boundary.
    Compounds,
    /// Also a single word such as `Alice`.
    Prose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WordKind {
    /// `alice.wong`, `Alice Wong` or `山田`: the person wherever it stands.
    Compound,
    /// `awong`: the person where it is a word of a sentence.
    LocalPart,
    /// `Alice`: the person with a capital, after a greeting, and inside a link or a host name.
    Name,
    /// A word that may also be a brand: the person only with a capital or after a greeting.
    PossibleName,
}

/// A name or a local part, which gives the person away without the domain.
pub struct Word {
    pub text: String,
    pub token: String,
    pub kind: WordKind,
}

/// The edits that take `word` out of a text.
pub fn edits(text: &Unescaped, word: &Word, scope: Scope) -> Vec<Edit> {
    let narrowest_scope = match word.kind {
        WordKind::Compound => Scope::Compounds,
        WordKind::LocalPart | WordKind::Name | WordKind::PossibleName => Scope::Prose,
    };
    if scope < narrowest_scope {
        return Vec::new();
    }
    let needle = skeleton(&word.text);
    let mut edits = Vec::new();
    for start in memmem::find_iter(&text.skeleton, &needle) {
        let mut found = Occurrence {
            text,
            range: start..start + needle.len(),
        };
        if word.kind != WordKind::LocalPart {
            found.take_in_possessive();
        }
        if found.means_the_person(word) {
            let replacement = if found.reads_as_name(word) {
                NAME_MARK
            } else {
                &word.token
            };
            edits.push(Edit {
                range: text.source(found.range),
                replacement: replacement.into(),
            });
        }
    }
    edits
}

/// One place where the letters of a word stand.
struct Occurrence<'a> {
    text: &'a Unescaped<'a>,
    range: Range<usize>,
}

impl Occurrence<'_> {
    fn before(&self) -> &[u8] {
        &self.text.lower[..self.range.start]
    }

    fn after(&self) -> &[u8] {
        &self.text.lower[self.range.end..]
    }

    /// The start of the text counts as a space.
    fn byte_before(&self) -> u8 {
        self.before().last().copied().unwrap_or(b' ')
    }

    /// A computer is named after its owner without the apostrophe, as in `Alices-MacBook`.
    fn take_in_possessive(&mut self) {
        if matches!(self.after(), [b's', b'-' | b'_', ..]) {
            self.range.end += 1;
        }
    }

    fn means_the_person(&self, word: &Word) -> bool {
        let is_written_as_name = || self.has_capital() || self.follows_greeting();
        match word.kind {
            WordKind::Compound => word.text.chars().all(is_unspaced) || self.is_whole_word(),
            WordKind::LocalPart => self.is_in_sentence(),
            // Half an address would pass for a redacted one. Left whole, it is listed as remaining.
            WordKind::Name | WordKind::PossibleName if self.is_piece_of_local_part() => false,
            WordKind::Name => self.is_whole_word() && (is_written_as_name() || self.is_in_link()),
            WordKind::PossibleName => self.is_whole_word() && is_written_as_name(),
        }
    }

    /// Whether the replacement may have brackets and a space, which would break a link or a host name.
    fn reads_as_name(&self, word: &Word) -> bool {
        let spelled = &self.text.lower[self.range.clone()];
        let is_name = match word.kind {
            WordKind::Compound => spelled.contains(&b' ') || word.text.chars().all(is_unspaced),
            WordKind::LocalPart => false,
            WordKind::Name | WordKind::PossibleName => true,
        };
        is_name && !self.is_joined()
    }

    fn is_whole_word(&self) -> bool {
        let is_accented_letter = |c: char| !c.is_ascii() && c.is_alphabetic() && !is_unspaced(c);
        let next = first_character(self.after());
        let previous = last_character(self.before());
        !self.text.follows_letter(self.range.start)
            && !previous.is_some_and(is_accented_letter)
            && !next.is_some_and(|c| c.is_ascii_alphanumeric() || is_accented_letter(c))
    }

    /// Whether the word is some of another address's local part but not all of it, as `wong` is in `bob.wong@`.
    fn is_piece_of_local_part(&self) -> bool {
        const LONGEST_LOCAL_PART: usize = 64;
        let is_local = |byte: &u8| byte.is_ascii_alphanumeric() || b"._+-".contains(byte);
        let mut ahead = self.after().iter().take(LONGEST_LOCAL_PART);
        let is_in_local_part = ahead.find(|byte| !is_local(byte)) == Some(&b'@');
        let is_all_of_it = self.after().starts_with(b"@") && !is_local(&self.byte_before());
        is_in_local_part && !is_all_of_it
    }

    fn has_capital(&self) -> bool {
        !self.text.cased[self.range.start].is_ascii_lowercase()
    }

    fn follows_greeting(&self) -> bool {
        const GREETINGS: [&str; 6] = ["hi ", "hey ", "hello ", "dear ", "hallo ", "hola "];
        let mut greetings = GREETINGS.iter();
        greetings.any(|greeting| self.before().ends_with(greeting.as_bytes()))
    }

    /// Whether punctuation ties the word to its neighbours, as in a path, a query or a host name.
    fn is_joined(&self) -> bool {
        let is_joined_after = matches!(
            self.after(),
            [b'/' | b'-' | b'_' | b'+' | b'.' | b'@', next, ..] if next.is_ascii_alphanumeric()
        );
        is_joined_after || b"/=-_+.".contains(&self.byte_before())
    }

    /// A very short name counts only as a value or a step of a path, so that Max does not take `max-width` along.
    fn is_in_link(&self) -> bool {
        // After a digit the letters are the end of a longer label, as `watch` is in `c2watch.example`.
        if self.before().ends_with(b"</") || self.byte_before().is_ascii_digit() {
            false
        } else if self.range.len() <= 3 {
            b"/=".contains(&self.byte_before())
        } else {
            self.is_joined()
        }
    }

    /// A tag, an attribute, and a piece of a host name or a path are not in a sentence.
    fn is_in_sentence(&self) -> bool {
        let before = self.byte_before();
        let starts_word = before.is_ascii_whitespace() || b">(\"',;=".contains(&before);
        let ends_word = match self.after() {
            [] => true,
            [b'.', next, ..] => !next.is_ascii_alphanumeric(),
            [next, ..] => next.is_ascii_whitespace() || b"<.,!?:;)\"'&".contains(next),
        };
        starts_word && ends_word
    }
}

fn first_character(bytes: &[u8]) -> Option<char> {
    let head = &bytes[..bytes.len().min(4)];
    String::from_utf8_lossy(head).chars().next()
}

fn last_character(bytes: &[u8]) -> Option<char> {
    let tail = &bytes[bytes.len().saturating_sub(4)..];
    String::from_utf8_lossy(tail).chars().next_back()
}
