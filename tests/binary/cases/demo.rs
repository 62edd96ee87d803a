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
