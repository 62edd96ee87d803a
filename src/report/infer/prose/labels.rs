//! The labels in a prose report, and the port and the kind of abuse that it states.

use std::{ops::Range, sync::LazyLock};

use strum::EnumString;

use super::offenders::Offender;
use crate::{
    report::{
        category::Category,
        infer::{
            letter::{Letter, Line, ip_tokens},
            vocabulary::{categories, lexicon::Lexicon},
        },
    },
    text,
};

pub(super) const WORDS: &str = include_str!("../words/labels.txt");
pub(super) static LABELS: LazyLock<Lexicon<Label>> = LazyLock::new(|| Lexicon::new(WORDS));

/// Labelled values stand near the top. Further down, only the offender's own lines are read.
pub(super) const LABELLED_LINES: usize = 400;
/// An address that fills a log has its time and port on its first lines.
pub(super) const MENTIONS_READ: usize = 8;
pub(super) const LINE_BYTES: usize = 600;
pub(super) const LABEL_BYTES: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Label {
    EventTime,
    Date,
    OtherTime,
    SourcePort,
    Port,
    Kind,
    Place,
    Service,
    AttackedPort,
    HostName,
    Malware,
    Title,
    File,
    Listing,
}

pub struct Port {
    pub number: u16,
    /// The number with its label or address.
    pub place: Range<usize>,
}

pub(super) fn folded<'a>(letter: &'a Letter, line: &Line) -> &'a str {
    text::clip(&letter.folded[line.place.clone()], LINE_BYTES)
}

/// What stands before and after the first colon of a line, in lower case, if the first is short enough for a label.
pub(super) fn label_and_value<'a>(letter: &'a Letter, line: &Line) -> Option<(&'a str, &'a str)> {
    let line = folded(letter, line);
    let colon = memchr::memchr(b':', line.as_bytes()).filter(|&colon| colon <= LABEL_BYTES)?;
    Some((&line[..colon], &line[colon + 1..]))
}

/// The value of a line such as "Type of abuse: SIP brute force", or else a label such as "Phishing URL:".
pub fn stated_kind(letter: &Letter) -> &str {
    let mut of_place = "";
    for line in letter.lines.iter().take(LABELLED_LINES).skip(1) {
        let Some((label, value)) = label_and_value(letter, line) else {
            continue;
        };
        let value_start = line.place.start + label.len() + 1;
        if LABELS.has(Label::Kind, label) {
            return &letter.plain[value_start..value_start + value.len()];
        }
        if of_place.is_empty() && LABELS.has(Label::Place, label) && categories::has_word(label) {
            of_place = &letter.plain[line.place.start..value_start];
        }
    }
    of_place
}

/// The port that is written onto the offender's address, or labelled on one of its lines.
pub fn port_beside(letter: &Letter, offender: &Offender) -> Option<Port> {
    offender
        .places
        .iter()
        .take(MENTIONS_READ)
        .find_map(|place| {
            let line = letter.line_at(place.start);
            let rest = &letter.folded[place.end..line.place.end];
            // In a sentence, "192.0.2.1 port 22" may as well be the port that was attacked.
            let is_joined =
                line.is_log || !rest.starts_with([' ', ',', '(']) || rest.contains("=>");
            let Some(digits) = ip_tokens::port_after(rest).filter(|_| is_joined) else {
                return labelled_port(letter, line, Label::SourcePort);
            };
            Some(Port {
                number: digits.parse().ok()?,
                place: place.start..place.end + rest.find(digits)? + digits.len(),
            })
        })
}

/// The port on a line of its own. In a report of an attack, a bare "Port" is the victim's.
pub fn stated_port(letter: &Letter, category: Category) -> Option<Port> {
    let is_offenders_service = matches!(
        category,
        Category::Vulnerable | Category::Botnet | Category::Copyright
    );
    let top = letter.lines.iter().take(LABELLED_LINES);
    top.filter(|line| !line.is_log).find_map(|line| {
        let bare = labelled_port(letter, line, Label::Port).filter(|port| {
            let before = &letter.plain[line.place.start..port.place.start];
            is_offenders_service && before.trim().is_empty()
        });
        labelled_port(letter, line, Label::SourcePort).or(bare)
    })
}

pub fn labelled_port(letter: &Letter, line: &Line, label: Label) -> Option<Port> {
    let words = folded(letter, line);
    let hit = LABELS
        .longest(words)
        .into_iter()
        .find(|hit| hit.meaning == label)?;
    let value = words[hit.place.end..].trim_start_matches([' ', ':', '：', '=', '"']);
    let digits = value.split(|c: char| !c.is_ascii_digit()).next()?;
    let end = words.len() - value.len() + digits.len();
    Some(Port {
        number: digits.parse().ok().filter(|&number| number > 0)?,
        place: line.place.start + hit.place.start..line.place.start + end,
    })
}
