//! The text of a mail, prepared for reading: the subject, then the writer's own words, then what
//! they quote or attach.

pub mod ip_tokens;
pub mod layout;
pub mod own_words;
pub mod rewritten_links;
pub mod signs;
pub mod small_print;
pub mod texts;
pub mod url_tokens;

use std::{borrow::Cow, ops::Range};

use self::{
    ip_tokens::IpToken,
    layout::OwnAndQuoted,
    signs::{Sign, Signs},
    texts::{Anchor, Texts},
};
use super::{
    subject::Subject,
    vocabulary::{lexicon::fold, refang},
};
use crate::{
    report::{
        headers::Headers,
        limits::{self, Budget},
        mime::Entity,
        parties,
    },
    text,
};

/// Some senders escape their text although it is plain.
const ENTITIES: [(&str, &str); 7] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&quot;", "\""),
    ("&#39;", "'"),
    ("&#46;", "."),
    ("&nbsp;", " "),
    ("&amp;", "&"),
];

#[derive(Debug)]
pub struct Letter {
    /// Refanged. Every place in a letter is an offset into this.
    pub plain: String,
    /// The same in lower case and on one line, for finding phrases.
    pub folded: String,
    pub lines: Vec<Line>,
    pub addresses: Vec<IpToken>,
    pub signs: Signs,
    /// The links of an HTML text that do not show their target.
    pub anchors: Vec<Anchor>,
    pub subject: Range<usize>,
    pub own_words: Range<usize>,
    pub is_reply: bool,
    /// Whether its header says that it went to many, by a list or a newsletter.
    pub is_bulk: bool,
    pub is_to_desk: bool,
    pub is_from_desk: bool,
    /// The domain under which the writer's own hosts lie, unless it is the reader's too.
    pub writers_domain: Option<String>,
    /// Whether the mail has more text than was read.
    pub is_cut: bool,
    written: String,
}

#[derive(Debug)]
pub struct Line {
    pub place: Range<usize>,
    pub is_log: bool,
    written: Range<usize>,
}

impl Letter {
    /// It is prepared once, however many readers ask for it.
    pub fn of<'a>(message: &'a Entity, budget: &mut Budget) -> &'a Self {
        let prepare = || Box::new(Self::prepare(message, budget));
        message.letter.get_or_init(prepare)
    }

    fn prepare(message: &Entity, budget: &mut Budget) -> Self {
        let subject = Subject::of(&message.headers);
        let mut texts = Texts::default();
        texts.gather(message, budget);
        let own_and_quoted = OwnAndQuoted::of(&small_print::removed_from(&texts.body));
        let is_threaded = message.headers.has("In-Reply-To") && !subject.is_forward();

        let subject_line = subject.text.replace(['\r', '\n'], " ");
        let own_end = 2 + memchr::memchr_iter(b'\n', own_and_quoted.own.as_bytes()).count();
        let mut written = format!(
            "{subject_line}\n\n{}\n{}\n",
            own_and_quoted.own, own_and_quoted.quoted
        );
        written.extend(text::lines(&texts.attached).flat_map(|line| [line, "\n"]));
        let is_cut = texts.is_cut || written.len() > limits::PROSE_BYTES;
        written.truncate(written.floor_char_boundary(limits::PROSE_BYTES));

        let plain = refang(&unescaped(&written)).into_owned();
        let lines = lines_of(&plain, &written);
        let start_of = |line: usize| lines.get(line).map_or(plain.len(), |line| line.place.start);
        let folded = fold(&plain);
        Self {
            signs: Signs::in_folded(&folded),
            anchors: texts.anchors,
            is_bulk: is_bulk(&message.headers),
            subject: 0..start_of(1).saturating_sub(1),
            own_words: start_of(2)..start_of(own_end),
            is_reply: subject.is_reply() || (is_threaded && own_and_quoted.has_attribution),
            writers_domain: writers_domain(&message.headers),
            is_to_desk: parties::is_sent_to_desk(&message.headers),
            is_from_desk: parties::author(&message.headers)
                .is_some_and(|author| is_reporting_role(&author)),
            is_cut,
            folded,
            addresses: ip_tokens::find(&plain),
            plain,
            lines,
            written,
        }
    }

    pub fn may_have_disguises(&self) -> bool {
        self.plain != self.written
    }

    pub fn whole(&self) -> Range<usize> {
        0..self.plain.len()
    }

    /// The first `bytes` of the writer's own words.
    pub fn opening(&self, bytes: usize) -> Range<usize> {
        let end = self.own_words.end.min(self.own_words.start + bytes);
        self.own_words.start..self.plain.floor_char_boundary(end)
    }

    /// Whether a sign stands anywhere in it.
    pub fn has(&self, sign: Sign) -> bool {
        self.signs.has(sign, &self.whole())
    }

    /// All but the subject.
    pub fn body(&self) -> &str {
        &self.plain[self.own_words.start..]
    }

    pub fn line_number(&self, offset: usize) -> usize {
        let after = self
            .lines
            .partition_point(|line| line.place.start <= offset);
        after.saturating_sub(1)
    }

    pub fn line_at(&self, offset: usize) -> &Line {
        &self.lines[self.line_number(offset)]
    }

    pub fn text(&self, line: &Line) -> &str {
        &self.plain[line.place.clone()]
    }

    /// A line as it stands in the mail, with its disguises.
    pub fn written(&self, line: &Line) -> &str {
        &self.written[line.written.clone()]
    }

    /// The words of the mail that the text at `place` came from.
    pub fn as_written(&self, place: &Range<usize>) -> &str {
        const SEARCHED_BYTES: usize = 4096;
        let plain = &self.plain[place.clone()];
        let line = text::clip(self.written(self.line_at(place.start)), SEARCHED_BYTES);
        if line.contains(plain) {
            return plain;
        }
        let mut words = line.split_whitespace();
        let disguised = words.find(|word| refang(word).contains(plain));
        disguised.unwrap_or(line.trim())
    }

    /// Whether the text at `place` was written in disguise.
    pub fn was_defanged(&self, place: &Range<usize>) -> bool {
        const SEARCHED_BYTES: usize = 4096;
        let line = self.line_at(place.start);
        let written = text::clip(self.written(line), SEARCHED_BYTES);
        let is_searched = place.end - line.place.start < SEARCHED_BYTES / 2;
        is_searched && !written.contains(&self.plain[place.clone()])
    }

    /// The words that lead up to `offset`, back to `earliest` at most: its label, the start of its
    /// sentence, or the heading above it.
    pub fn lead_in(&self, earliest: usize, offset: usize) -> Range<usize> {
        const REACH: usize = 240;
        let nearest = self.plain.ceil_char_boundary(offset.saturating_sub(REACH));
        let mut start = earliest.max(nearest).min(offset);
        if offset >= self.own_words.start {
            start = start.max(self.own_words.start);
        }
        start + layout::start_of_lead_in(&self.plain[start..offset])..offset
    }
}

/// Whether an address is one that desks, CERTs and rights holders write their reports from.
fn is_reporting_role(address: &str) -> bool {
    const STEMS: [&str; 9] = [
        "takedown",
        "enforce",
        "dmca",
        "copyright",
        "piracy",
        "legal",
        "brand",
        "fraud",
        "incident",
    ];
    let mailbox = address.split('@').next().unwrap_or_default();
    parties::is_desk(address)
        || STEMS
            .iter()
            .any(|stem| text::find_word(mailbox, stem).is_some())
}

/// A group alias adds a list's fields to all that it passes on, and keeps the author beside them.
fn is_bulk(headers: &Headers) -> bool {
    const LIST_FIELDS: [&str; 4] = [
        "List-Id",
        "List-Unsubscribe",
        "Mailing-List",
        "X-Mailing-List",
    ];
    let precedence = headers.get("Precedence").unwrap_or_default();
    let says_so = LIST_FIELDS.iter().any(|field| headers.has(field))
        || ["bulk", "list", "junk"]
            .iter()
            .any(|word| precedence.eq_ignore_ascii_case(word));
    says_so && !headers.has("X-Original-Sender") && !headers.has("X-Original-From")
}

fn writers_domain(headers: &Headers) -> Option<String> {
    let writers = parties::organisation_in(headers, "From")?;
    let readers = parties::organisation_in(headers, "To");
    (readers.as_ref() != Some(&writers)).then_some(writers)
}

fn unescaped(written: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(written);
    if memchr::memchr(b'&', written.as_bytes()).is_none() {
        return text;
    }
    for (entity, character) in ENTITIES {
        if text.contains(entity) {
            text = Cow::Owned(text.replace(entity, character));
        }
    }
    text
}

/// Like `split('\n')`, with a vector search. Unlike `text::lines`, it keeps a CR and an empty last line.
fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// Refanging changes the length of lines, but not their number.
fn lines_of(plain: &str, written: &str) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut plain_start = 0;
    let mut written_start = 0;
    for (plain_line, written_line) in split_lines(plain).zip(split_lines(written)) {
        lines.push(Line {
            place: plain_start..plain_start + plain_line.len(),
            written: written_start..written_start + written_line.len(),
            is_log: plain_start > 0 && layout::is_log_line(plain_line),
        });
        plain_start += plain_line.len() + 1;
        written_start += written_line.len() + 1;
    }
    lines
}
