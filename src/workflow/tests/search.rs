//! Questions to the index, as the console and `stats` ask them.

use super::bench::{Bench, request};
use crate::{
    index::{
        columns::Column,
        overview::Section,
        tests::mail::{ACME_IP, BOLT_IP, about_acme, about_bolt, lunch},
    },
    workflow::{
        drafts::drafting,
        queries::search::{Request, Shape},
    },
};

/// Delivers `count` reports that differ only in their Message-ID.
fn deliver_many(bench: &Bench, name: &str, count: usize, report: &str) {
    for number in 0..count {
        let distinct = report.replace("r1@", &format!("r{number}@"));
        bench.deliver(&format!("{name}-{number}"), distinct);
    }
}

#[test]
fn rising_compares_with_the_real_past_whatever_the_dates_and_the_folder() {
    let bench = Bench::new();
    for day in 14..28 {
        deliver_many(&bench, &format!(".Archive/new/{day}"), 3, &about_acme(day));
    }
    deliver_many(&bench, "new/acme", 6, &about_acme(28));
    deliver_many(&bench, "new/bolt", 5, &about_bolt(28));
    let opened = bench.load();
    for query in ["", "after:1d", "-before:1d", "after:1d folder:Inbox"] {
        let request = Request {
            scope: opened.first_scope(),
            shape: Shape::Overview,
            ..request(query)
        };
        let overview = bench.answer(&opened, &request).overview.unwrap();
        let rising: Vec<_> = overview
            .section(Section::Rising)
            .map(|row| &row.label)
            .collect();
        assert_eq!(rising, [BOLT_IP], "{query}");
        let top_source = overview.section(Section::Sources).next().unwrap();
        assert_eq!(top_source.label, ACME_IP, "{query}");
    }
}

#[test]
fn only_asking_for_a_format_counts_more_than_complaints() {
    let bench = Bench::new();
    bench.deliver("new/report", about_acme(9));
    bench.deliver("new/lunch", lunch());
    let bounce = format!("From: Mailer-Daemon@mx.example\n\n{}", about_bolt(9));
    bench.deliver("new/bounce", bounce);
    let opened = bench.load();
    for (query, reporter) in [
        ("", "fbl@mail.example"),
        ("-format:bounce", "fbl@mail.example"),
        ("(-format:bounce)", "fbl@mail.example"),
        ("-(format:bounce)", "fbl@mail.example"),
        ("((-format:bounce) after:1y)", "fbl@mail.example"),
        ("(format:other) lunch", "a@isp.example"),
    ] {
        let request = Request {
            shape: Shape::Groups(Column::Reporter),
            ..request(query)
        };
        let groups = bench.answer(&opened, &request).groups.unwrap();
        assert_eq!(groups.len(), 1, "{query}");
        let group = groups.get(&opened.table.read(), 0);
        assert_eq!(group.label, reporter, "{query}");
        assert_eq!(group.count, 1, "{query}");
    }
}

#[test]
fn a_body_search_finds_the_text_of_our_own_forward() {
    let bench = Bench::new();
    bench.deliver("new/report", about_acme(9));
    let mut draft = bench.forward("");
    draft.note = "Kindly pause the newsletter.".into();
    let ready = drafting::prepare_all(&bench.config, &bench.desk, &draft).unwrap();
    bench.deliver("new/forward", &ready[0].composed.bytes);

    let opened = bench.load();
    assert_eq!(bench.marked(&opened, "body:\"kindly pause\"").len(), 1);
    assert_eq!(bench.marked(&opened, "body:\"buy now\"").len(), 2);
}
