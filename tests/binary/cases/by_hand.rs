//! A case that has no mail.

use super::{
    notices::{desk_sending_to, timeline},
    setup::{Complaint, SHOP, desk_with_customers, queue},
};
use crate::support::smtp::{Script, Server};

#[test]
fn it_is_notified_and_takes_later_reports() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let open = format!("case new --category spam --source-ip {SHOP} --note Pat-phoned");
    let id = home.run(&open).is(0, "").out.trim().to_owned();
    assert_eq!(queue(&home), ["Shop spam open 0"]);
    assert!(timeline(&home, &id).contains("noted: Pat-phoned"));

    home.run(&format!("case {id} notify --send"))
        .is(0, "Sent to it@shop.example");
    let notice = &server.mail()[0].text;
    assert!(
        notice.contains(SHOP) && !notice.contains("Pat-phoned"),
        "{notice}"
    );
    Complaint::about(SHOP).deliver_to(&home);
    assert_eq!(queue(&home), ["Shop spam waiting 1"]);
    assert_eq!(
        home.run("case new --category spam --customer shop")
            .is(0, "Added to case")
            .out
            .trim(),
        id
    );
}

#[test]
fn its_notice_keeps_the_victims_address_out_of_the_url() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let open = format!("case new --category phishing --url https://{SHOP}/login?e=pat@isp.example");
    let id = home.run(&open).is(0, "").out.trim().to_owned();
    let notice = home.run(&format!("case {id} notify")).is(0, "").out;
    assert!(
        notice.contains("user@withheld") && !notice.contains("pat@"),
        "{notice}"
    );
}

#[test]
fn what_is_typed_is_checked() {
    let home = desk_with_customers("");
    home.run("case new --category spam").is(2, "--customer");
    home.run("case new --category phising --customer Shop")
        .is(2, "phishing");
    home.run("case new --category phishing --url nonsense")
        .is(2, "no URL");
    home.run("case new --category phishing --customer Shopp")
        .is(0, "did you mean Shop?");
    let id = home
        .run("case new --category phishing --url https://bad.example/login")
        .is(0, "none of your networks")
        .out;
    home.run(&format!("case {id} assign alicee"))
        .is(0, "never seen the name alicee; did you mean alice?");
    assert!(home.run(&format!("case {id} assign alice")).err.is_empty());
}

#[test]
fn the_queue_opens_one_from_a_line() {
    let home = desk_with_customers("");
    let mut console = home.console("Maildir");
    console
        .shows("arfdesk")
        .press("W")
        .shows("Unsorted")
        .press("n")
        .answer(&format!("scan {SHOP}: our own alert"));
    console.shows("Opened case").shows("noted: our own alert");
    assert_eq!(queue(&home), ["Shop scan open 0"]);
}
