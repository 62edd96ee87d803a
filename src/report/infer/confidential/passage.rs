//! The words of those who write to the desk, without the mail that they report.

use std::{collections::HashSet, ops::Range, sync::Arc};

use super::phrases::Hits;
use crate::{
    report::{
        fields,
        headers::Headers,
        infer::{letter::layout::OwnAndQuoted, vocabulary::lexicon::fold},
        limits,
        mime::Entity,
        model::{Format, Report},
        part_text, parties,
    },
    text,
};

/// No sentence is followed further than this from a phrase. Tables and lists have no full stops.
const SENTENCE_REACH: usize = 240;
const WIDE_SENTENCE_ENDS: [&str; 3] = ["。", "！", "？"];
/// Mails inside mails are read this deep.
const MOST_LEVELS: usize = 4;
/// A field with one of these in its name holds the reporter's own words.
const REMARK_FIELDS: [&str; 6] = [
    "comment",
    "note",
    "remark",
    "description",
    "handling",
    "instruction",
];

/// What one writer says: the subject, then each paragraph, on a line each.
pub struct Passage {
    pub plain: String,
    /// The same for finding phrases, with every character at the same offset.
    pub folded: String,
    /// The From field, decoded.
    pub writer: String,
    pub subject: Range<usize>,
    pub hits: Hits,
}

impl Passage {
    fn new(plain: String, writer: String, subject: Range<usize>) -> Self {
        let folded = fold(&plain);
        Self {
            hits: Hits::in_folded(&folded),
            plain,
            folded,
            writer,
            subject,
        }
    }

    /// One for the mail itself, and one for each enclosed mail that is not the evidence.
    pub fn all_of(report: &Report) -> Vec<Self> {
        let mut walk = Walk {
            evidence: evidence_of(report),
            passages: Vec::new(),
            room: limits::PROSE_BYTES,
        };
        walk.read_mail(&report.message, 0);
        walk.passages.extend(Self::of_remarks(report));
        walk.passages
    }

    /// The fields of a machine-readable report that hold free text, such as a comment.
    fn of_remarks(report: &Report) -> Option<Self> {
        let mut plain = String::new();
        for (name, value) in report.fields.iter() {
            let is_remark = is_remark_field(name);
            if is_remark && plain.len() < limits::PROSE_BYTES {
                push_paragraphs(&mut plain, text::clip(value, limits::VALUE_BYTES));
            }
        }
        (!plain.is_empty()).then(|| Self::new(plain, String::new(), 0..0))
    }

    /// The sentence in which `place` lies.
    pub fn sentence_at(&self, place: &Range<usize>) -> Range<usize> {
        let earliest = place.start.saturating_sub(SENTENCE_REACH);
        let earliest = self.plain.ceil_char_boundary(earliest);
        let latest = self.plain.floor_char_boundary(place.end + SENTENCE_REACH);
        let before = &self.plain.as_bytes()[earliest..place.start];
        let after = &self.plain.as_bytes()[place.end..latest];
        let start = (0..before.len())
            .rev()
            .find_map(|at| Some(at + sentence_end(&before[at..])?));
        let end = (0..after.len()).find(|&at| sentence_end(&after[at..]).is_some());
        earliest + start.unwrap_or(0)..place.end + end.unwrap_or(after.len())
    }

    /// The last paragraph, if it is short and no sentence. Otherwise the range is empty.
    pub fn signature(&self) -> Range<usize> {
        const LONGEST_SIGNATURE: usize = 200;
        let text = self.plain.trim_end();
        let start = text.rfind('\n').map_or(text.len(), |at| at + 1);
        let is_one = start > self.subject.end
            && text.len() - start <= LONGEST_SIGNATURE
            && !text.ends_with(['.', '!', '?'])
            && !text[start..].contains('。');
        if is_one { start..text.len() } else { 0..0 }
    }

    pub fn words_at(&self, place: &Range<usize>) -> &str {
        self.plain.get(place.clone()).unwrap_or_default().trim()
    }
}

/// The length of the end of a sentence that `text` starts with, if it starts with one.
#[inline]
fn sentence_end(text: &[u8]) -> Option<usize> {
    match text {
        [b'.' | b'!' | b'?', b' ', ..] => Some(2),
        [b'\n', ..] => Some(1),
        [0x80..=0xff, ..] => {
            let mut ends = WIDE_SENTENCE_ENDS.iter();
            ends.find(|end| text.starts_with(end.as_bytes()))
                .map(|end| end.len())
        }
        _ => None,
    }
}

/// No field that ARF defines is one, so those are spared the search.
fn is_remark_field(name: &str) -> bool {
    fields::find(name).is_none()
        && REMARK_FIELDS
            .iter()
            .any(|word| text::find_word(name, word).is_some())
}

/// The reported mails. A spammer's words say nothing about how a complaint is to be handled.
///
/// What a colleague passes on is not counted among them, since it may be a letter that reached the wrong mailbox.
fn evidence_of(report: &Report) -> HashSet<*const Entity> {
    if report.format == Format::Forwarded && is_from_colleague(&report.message.headers) {
        return HashSet::new();
    }
    let originals = report
        .events
        .iter()
        .filter_map(|event| event.original.as_ref());
    let mails = originals.filter(|original| !original.headers.is_empty());
    mails.map(Arc::as_ptr).collect()
}

fn is_from_colleague(headers: &Headers) -> bool {
    let writers = parties::organisation_in(headers, "From");
    writers.is_some() && writers == parties::organisation_in(headers, "To")
}

struct Walk {
    evidence: HashSet<*const Entity>,
    passages: Vec<Passage>,
    /// How many more bytes of text are read.
    room: usize,
}

impl Walk {
    fn is_evidence(&self, entity: &Arc<Entity>) -> bool {
        self.evidence.contains(&Arc::as_ptr(entity))
    }

    fn read_mail(&mut self, mail: &Arc<Entity>, level: usize) {
        if self.is_evidence(mail) || level > MOST_LEVELS || self.room == 0 {
            return;
        }
        let mut plain = String::new();
        let subject = mail.headers.text("Subject").unwrap_or_default();
        push_paragraphs(&mut plain, text::clip(&subject, limits::VALUE_BYTES));
        let subject = 0..plain.len();

        let leaves = mail.leaves();
        let has_attached_evidence = leaves.iter().any(|leaf| {
            self.is_evidence(leaf)
                || leaf
                    .enclosed
                    .as_ref()
                    .is_some_and(|mail| self.is_evidence(mail))
        });
        let has_pasted_evidence = !self.evidence.is_empty() && !has_attached_evidence;
        for leaf in &leaves {
            if self.is_evidence(leaf) || !leaf.is_text() || self.room == 0 {
                continue;
            }
            let words = part_text::start_of(leaf, self.room);
            self.room = self.room.saturating_sub(words.len().max(1));
            if has_pasted_evidence {
                push_paragraphs(&mut plain, &OwnAndQuoted::of(&words).own);
            } else {
                push_paragraphs(&mut plain, &words);
            }
        }
        let writer = mail.headers.text("From").unwrap_or_default();
        self.passages.push(Passage::new(plain, writer, subject));
        for enclosed in leaves.iter().filter_map(|leaf| leaf.enclosed.as_ref()) {
            self.read_mail(enclosed, level + 1);
        }
    }
}

/// Adds each paragraph as one line with single blanks and no quote marks, so that a phrase may run over a line end.
fn push_paragraphs(plain: &mut String, text: &str) {
    plain.reserve(text.len() + 1);
    for line in text::lines(text).chain([""]) {
        let start = plain.len();
        let is_in_paragraph = !plain.is_empty() && !plain.ends_with('\n');
        text::push_words(plain, line.trim_start_matches(['>', ' ']));
        match (plain.len() > start, is_in_paragraph) {
            (true, false) => plain.replace_range(start..=start, ""),
            (false, true) => plain.push('\n'),
            _ => {}
        }
    }
}
