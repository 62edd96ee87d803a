//! The marks of the Traffic Light Protocol 2.0. RED and AMBER+STRICT forbid sharing with clients, and AMBER allows it.

use std::ops::Range;

use super::passage::Passage;
use crate::{
    report::{headers::Headers, model::Report},
    text,
};

/// The names under which a header, a machine-readable report or a feed states the mark.
const FIELDS: [&str; 3] = ["TLP", "X-TLP", "X-TLP-Level"];
const SEPARATORS: [char; 7] = [' ', ':', '：', '-', '_', '=', '+'];
/// A text that names this many levels explains the protocol.
const LEVELS_IN_A_LEGEND: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Clear,
    Green,
    Amber,
    AmberStrict,
    Red,
}

struct Mark {
    level: Level,
    place: Range<usize>,
}

pub fn in_fields(report: &Report) -> Option<&str> {
    let of_events = report.events.iter().map(|event| &event.fields);
    let of_mail = [&report.message.headers, &report.carrier.headers];
    of_mail
        .into_iter()
        .chain(of_events)
        .find_map(restriction_in)
}

fn restriction_in(fields: &Headers) -> Option<&str> {
    let mut values = FIELDS.iter().filter_map(|name| fields.get(name));
    values.find(|value| {
        let value = value.to_ascii_lowercase();
        let level = level_at_start(value.trim_start_matches("tlp"));
        level.is_some_and(|(level, _)| level >= Level::AmberStrict)
    })
}

pub fn in_words(passage: &Passage) -> Option<&str> {
    let folded = &passage.folded;
    let mut marks = Vec::new();
    for start in text::places_of(folded, "tlp") {
        let after_name = start + "tlp".len();
        if let Some((level, length)) = level_at_start(&folded[after_name..]) {
            let place = start..after_name + length;
            marks.push(Mark { level, place });
        }
    }
    let mut levels = Vec::from_iter(marks.iter().map(|mark| mark.level));
    levels.sort();
    levels.dedup();
    if levels.len() >= LEVELS_IN_A_LEGEND {
        // The mail's own mark stands above the legend.
        marks.truncate(1);
    }
    let restriction = marks.iter().find(|mark| mark.level >= Level::AmberStrict)?;
    Some(passage.words_at(&restriction.place))
}

/// The level that lower-case text starts with, and how many bytes it takes.
fn level_at_start(text: &str) -> Option<(Level, usize)> {
    let after = |rest: &'_ str, word: &str| -> Option<usize> {
        let rest = rest.trim_start_matches(SEPARATORS).strip_prefix(word)?;
        let ends_word = !rest.starts_with(|c: char| c.is_ascii_alphabetic());
        ends_word.then_some(text.len() - rest.len())
    };
    let colours = [
        ("red", Level::Red),
        ("amber", Level::Amber),
        ("green", Level::Green),
        ("clear", Level::Clear),
        ("white", Level::Clear),
    ];
    let (level, length) = colours
        .into_iter()
        .find_map(|(word, level)| Some((level, after(text, word)?)))?;
    match after(&text[length..], "strict") {
        Some(length) if level == Level::Amber => Some((Level::AmberStrict, length)),
        _ => Some((level, length)),
    }
}
