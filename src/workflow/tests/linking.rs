//! What the other reports in all folders say about one.

use super::bench::Bench;
use crate::{
    index::{
        tests::mail::{ACME_IP, about_acme, about_bolt, bundle, lunch, report},
        view::Scope,
    },
    workflow::queries::linking::{self, Links, Opposition, Past},
};

fn links_of(bench: &Bench, query: &str) -> Links {
    let opened = bench.load();
    let event = bench.marked(&opened, query).events.iter().next().unwrap();
    let table = opened.table.read();
    linking::links(&table, &table.view(Scope::ALL_FOLDERS), event)
}

#[test]
fn reports_about_one_original_are_linked_across_folders() {
    let bench = Bench::new();
    bench.deliver("new/first", about_acme(1));
    bench.deliver(".Archive/new/copy", about_acme(1));
    bench.deliver(".Archive/new/again", about_acme(2));
    bench.deliver(".Archive/new/bo", about_acme(3).replace("alice.wong", "bo"));
    bench.deliver(
        "new/retracted",
        report(4, "not-spam", ACME_IP, "acme.example"),
    );
    bench.deliver("new/unrelated", about_bolt(5));

    let first = links_of(&bench, "day:2026-02-01");
    assert_eq!(first.duplicates, 1);
    assert_eq!(first.others, 1);
    let opposition = |query| links_of(&bench, query).opposed.unwrap().opposition;
    assert_eq!(opposition("day:2026-02-01"), Opposition::CountermandedBy);
    assert_eq!(opposition("type:not-spam"), Opposition::Countermands);
    assert_eq!(opposition("rcpt:bo@"), Opposition::Disagrees);
    assert_eq!(links_of(&bench, "customer:bolt"), Links::default());
}

#[test]
fn the_past_of_a_source_has_each_earlier_message_once() {
    let bench = Bench::new();
    bench.deliver(".Archive/new/old", about_acme(1));
    bench.deliver(".Archive/new/copy", about_acme(1));
    let reports = [about_bolt(2), about_acme(2), about_acme(3)];
    bench.deliver(".Archive/new/bundle", bundle(4, &reports));
    bench.deliver(".Trash/new/discarded", about_acme(5));
    bench.deliver("new/this", about_acme(6));
    bench.deliver("new/later", about_acme(7));
    bench.deliver("new/lunch", lunch());

    let opened = bench.load();
    let event_of = |query| bench.marked(&opened, query).events.iter().next().unwrap();
    let this = event_of("day:2026-02-06");
    let invitation = event_of("lunch");
    let table = opened.table.read();
    let view = table.view(Scope::ALL_FOLDERS);
    let past = Past::of(&table, &view, this).unwrap();
    assert_eq!(past.source, ACME_IP);
    assert_eq!(past.by_folder(&table), [("Archive".into(), 2)].into());
    // A forward has the date of the first report in it.
    assert_eq!(past.last.unwrap().to_string(), "2026-02-02T09:14:00Z");
    assert!(past.is_complete);
    assert_eq!(Past::of(&table, &view, invitation), None);
}
