//! A place in a line, from which numbers and words are taken. Copy it to look ahead.

/// What may stand between a day and its time of day.
const JOINING_WORDS: &[&str] = &[
    "t",
    "at",
    "on",
    "from",
    "around",
    "about",
    "between",
    "time",
    "date",
    "the",
    "of",
    "um",
    "am",
    "gegen",
    "ab",
    "uhr",
    "zeit",
    "uhrzeit",
    "à",
    "le",
    "vers",
    "heure",
    "a",
    "las",
    "la",
    "el",
    "às",
    "as",
    "hora",
    "em",
    "alle",
    "ore",
    "il",
    "del",
    "om",
    "op",
    "kl",
    "o",
    "godz",
    "в",
    "г",
    "года",
    "около",
];

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a str,
}

/// East Asian scripts have no blanks, so their letters never join a word here.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() && c < '\u{2e80}'
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text }
    }

    pub fn rest(self) -> &'a str {
        self.rest
    }

    /// What was taken since `start`.
    pub fn since(self, start: Self) -> &'a str {
        &start.rest[..start.rest.len() - self.rest.len()]
    }

    pub fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let start = *self;
        self.rest = self.rest.trim_start_matches(accepts);
        self.since(start)
    }

    /// Takes one of these characters, and says which.
    #[inline]
    pub fn take(&mut self, choices: &str) -> Option<char> {
        let next = self.rest.chars().next();
        let next = next.filter(|&c| choices.chars().any(|choice| choice == c))?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    pub fn digits(&mut self) -> &'a str {
        let count = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        digits
    }

    /// A number of one or two digits.
    pub fn small_number(&mut self) -> Option<i8> {
        let digits = self.digits();
        digits.parse().ok().filter(|_| digits.len() <= 2)
    }

    pub fn letters(&mut self) -> &'a str {
        self.take_while(is_letter)
    }

    /// Takes the next word if it is one of these, which are in lower case.
    pub fn take_word(&mut self, words: &[&str]) -> bool {
        let mut ahead = *self;
        let word = ahead.letters();
        let is_listed = if word.is_ascii() {
            !word.is_empty() && words.iter().any(|listed| listed.eq_ignore_ascii_case(word))
        } else {
            words.contains(&word.to_lowercase().as_str())
        };
        if is_listed {
            *self = ahead;
        }
        is_listed
    }

    pub fn skip_blanks(&mut self) {
        self.take_while(char::is_whitespace);
    }

    /// Goes to the next letter or digit, and says whether there is one.
    pub fn skip_to_word(&mut self) -> bool {
        self.take_while(|c| !is_letter(c) && !c.is_ascii_digit());
        !self.rest.is_empty()
    }

    /// Passes a word. Dotted numbers go as one, so that no day is read from inside an address.
    pub fn skip_word(&mut self) {
        self.take_while(|c| is_letter(c) || c.is_ascii_digit() || c == '.');
    }

    pub fn skip_joining_words(&mut self) {
        const MOST_WORDS: usize = 4;
        for _ in 0..MOST_WORDS {
            self.take_while(|c| {
                c.is_whitespace()
                    || matches!(
                        c,
                        ',' | ';' | ':' | '=' | '@' | '-' | '–' | '_' | '|' | '.' | '/' | '"'
                    )
            });
            if !self.take_word(JOINING_WORDS) {
                return;
            }
        }
    }
}
