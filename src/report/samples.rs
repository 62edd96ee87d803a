//! What the tests of all modules start from: one clean report, its original, and seeded property runs.

use jiff::Timestamp;
use proptest::test_runner::{Config, RngSeed};

use super::{Options, Report};

pub const REPORT: &str = include_str!("../../tests/samples/report.eml");
pub const SPAM: &str = include_str!("../../tests/samples/spam.eml");

pub fn now() -> Timestamp {
    "2026-03-03T12:00:00Z".parse().unwrap()
}

pub fn read(file: impl AsRef<[u8]>) -> Report {
    Report::read(file.as_ref().to_vec(), &Options::default(), now())
}

/// `text` with the first occurrence of each piece replaced. A piece that is not there is a mistake in the test.
pub fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    let mut text = text.to_owned();
    for (from, to) in edits {
        assert!(text.contains(from), "the sample has no {from:?}");
        text = text.replacen(from, to, 1);
    }
    text
}

pub fn codes(report: &Report) -> Vec<&'static str> {
    report
        .warnings
        .iter()
        .map(|warning| warning.code.name())
        .collect()
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(5965),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The demo's reports, which cover most formats.
pub fn varied() -> Vec<String> {
    crate::demo::mail::reports(120, now().as_second())
        .unwrap()
        .into_iter()
        .map(|mail| mail.text)
        .collect()
}

/// A varied message with some stretches cut out, doubled or overwritten.
pub fn damaged() -> impl proptest::strategy::Strategy<Value = Vec<u8>> {
    use proptest::{
        collection::vec,
        prelude::*,
        sample::{Index, select},
    };
    let noise = prop_oneof![
        vec(any::<u8>(), 0..6),
        select(vec![
            "\n", "\n\n", "\r", "--", ":", "=?", "(", "\"", "<", "é", ";", " "
        ])
        .prop_map(Vec::from)
    ];
    let cut = (any::<Index>(), 0..40_usize, noise);
    (select(varied()), vec(cut, 0..8)).prop_map(|(message, cuts)| {
        let mut bytes = message.into_bytes();
        for (at, length, noise) in cuts {
            let start = at.index(bytes.len() + 1);
            bytes.splice(start..(start + length).min(bytes.len()), noise);
        }
        bytes
    })
}
