//! Recognises the header line of a table in text, and divides its rows into cells.

use std::{ops::Range, sync::LazyLock};

use memchr::memmem::Finder;
use strum::EnumString;

use crate::{
    report::infer::{
        tables::listing::{Columns, MOST_COLUMNS, cells},
        vocabulary::{folding::lower_case, lexicon::Lexicon},
    },
    text,
};

pub const LINE_BYTES: usize = 16 << 10;
const DELIMITERS: [char; 4] = ['\t', '|', ';', ','];
/// A heading with more words is part of a sentence.
const MOST_WORDS: usize = 6;
/// These spare most lines a closer look.
static STEMS: LazyLock<Lexicon<Word>> =
    LazyLock::new(|| Lexicon::new(include_str!("../../words/headings.txt")));

#[derive(Clone, Copy, EnumString)]
#[strum(serialize_all = "kebab-case")]
enum Word {
    Stem,
}

pub enum Layout {
    Delimited(char),
    /// Runs of blanks divide the cells. These are the places of the headings.
    Aligned(Vec<Range<usize>>),
    /// Single blanks divide the cells.
    Words,
}

pub struct Header {
    pub layout: Layout,
    pub columns: Columns,
}

impl Header {
    pub fn of(line: &str) -> Option<Self> {
        if line.len() > LINE_BYTES || !may_name_offender(line) || line.contains("://") {
            return None;
        }
        let trimmed = text::trim(line).as_bytes();
        let delimiters = DELIMITERS
            .into_iter()
            .filter(|&c| memchr::memchr(c as u8, trimmed).is_some());
        let mut layouts: Vec<_> = delimiters.map(Layout::Delimited).collect();
        if layouts.is_empty() {
            layouts = vec![Layout::Aligned(runs(line, "  ")), Layout::Words];
        }
        let headers = layouts
            .into_iter()
            .filter_map(|layout| Self::in_layout(line, layout));
        let mut headers = headers.filter(|_| !cells::has_address(line));
        headers.next()
    }

    fn in_layout(line: &str, layout: Layout) -> Option<Self> {
        let names = layout.cells(line);
        let is_heading = |name: &&str| {
            // Two names such as `src_ip src_port` are two columns that this layout fails to part.
            let whole_names = name.split_whitespace().filter(|word| word.contains('_'));
            let is_short =
                name.len() <= 2 * MOST_WORDS || name.split_whitespace().nth(MOST_WORDS).is_none();
            is_short && (!name.contains('_') || whole_names.count() < 2)
        };
        // `URL:` labels the value beside it, and not a column.
        let is_labelled_value =
            names.len() == 2 && names[0].ends_with(':') && !names[1].ends_with(':');
        if names.len() < 2 || is_labelled_value || !names.iter().all(is_heading) {
            return None;
        }
        let columns = Columns::named(&names)?;
        let is_sentence = matches!(layout, Layout::Words)
            && (columns.understood() < 2 || 2 * columns.understood() < names.len());
        (!is_sentence).then_some(Self { layout, columns })
    }
}

pub fn may_name_offender(line: &str) -> bool {
    Stems::in_start_of(line, line.len()).occur_in(0..line.len())
}

/// The places in a text at which a header may be. One search serves all the lines up to the next such place.
pub struct Stems<'a> {
    text: &'a str,
    lower: String,
    /// The next of each kind, once it has been looked for. It is `usize::MAX` if there is none.
    next_stem: Option<usize>,
    next_ip: Option<usize>,
}

impl<'a> Stems<'a> {
    pub fn in_start_of(text: &'a str, limit: usize) -> Self {
        let text = text::clip(text, limit);
        Self {
            text,
            lower: lower_case(text),
            next_stem: None,
            next_ip: None,
        }
    }

    /// Lines must be asked about in their order.
    pub fn occur_in(&mut self, line: Range<usize>) -> bool {
        let start = line.start.min(self.text.len());
        let from_start = |found: Option<usize>| found.map_or(usize::MAX, |at| start + at);
        if self.next_stem.is_none_or(|next| next < start) {
            let next = STEMS.each(&self.lower[start..]).next();
            self.next_stem = Some(from_start(next.map(|hit| hit.place.start)));
        }
        if self.next_ip.is_none_or(|next| next < start) {
            self.next_ip = Some(from_start(first_word_for_ip(
                &self.text[start..],
                &self.lower[start..],
            )));
        }
        self.next_stem.min(self.next_ip) < Some(line.end)
    }
}

/// As in `src_ip`, `IPv4` and `ipAddress`, but not in `receipt`, `shipping` or `description`.
fn first_word_for_ip(text: &str, lower: &str) -> Option<usize> {
    static IP: LazyLock<Finder> = LazyLock::new(|| Finder::new("ip"));
    IP.find_iter(lower.as_bytes()).find(|&at| {
        let next = text
            .as_bytes()
            .get(at + "ip".len())
            .copied()
            .unwrap_or_default();
        !next.is_ascii_lowercase() || matches!(next, b's' | b'v' | b'a')
    })
}

impl Layout {
    pub fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        match self {
            Self::Delimited(delimiter) => delimited(line, *delimiter),
            Self::Aligned(headings) => aligned(line, headings),
            Self::Words => words(line),
        }
    }

    /// How many cells the line has by itself, without regard to the header.
    pub fn width_of(&self, line: &str) -> usize {
        match self {
            Self::Aligned(_) => runs(line, "  ").len(),
            _ => self.cells(line).len(),
        }
    }
}

fn delimited(line: &str, delimiter: char) -> Vec<&str> {
    let mut is_quoted = false;
    let divides = |c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    };
    let cells = line.split(divides).take(MOST_COLUMNS);
    let mut cells: Vec<_> = cells
        .map(|cell| text::trim(cell).trim_matches('"'))
        .collect();
    // People line up their columns with as many tabs as it takes.
    if delimiter == '\t' && line.contains("\t\t") && !line.contains('"') {
        cells.retain(|cell| !cell.is_empty());
    }
    cells
}

/// The places of the pieces between separators.
fn runs(line: &str, separator: &str) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    let mut at = 0;
    for piece in line.split(separator) {
        let start = at + piece.len() - piece.trim_start().len();
        let length = text::trim(piece).len();
        if length > 0 && places.len() < MOST_COLUMNS {
            places.push(start..start + length);
        }
        at += piece.len() + separator.len();
    }
    places
}

/// With an empty or an overfull cell, each word goes to the heading that it stands under.
fn aligned<'a>(line: &'a str, headings: &[Range<usize>]) -> Vec<&'a str> {
    let mut places = runs(line, "  ");
    if places.len() != headings.len() {
        places = vec![0..0; headings.len()];
        let mut column = 0;
        for word in runs(line, " ") {
            let gap = |heading: &Range<usize>| {
                heading.start.max(word.start).cast_signed()
                    - heading.end.min(word.end).cast_signed()
            };
            while column + 1 < headings.len() && gap(&headings[column + 1]) < gap(&headings[column])
            {
                column += 1;
            }
            if let Some(place) = places.get_mut(column) {
                let start = if place.end == 0 {
                    word.start
                } else {
                    place.start
                };
                *place = start..word.end;
            }
        }
    }
    places.into_iter().map(|place| &line[place]).collect()
}

/// A time of day stays with the day before it.
fn words(line: &str) -> Vec<&str> {
    let mut places: Vec<Range<usize>> = Vec::new();
    for word in runs(line, " ") {
        let is_clock = line[word.clone()].find(':') == Some(2)
            && line[word.clone()].starts_with(['0', '1', '2']);
        match places.last_mut() {
            Some(day) if is_clock && line[day.clone()].contains(['-', '/']) => day.end = word.end,
            _ => places.push(word),
        }
    }
    places.into_iter().map(|place| &line[place]).collect()
}
