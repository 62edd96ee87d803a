//! Resolving, reopening, closing and merging.

use std::fs;

use super::setup::{CLUB, Complaint, SHOP, STRANGER, desk_with_customers, id_of, queue, shown};
use crate::support::{Home, wait_until};

#[test]
fn a_later_incident_reopens_a_resolved_case_and_a_late_report_does_not() {
    let home = desk_with_customers("");
    Complaint::about(SHOP).deliver_to(&home);
    let id = id_of(&home, "customer:Shop");
    home.run(&format!("case {id} resolve")).is(0, "Resolved");

    Complaint::about(SHOP)
        .hours_ago(5)
        .reported_now()
        .deliver_to(&home);
    assert_eq!(queue(&home), ["Shop spam resolved 2"]);
    Complaint::about(SHOP).hours_ago(0).deliver_to(&home);
    assert_eq!(queue(&home), ["Shop spam open 3"]);
    home.run(&format!("case {id} show"))
        .is(0, "reopened by a new incident");

    home.run(&format!("case {id} resolve")).is(0, "");
    assert_eq!(queue(&home), ["Shop spam resolved 3"]);
    home.run(&format!("case {id} reopen")).is(0, "");
    assert_eq!(queue(&home), ["Shop spam open 3"]);
}

#[test]
fn a_report_dated_in_the_future_does_not_keep_a_case_open() {
    let home = desk_with_customers("");
    Complaint::about(SHOP).hours_ago(-1000).deliver_to(&home);
    home.run(&format!("case {} resolve", id_of(&home, "customer:Shop")))
        .is(0, "");
    assert_eq!(queue(&home), ["Shop spam resolved 1"]);
}

#[test]
fn after_a_case_has_closed_the_next_incident_opens_one_that_names_it() {
    let home = desk_with_customers("[cases]\nclose_after = \"1s\"");
    Complaint::about(SHOP).deliver_to(&home);
    let first = id_of(&home, "customer:Shop");
    home.run(&format!("case {first} resolve")).is(0, "");
    wait_until("the case closes", || queue(&home).is_empty());
    assert_eq!(id_of(&home, "state:closed"), first);

    Complaint::about(SHOP).hours_ago(-1).deliver_to(&home);
    Complaint::about(SHOP)
        .hours_ago(5)
        .reported_now()
        .deliver_to(&home);
    let second = id_of(&home, "customer:Shop");
    assert_ne!(second, first);
    // The case must be the same before and after it is stored.
    for _ in 0..2 {
        assert_eq!(queue(&home), ["Shop spam open 1"]);
        assert_eq!(shown(&home, &second)["earlier_cases"], 1);
        assert_eq!(shown(&home, &second)["follows"], first.as_str());
        assert_eq!(shown(&home, &first)["reports"], 2);
        home.run(&format!("case {first} reopen")).is(2, &second);
        home.run(&format!("case {second} note back-again"))
            .is(0, "");
    }
    home.run(&format!("case {second} show"))
        .is(0, &format!("earlier case {first}"));
}

#[test]
fn a_merged_case_takes_the_later_reports_of_both() {
    let home = Home::new();
    Complaint::about(SHOP).deliver_to(&home);
    Complaint::about(STRANGER).deliver_to(&home);
    let merged = id_of(&home, &format!("ip:{STRANGER}"));
    let kept = id_of(&home, &format!("ip:{SHOP}"));
    home.run(&format!("case {merged} note same-sender"))
        .is(0, "");
    home.run(&format!("case {merged} merge {kept}"))
        .is(0, "Merged");
    Complaint::about(STRANGER).deliver_to(&home);
    assert_eq!(queue(&home), ["192.0.2.17 spam open 3"]);
    home.run(&format!("case {merged} show"))
        .is(0, &format!("Case {kept}"))
        .is(0, "same-sender");

    home.run(&format!("case {kept} resolve")).is(0, "");
    Complaint::about(STRANGER).hours_ago(0).deliver_to(&home);
    assert_eq!(queue(&home), ["192.0.2.17 spam open 4"]);
}

#[test]
fn the_cases_of_two_customers_are_not_merged() {
    let home = desk_with_customers("");
    Complaint::about(SHOP).deliver_to(&home);
    Complaint::about(CLUB).deliver_to(&home);
    let [shop, club] = ["customer:Shop", "customer:Club"].map(|query| id_of(&home, query));
    home.run(&format!("case {shop} merge {club}"))
        .is(2, "That is about Shop");
    assert_eq!(queue(&home).len(), 2);
}

#[test]
fn a_case_that_was_worked_on_outlives_its_mail() {
    let home = desk_with_customers("");
    let name = Complaint::about(SHOP).deliver_to(&home);
    let id = id_of(&home, "customer:Shop");
    home.run(&format!("case {id} note phoned")).is(0, "");
    fs::remove_file(home.path("Maildir/new").join(name)).unwrap();
    assert_eq!(queue(&home), ["Shop spam open 0"]);
    assert_eq!(id_of(&home, "customer:Shop"), id);
    home.run(&format!("case {id} show"))
        .is(0, "alice noted: phoned");
}

#[test]
fn an_unknown_case_is_an_error() {
    let home = Home::new();
    home.run("case 0000000 resolve").is(2, "no case 0000000");
    home.run("case nonsense show").is(2, "no case id");
}
