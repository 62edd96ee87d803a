//! Who ends up on the suppression list.

use super::{
    fixture::Fixture,
    mail::{ACME_IP, BOLT_IP, acme_and_bolt, bundle, report},
};
use crate::index::suppressions::{self, Suppressions};

fn report_by(person: &str, day: u8, feedback_type: &str) -> String {
    report(day, feedback_type, "192.0.2.1", "shop.example").replace("alice.wong", person)
}

fn collect(fixture: &Fixture) -> Suppressions {
    let index = fixture.load();
    let events = index.events("");
    suppressions::collect(&index.table.read(), &events)
}

/// The address, the reach and the number of reports of each.
fn outlines(found: &Suppressions) -> Vec<String> {
    let mut outlines = Vec::new();
    for one in &found.list {
        outlines.push(format!("{} {:?} {}", one.address, one.reach, one.reports));
    }
    outlines
}

#[test]
fn suppressions_leave_out_the_redacted_and_the_retracted() {
    let fixture = Fixture::empty();
    let reports = [
        report_by("ann", 1, "abuse"),
        report_by("Ann", 2, "abuse"),
        report_by("bo", 3, "opt-out-list"),
        report_by("xxxx", 4, "abuse"),
        report_by("cy", 5, "abuse"),
        report_by("cy", 6, "not-spam"),
        report_by("di", 7, "auth-failure"),
    ];
    for (number, report) in reports.iter().enumerate() {
        fixture.put(&format!("new/{number}"), report);
    }
    let found = collect(&fixture);
    assert_eq!(
        outlines(&found),
        ["Ann@mail.example All 2", "bo@mail.example List 1"]
    );
    assert_eq!(found.redacted, 1);
}

#[test]
fn an_opt_out_counts_behind_another_report_and_in_the_archive() {
    let fixture = Fixture::empty();
    let reports = [report_by("ann", 1, "abuse"), report_by("bo", 1, "opt-out")];
    fixture.put(".Archive/cur/m:2,S", bundle(2, &reports));
    assert_eq!(
        outlines(&collect(&fixture)),
        ["ann@mail.example All 1", "bo@mail.example All 1"]
    );
}

#[test]
fn two_customers_subscribers_with_one_id_are_two_people() {
    let mut fixture = Fixture::empty();
    fixture.options.owners = acme_and_bolt();
    fixture.options.subscribers.header = Some("Subject".into());
    for (day, ip) in [(1, ACME_IP), (2, BOLT_IP)] {
        let masked = report(day, "abuse", ip, "shop.example").replace("alice.wong", "xxxx");
        fixture.put(&format!("new/{day}"), masked);
    }
    assert_eq!(outlines(&collect(&fixture)), [" All 1", " All 1"]);
}
