//! Events form cases by offender and category, with no set-up.

use std::fs;

use super::setup::{CLUB, Complaint, SHOP, STRANGER, desk_with_customers, id_of, queue};
use crate::support::Home;

#[test]
fn with_no_config_each_source_has_a_case_and_the_worst_comes_first() {
    let home = Home::new();
    Complaint::about(SHOP).deliver_several_to(2, &home);
    Complaint::about(STRANGER)
        .hours_ago(2)
        .deliver_several_to(7, &home);
    Complaint::about(SHOP).of_type("virus").deliver_to(&home);
    assert_eq!(
        queue(&home),
        [
            "192.0.2.17 malware open 1",
            "203.0.113.9 spam open 7",
            "192.0.2.17 spam open 2"
        ]
    );
}

#[test]
fn a_customer_has_one_case_for_all_addresses_and_a_stranger_none() {
    let home = desk_with_customers("");
    for source in [SHOP, "192.0.2.18", CLUB, STRANGER] {
        Complaint::about(source).deliver_to(&home);
    }
    assert_eq!(queue(&home), ["Shop spam open 2", "Club spam open 1"]);
}

#[test]
fn what_accuses_nobody_and_what_is_history_opens_no_case() {
    let home = Home::new();
    for feedback_type in ["opt-out", "not-spam", "auth-failure"] {
        Complaint::about(SHOP)
            .of_type(feedback_type)
            .deliver_to(&home);
    }
    Complaint::about(SHOP).hours_ago(15 * 24).deliver_to(&home);
    assert_eq!(queue(&home), [""; 0]);
    Complaint::about(SHOP).hours_ago(13 * 24).deliver_to(&home);
    assert_eq!(queue(&home), ["192.0.2.17 spam open 1"]);
}

#[test]
fn archiving_and_deleting_the_cache_change_no_case() {
    let home = desk_with_customers("");
    let name = Complaint::about(SHOP).deliver_to(&home);
    Complaint::about(SHOP).deliver_to(&home);
    Complaint::about(CLUB).deliver_to(&home);
    home.run(&format!(
        "case {} assign bob",
        id_of(&home, "customer:Shop")
    ))
    .is(0, "to bob");
    let before = home.run("cases --format json").out;

    for directory in ["cur", "new", "tmp"] {
        fs::create_dir_all(home.path("Maildir/.Archive").join(directory)).unwrap();
    }
    let archived = home.path("Maildir/.Archive/cur").join(&name);
    fs::rename(home.path("Maildir/new").join(&name), archived).unwrap();
    fs::remove_dir_all(home.path("cache")).unwrap();
    assert_eq!(home.run("cases --format json").out, before);
}

#[test]
fn hosts_with_different_parts_of_the_mail_give_a_case_the_same_id() {
    let ids = [30, 2].map(|hours| {
        let home = desk_with_customers("");
        Complaint::about(SHOP).hours_ago(hours).deliver_to(&home);
        id_of(&home, "customer:Shop")
    });
    assert_eq!(ids[0], ids[1]);
}

#[test]
fn a_correction_moves_a_report_to_the_right_customers_case() {
    let home = desk_with_customers("");
    let name = Complaint::about(SHOP).deliver_to(&home);
    assert_eq!(queue(&home), ["Shop spam open 1"]);
    home.run(&format!(
        "correct Maildir/new/{name} --customer Club --category phishing"
    ))
    .is(0, "");
    assert_eq!(queue(&home), ["Club phishing open 1"]);
}

#[test]
fn queries_find_cases_and_their_reports() {
    let home = desk_with_customers("");
    Complaint::about(SHOP).deliver_several_to(2, &home);
    Complaint::about(CLUB).deliver_to(&home);
    let shop = id_of(&home, "customer:Shop");
    home.run(&format!("case {} assign Bob", shop.to_lowercase()))
        .is(0, "");

    let offenders = |query: &str| {
        home.run(&format!("cases --query {query} --format json"))
            .column("offender")
    };
    assert_eq!(offenders("owner:bob"), ["Shop"]);
    assert_eq!(offenders("-owner:bob"), ["Club"]);
    assert_eq!(offenders("state:open"), ["Shop", "Club"]);
    assert_eq!(offenders("ip:198.51.100.0/24"), ["Club"]);
    let reports = home.run(&format!("list --query case:{shop} --format json"));
    assert_eq!(reports.column("customer"), ["Shop", "Shop"]);
    home.run("cases --query state:late").is(2, "state:");
}
