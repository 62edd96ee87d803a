//! What queries select, and the order of the result.

use super::{
    fixture::{Fixture, parse},
    mail::{about_acme, about_bolt, acme_and_bolt, bundle, report},
};
use crate::index::{
    columns::Column,
    order::{Orders, Sort},
    owners::{Customer, Owners},
    view::Scope,
};

#[test]
fn each_term_selects_its_rows() {
    let mut fixture = Fixture::of_four();
    let desk = Customer {
        domains: vec!["shop.example".into()],
        ..Customer::default()
    };
    let acme = Customer {
        name: "Acme".into(),
        networks: vec!["192.0.2.9/32".parse().unwrap()],
        ..Customer::default()
    };
    fixture.options.owners = Owners::new(&desk, vec![acme], None);
    let index = fixture.load();
    for (query, expected) in [
        ("", "abcd"),
        ("type:FRAUD", "b"),
        ("category:spam", "ac"),
        ("ip:192.0.2.0/24", "ab"),
        ("ip:2001:db8:0::1", "c"),
        ("domain:shop.example", "ab"),
        ("domain:=shop.example", "a"),
        ("reporter:isp", "d"),
        ("rcpt:bo@", "b"),
        ("rcpt:=bo@isp.example", "b"),
        (r#"subject:"say \"É\"""#, "c"),
        ("subject:\"w: last\"", "ab"),
        ("format:other", "d"),
        ("after:2026-02-20", "ab"),
        ("before:2026-02-20", "cd"),
        ("after:7d", "a"),
        ("day:2026-02-10", "c"),
        ("is:unread", "a"),
        ("is:flagged", "b"),
        ("is:ours", "ab"),
        ("is:report", "abc"),
        ("customer:acme", "b"),
        ("has:warning", "b"),
        ("warning:draft-version", "b"),
        ("body:GRÖ", "a"),
        ("LUNCH", "d"),
        ("2001:db8::1", "c"),
        ("named:bad or is:unread", "ab"),
        ("type:abuse and -ip:192.0.2.10", "c"),
        ("-(type:abuse or lunch) chance", "b"),
        ("lunch or type:abuse is:seen", "cd"),
    ] {
        assert_eq!(index.letters(query), expected, "{query}");
    }
}

#[test]
fn a_value_may_start_with_a_slash_or_a_colon() {
    let fixture = Fixture::of_four();
    let link = "Reported-URI: https://www.bank.example/login\nSource-IP";
    let phishing = report(5, "fraud", "192.0.2.1", "a.example").replace("Source-IP", link);
    fixture.put("new/e", phishing);
    let index = fixture.load();
    assert_eq!(index.letters("url:/login"), "e");
    assert_eq!(index.letters("url-host:bank.example"), "e");
    assert_eq!(index.letters("url-host:=bank.example"), "");
    assert_eq!(index.letters("ip:::/0"), "c");
}

#[test]
fn a_message_matches_only_when_one_event_matches_the_whole_query() {
    let mut fixture = Fixture::empty();
    fixture.options.owners = acme_and_bolt();
    fixture.put("new/m", bundle(9, &[about_acme(8), about_bolt(8)]));
    let index = fixture.load();
    let customers = |query: &str| {
        let events = index.events(query);
        let table = index.table.read();
        let customer = |&event| table.text(event, Column::Customer).to_owned();
        events.iter().map(customer).collect::<Vec<_>>()
    };
    assert_eq!(customers(""), ["Acme", "Bolt"]);
    assert_eq!(customers("customer:bolt type:fraud"), ["Bolt"]);
    assert_eq!(customers("-type:fraud"), ["Acme"]);
    assert!(customers("customer:acme type:fraud").is_empty());
    assert!(customers("domain:acme.example domain:bolt.example").is_empty());
}

#[test]
fn a_message_has_one_row_which_shows_the_event_that_matched() {
    let fixture = Fixture::empty();
    fixture.put("new/m", bundle(9, &[about_acme(8), about_bolt(8)]));
    let index = fixture.load();
    for (query, domain) in [("", "acme.example"), ("type:fraud", "bolt.example")] {
        let events = index.matching_in(Scope::ALL_FOLDERS, query);
        let table = index.table.read();
        let rows = Orders::default().rows(&table, &events, Sort::default());
        assert_eq!(rows.len(), 1);
        assert_eq!(table.text(rows[0], Column::Domain), domain);
    }
}

#[test]
fn a_body_search_sees_the_forwarders_words_and_every_original() {
    let fixture = Fixture::of_four();
    let second = about_bolt(8).replace("Buy now", "Customs fee");
    fixture.put("new/m", bundle(9, &[about_acme(8), second]));
    let index = fixture.load();
    assert_eq!(index.letters("body:\"look into\" type:abuse"), "m");
    assert_eq!(index.letters("body:customs type:fraud"), "m");
}

#[test]
fn a_bad_query_points_at_the_mistake() {
    for (query, mistake) in [
        ("a tpye:x", "tpye"),
        ("ip:192.0.2.999 b", "192.0.2.999"),
        ("category:spma", "spma"),
        ("(a b", "("),
        ("a)", ")"),
        ("a or", "or"),
        ("a \"b", "\""),
        ("is:", "is:"),
    ] {
        assert_eq!(&query[parse(query).unwrap_err().span], mistake);
    }
    crate::fuzzing::query(format!("{}named:loop", "(-".repeat(10_000)).as_bytes());
}

#[test]
fn sorting_is_by_value_with_ties_newest_first() {
    let fixture = Fixture::of_four();
    let index = fixture.load();
    let events = index.matching_in(Scope::ALL_FOLDERS, "");
    let sorted = |sort: Sort| {
        let rows = Orders::default().rows(&index.table.read(), &events, sort);
        index.letters_of(&rows)
    };
    let by = |column| Sort {
        column,
        is_reversed: false,
    };
    let against = |column| Sort {
        column,
        is_reversed: true,
    };
    assert_eq!(sorted(by(Column::SourceIp)), "bacd");
    assert_eq!(sorted(by(Column::Type)), "acbd");
    assert_eq!(sorted(against(Column::Type)), "dbac");
    assert_eq!(sorted(by(Column::Warnings)), "bacd");
    assert_eq!(sorted(against(Column::Date)), "dcba");
}
