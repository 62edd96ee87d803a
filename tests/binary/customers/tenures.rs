//! The `from` and `until` of the customers table.

use super::setup::{at, complaint, deliver, rows};
use crate::support::{Home, ran};

fn desk_with(customer_rows: &str) -> Home {
    let home = Home::new();
    let table = format!("name;networks;domains;from;until\n{customer_rows}");
    home.write("customers.csv", table);
    home.configure("[desk]\ncustomers = \"~/customers.csv\"");
    home
}

/// The customer of a complaint about 192.0.2.17 and shop.example at that time.
fn customer_at(home: &Home, time: &str) -> String {
    home.write("one.eml", complaint("192.0.2.17", at(time)));
    let shown = home.run("show one.eml --format json");
    let listed = home.run("list one.eml --format json");
    assert_eq!(rows(&shown, &["customer"]), rows(&listed, &["customer"]));
    shown.column("customer").remove(0)
}

#[test]
fn an_event_belongs_to_who_had_the_address_then() {
    let home = desk_with(
        "Old;192.0.2.16/28;;2026-01-10;2026-01-31\n\
         Next;192.0.2.16/28;;2026-02-02 09:30;2026-03-01\n\
         Last;192.0.2.16/28;;2026-03-01;9999-12-31\n\
         Reseller;192.0.2.0/24;;2026-02-01;\n",
    );
    for (time, customer) in [
        ("2026-01-09 23:59:59", "null"),
        ("2026-01-10 00:00", "Old"),
        ("2026-01-31 23:59:59", "Old"),
        ("2026-02-01 00:00", "Reseller"),
        ("2026-02-02 09:30", "Next"),
        ("2026-03-01 00:00", "Last"),
    ] {
        assert_eq!(customer_at(&home, time), customer, "{time}");
    }
}

#[test]
fn a_domain_changes_hands_at_a_time_written_in_any_usual_way() {
    for noon in [
        "2026-03-15 12:00",
        "2026-03-15T12:00:00Z",
        "2026-03-15 12:00:00.000 UTC",
        "2026-03-15 13:00 +01:00",
        "2026-03-15 07:00:00-05",
        "15.03.2026 12:00",
        "3/15/2026 12:00 PM",
        "15/03/2026 12:00:00",
        "15-Mar-2026 12:00",
        "March 15, 2026 12:00",
    ] {
        let home = desk_with(&format!(
            "A;;shop.example;;{noon}\nB;;shop.example;{noon};\n"
        ));
        assert_eq!(customer_at(&home, "2026-03-15 11:59:59"), "A", "{noon}");
        assert_eq!(customer_at(&home, "2026-03-15 12:00"), "B", "{noon}");
    }
}

#[test]
fn a_date_is_local_and_another_date_settles_its_order() {
    let home = desk_with("Shop;192.0.2.17;;3/2/2026;3/20/2026\n");
    assert_eq!(customer_at(&home, "2026-03-01 20:00"), "null");
    let in_tokyo = ran(home
        .command("show one.eml --format json")
        .env("TZ", "JST-9"));
    assert_eq!(in_tokyo.column("customer"), ["Shop"]);
}

#[test]
fn a_report_without_any_date_has_an_unknown_customer() {
    let home = desk_with("Shop;192.0.2.17;;2026-01-01;\n");
    let mail = complaint("192.0.2.17", at("2026-03-01 12:00"));
    deliver(&home, &mail.replace("Sun, 01 Mar 2026 12:00:00 +0000", ""));
    assert_eq!(home.run("list --format json").column("ours"), ["null"]);
    home.run("show Maildir/new/mail-0")
        .is(0, "unknown: the report does not say when");
}

#[test]
fn mistakes_in_dates_name_their_lines() {
    for (table, words) in [
        (
            "A;192.0.2.17;;;2026-03-10\nC;192.0.2.99;;;\nB;192.0.2.17;;2026-03-01;\n",
            "192.0.2.17/32 belongs to A (line 2) and to B (line 4)",
        ),
        (
            "A;;a.example;;\nB;;a.example;2026-03-01;\n",
            "a.example belongs to A (line 2) and to B (line 3)",
        ),
        ("A;192.0.2.17;;2026-03-02;2026-03-01\n", "is not after"),
        ("A;192.0.2.17;;3/4/2026;\n", "the day or the month first"),
        ("A;192.0.2.17;;01.03.26;\n", "`01.03.26` is not a date"),
        ("A;192.0.2.17;;2026-02-30;\n", "`2026-02-30` is not a date"),
    ] {
        desk_with(table).run("list").is(2, words);
    }
}
