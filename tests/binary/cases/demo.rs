//! The demo's customer answers a notice that the user sends.

use crate::support::Home;

const OPEN_QUEUE: &str = "W";

#[test]
fn the_demos_customer_answers_a_notice() {
    let home = Home::new();
    let mut console = home.console("--demo");
    console
        .shows("Bargain Barn")
        .press(OPEN_QUEUE)
        .shows("1 in force")
        .shows("approve: suspend");
    console
        .filter("customer:Bargain category:spam")
        .stops_showing("Lumen VPS")
        .shows("1 of 13")
        .shows("earlier case");
    console
        .forward()
        .shows("y send")
        .send()
        .shows("will answer in a moment");
    console
        .shows("reply from postmaster@bargainbarn.example")
        .shows("answered");
}

#[test]
fn a_filter_that_lists_a_closed_case_counts_the_closed_ones_too() {
    let home = Home::new();
    let mut console = home.console("--demo");
    console
        .shows("Bargain Barn")
        .press(OPEN_QUEUE)
        .shows("1 in force");
    console.filter("state:closed").shows("1 of 14");
}
