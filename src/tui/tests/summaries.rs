//! The groups' details, and the way from the overview to its reports.

use super::{
    bench::Bench,
    mail::{Mail, report_on},
};
use crate::{index::overview::Section, tui::framework::effect::Event};

const TO_OVERVIEW: &str = "O";

fn assert_every_row_lists_what_it_counts(bench: &mut Bench) {
    let overview = bench.listing().found.overview.clone().unwrap();
    assert!(overview.rows.len() > 3);
    for (index, row) in overview.rows.iter().enumerate() {
        let listing = bench.open().listing();
        assert!(listing.is_of_rows());
        assert_eq!(listing.len(), row.reports, "{}", listing.query);
        assert_eq!(bench.go_back().listing().cursor.index, index);
        bench.go_down();
    }
}

#[test]
fn every_row_of_the_overview_lists_what_it_counts() {
    for query in ["", "type:fraud or is:unread"] {
        let mut bench = Bench::new(80, 24);
        bench.filter(query).press(TO_OVERVIEW);
        assert_every_row_lists_what_it_counts(&mut bench);
    }
}

#[test]
fn a_rising_source_lists_its_last_day_from_all_folders() {
    let report = |number: usize| {
        report_on(20, "192.0.2.9")
            .replace("<r20.", &format!("<r20.{number}."))
            .replace("<m20.", &format!("<m20.{number}."))
    };
    let mail = Mail {
        inbox: (0..3).map(report).collect(),
        archive: (3..6)
            .map(report)
            .chain([report_on(10, "192.0.2.9")])
            .collect(),
        ..Mail::default()
    };
    let mut bench = Bench::with(160, 48, "", &mail);
    bench.filter("is:unread type:abuse").press(TO_OVERVIEW);
    let overview = bench.listing().found.overview.clone().unwrap();
    let rising: Vec<_> = overview.section(Section::Rising).collect();
    assert_eq!(rising[0].reports, 6);
    assert_every_row_lists_what_it_counts(&mut bench);
}

#[test]
fn the_details_follow_the_cursor_and_a_group_names_its_customer() {
    let about = |source_ip, subject: &str| {
        report_on(20, source_ip).replace("Subject: ", &format!("Subject: {subject} "))
    };
    let mail = Mail::in_inbox(vec![
        about("192.0.2.1", "Pills"),
        about("192.0.2.1", "Pills"),
        about("198.51.100.1", "Loans"),
    ]);
    let directory = tempfile::tempdir().unwrap();
    let customers = directory.path().join("customers.csv");
    let rows = "name,networks,domains,contact\nBolt,198.51.100.0/24,,noc@bolt.example\n";
    std::fs::write(&customers, rows).unwrap();
    let settings = format!("customers = {customers:?}\n");
    let mut bench = Bench::with(80, 24, &settings, &mail);
    bench.group_by_source().assert_shows("Bolt");
    bench.assert_shows("2  Pills").assert_hides("Loans");
    bench
        .go_down()
        .assert_shows("1  Loans")
        .assert_hides("Pills");
}

#[test]
fn no_page_of_the_overview_ends_on_a_heading() {
    let mut bench = Bench::new(80, 24);
    bench.press(TO_OVERVIEW);
    let row_count = bench.listing().len();
    for height in 12..30 {
        bench.send(Event::Resize { width: 80, height }).press("g");
        for _ in 0..row_count {
            let screen = bench.screen();
            let above_the_border = screen.lines().rev().nth(2).unwrap();
            for heading in ["Rising:", "Top sources", "Top domains"] {
                assert!(!above_the_border.contains(heading), "{screen}");
            }
            bench.assert_shows("▸").go_down();
        }
    }
}
