//! What the shape of text tells: whose words they are, where a sentence starts, and what is a log.

use std::sync::LazyLock;

use strum::EnumString;

use crate::{
    report::infer::vocabulary::lexicon::{Hit, Lexicon, fold},
    text,
};

pub const WORDS: &str = include_str!("../words/layout.txt");
static LINE_MARKS: LazyLock<Lexicon<Mark>> = LazyLock::new(|| {
    Lexicon::of_meanings(
        WORDS,
        &[
            Mark::Attribution,
            Mark::Divider,
            Mark::SenderLabel,
            Mark::Banner,
        ],
    )
});
static SENTENCE_MARKS: LazyLock<Lexicon<Mark>> =
    LazyLock::new(|| Lexicon::of_meanings(WORDS, &[Mark::Speaker, Mark::Opener]));

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Mark {
    Attribution,
    Divider,
    SenderLabel,
    Banner,
    Speaker,
    Opener,
}

/// No line that introduces a quotation, or warns of an outside sender, is longer than this.
const LONGEST_MARK_LINE: usize = 300;
/// A gateway puts its banner among this many lines at the top.
const BANNER_LINES: usize = 4;

/// A body, parted into what its writer says and what they quote, without quote marks.
#[derive(Default)]
pub struct OwnAndQuoted {
    pub own: String,
    pub quoted: String,
    /// Whether a line says who wrote the quotation, as in a reply.
    pub has_attribution: bool,
    /// Whether a line such as "Forwarded message" stands above it.
    pub has_divider: bool,
}

impl OwnAndQuoted {
    pub fn of(body: &str) -> Self {
        let mut own_and_quoted = Self::default();
        own_and_quoted.own.reserve(body.len());
        let mut is_below_divider = false;
        let mut is_in_signature_block = false;
        let hits = Vec::from_iter(LINE_MARKS.each(&fold(body)));
        let mut lines = text::lines(body).enumerate().peekable();
        while let Some((number, line)) = lines.next() {
            if line.starts_with("-----") && line.contains(" PGP ") {
                is_in_signature_block = line.contains("BEGIN PGP SIGNATURE");
                continue;
            }
            let mark = mark_of(line, number, body, &hits);
            if is_in_signature_block || (mark == Some(Mark::Banner) && number < BANNER_LINES) {
                continue;
            }
            let is_marked = text::trim(line).starts_with('>');
            if mark == Some(Mark::Attribution) && !is_marked {
                own_and_quoted.has_attribution = true;
                while lines.next_if(|(_, next)| next.trim().is_empty()).is_some() {}
                // Where the quotation has marks, the writer may answer below it.
                is_below_divider |= lines.peek().is_some_and(|(_, next)| !next.starts_with('>'));
                continue;
            }
            own_and_quoted.has_divider |= mark == Some(Mark::Divider);
            is_below_divider |=
                !is_marked && matches!(mark, Some(Mark::Divider | Mark::SenderLabel));
            let voice = if is_marked || is_below_divider {
                &mut own_and_quoted.quoted
            } else {
                &mut own_and_quoted.own
            };
            // Without the blanks at its ends, a phrase can run on from one line to the next.
            let unmarked = line.trim_start_matches(['>', ' ']);
            voice.push_str(if is_marked { unmarked } else { line }.trim_matches(' '));
            voice.push('\n');
        }
        own_and_quoted
    }
}

/// `line` is a slice of `body`, and `hits` are those in all of `body`.
fn mark_of(line: &str, number: usize, body: &str, hits: &[Hit<Mark>]) -> Option<Mark> {
    let line = text::trim(line);
    let is_sentence = line.ends_with('.') && number >= BANNER_LINES && !line.contains('@');
    if line.is_empty() || line.len() > LONGEST_MARK_LINE || is_sentence {
        return None;
    }
    let start = line.as_ptr().addr() - body.as_ptr().addr();
    let place = start..start + line.len();
    let on_line = Hit::within(hits, &place)
        .iter()
        .filter(|hit| hit.place.end <= place.end);
    let fitting = on_line.filter(|hit| match hit.meaning {
        Mark::Attribution => line.ends_with([':', '：']),
        Mark::Divider => line.len() - hit.place.len() < 60 && !line.ends_with('.'),
        Mark::SenderLabel => hit.place.start <= start + 1 && line.contains('@'),
        Mark::Banner => true,
        Mark::Speaker | Mark::Opener => false,
    });
    fitting
        .min_by_key(|hit| hit.place.end)
        .map(|hit| hit.meaning)
}

/// Whether a line has what only the log of a firewall, an SSH server or a web server has.
pub fn has_log_token(line: &str) -> bool {
    // Each has one of these signs, and most lines of prose have none.
    let mut signs = memchr::memchr3_iter(b'=', b'/', b'[', line.as_bytes());
    signs.any(|at| {
        let (before, after) = line.as_bytes().split_at(at);
        match after {
            [b'=', ..] => [&b"SRC"[..], b"srcip", b"rhost"]
                .iter()
                .any(|name| before.ends_with(name)),
            [b'[', ..] => before.ends_with(b"sshd"),
            [b'/', b'1', b'.', ..] | [b'/', b'2', ..] => before.ends_with(b" HTTP"),
            _ => false,
        }
    })
}

/// Whether a line has what only logs have, or a time of day with data after it and no sentence
/// before it.
pub fn is_log_line(line: &str) -> bool {
    const SEARCHED_BYTES: usize = 400;
    const LEAST_DATA_BYTES: usize = 20;
    const MOST_WORDS_BEFORE: usize = 2;
    if line.len() <= LEAST_DATA_BYTES {
        return false;
    }
    let line = text::clip(line, SEARCHED_BYTES);
    if has_log_token(line) {
        return true;
    }
    let is_clock = |bytes: &[u8]| {
        let digits = [bytes[0], bytes[2], bytes[3], bytes[5], bytes[6]];
        bytes[1] == b':' && bytes[4] == b':' && digits.iter().all(u8::is_ascii_digit)
    };
    let colons = memchr::memchr_iter(b':', line.as_bytes());
    let mut starts = colons.filter_map(|colon| colon.checked_sub(1));
    let Some(clock) = starts.find(|&at| line.as_bytes().get(at..at + 7).is_some_and(is_clock))
    else {
        return false;
    };
    let before = line[..clock].split_whitespace();
    let words = before.filter(|word| word.chars().all(char::is_alphabetic));
    words.count() <= MOST_WORDS_BEFORE && line.len() - clock > LEAST_DATA_BYTES
}

/// Whether a line that has a time and data is a person's sentence after all. Such a line must not pass for evidence.
pub fn reads_as_sentence(line: &str) -> bool {
    const MARKS_OF_A_LOG: [&str; 8] = ["]:", "] ", "=", "|", "\t", "\" ", "\":", "->"];
    if MARKS_OF_A_LOG.iter().any(|mark| line.contains(mark)) {
        return false;
    }
    let folded = fold(line.trim());
    let mut hits = SENTENCE_MARKS.each(&folded);
    hits.any(|hit| hit.meaning == Mark::Speaker || hit.place.start == 0)
}

/// Where the label, sentence or heading starts that `before` ends with.
pub fn start_of_lead_in(before: &str) -> usize {
    let start_of_last_line =
        |text: &str| memchr::memrchr(b'\n', text.as_bytes()).map_or(0, |at| at + 1);
    let line_start = start_of_last_line(before);
    let same_line = &before[line_start..];
    let has_own_label = memchr::memchr2(b':', b'=', same_line.as_bytes()).is_some()
        || same_line.contains('：')
        || same_line.contains(" .");
    let mut start = line_start;
    let mut end = before.len();
    if !has_own_label {
        let is_first_on_line = !same_line.contains(char::is_alphabetic);
        let mut above = &before[..line_start.saturating_sub(1)];
        if is_first_on_line {
            // A heading may be underlined, or stand a blank line above its list.
            above = above.trim_end_matches(['\n', ' ', '\t', '-', '=']);
            end = above.len();
        }
        start = start_of_last_line(above);
    }
    after_last_sentence(&before[..end], start).unwrap_or(start)
}

/// Where the last sentence of `text` starts, if that is after `earliest`.
fn after_last_sentence(text: &str, earliest: usize) -> Option<usize> {
    const WIDE_STOP: &str = "。";
    let bytes = text.as_bytes();
    let first = earliest.saturating_sub(WIDE_STOP.len()).min(text.len());
    let may_end_sentence = |byte: u8| {
        (byte == b'.') | (byte == b'!') | (byte == b'?') | (byte == WIDE_STOP.as_bytes()[0])
    };
    let signs = text::places_where(&bytes[first..], may_end_sentence).map(|at| first + at);
    let end_at = |at: usize| {
        let length = match bytes[at..] {
            [b'.' | b'!' | b'?', b' ' | b'\n', ..] => 2,
            _ if text[at..].starts_with(WIDE_STOP) => WIDE_STOP.len(),
            _ => return None,
        };
        // A row of dots leads from a label to its value.
        (!text[..at].ends_with(['.', ' '])).then_some(at + length)
    };
    let end = signs.filter_map(end_at).last();
    end.filter(|&end| end > earliest)
}
