//! A mail with many events, in the list and in the Report pane.

use serde_json::{Value, json};

use super::{bench::Bench, gestures::AskedFor, mail::Mail, snapshot::snapshot_of};

/// One mail with an XARF array of port scans, from 198.51.100.1 to 198.51.100.30.
fn mail() -> Mail {
    let party =
        json!({"org": "Sensor", "contact": "cert@sensor.example", "domain": "sensor.example"});
    let event = |number: u8| {
        json!({
            "xarf_version": "4.2.0", "report_id": number, "timestamp": "2026-03-03T08:51:00Z",
            "reporter": party, "sender": party,
            "source_identifier": format!("198.51.100.{number}"), "source_port": 4000,
            "category": "connection", "type": "port_scan",
        })
    };
    let array = Value::from_iter((1..=30).map(event));
    Mail::in_inbox(vec![format!(
        "From: cert@sensor.example\nTo: abuse@desk.example\nDate: Tue, 03 Mar 2026 09:14:00 +0000\n\
         Subject: Scans from your network\nMIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n\
         --b\nContent-Type: text/plain\n\nThese hosts have scanned us.\n\
         --b\nContent-Type: application/json\n\n{array:#}\n--b--\n"
    )])
}

fn first_row(bench: &Bench) -> String {
    bench.screen().lines().nth(2).unwrap().to_owned()
}

#[test]
fn the_row_shows_the_event_that_matched_and_the_pane_lists_it_first() {
    let mut bench = Bench::with(160, 48, "", &mail());
    assert!(
        first_row(&bench).contains("198.51.100.1 "),
        "{}",
        bench.screen()
    );
    bench.filter("ip:198.51.100.27");
    assert_eq!(bench.listing().len(), 1);
    assert!(
        first_row(&bench).contains("198.51.100.27"),
        "{}",
        bench.screen()
    );

    let screen = bench.zoom_report_pane().screen();
    let mut table = screen
        .lines()
        .skip_while(|line| !line.contains("30 events, 1 matching"));
    assert!(
        table.nth(2).is_some_and(|row| row.contains("▸ 27")),
        "{screen}"
    );
}

#[test]
fn taking_the_filter_away_takes_the_match_out_of_the_pane() {
    let mut bench = Bench::with(160, 48, "", &mail());
    bench.filter("ip:198.51.100.27").assert_shows("1 matching");
    bench
        .go_back()
        .assert_shows("30 events")
        .assert_hides("matching");
}

#[test]
fn groups_count_events_and_actions_take_the_mail_once() {
    let mut bench = Bench::with(160, 48, "", &mail());
    assert_eq!(bench.group_by_source().listing().len(), 30);
    assert_eq!(bench.mark().archive().renames(), [AskedFor::archiving(1)]);
}

#[test]
fn screens_of_a_mail_with_many_events() {
    snapshot_of(&mail(), "events", |bench| {
        bench.filter("ip:198.51.100.24/30")
    });
}
