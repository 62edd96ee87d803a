//! The addresses that redaction leaves, on the command line and on the review screen.

use std::fs;

use crate::support::{
    Home, REPORT, SPAM,
    smtp::{Fault, Script, Server},
};

const COMPOSE: &str = "compose --type abuse --original spam.eml --from a@desk.example";

#[test]
fn compose_says_which_addresses_remain_and_can_redact_them_too() {
    let home = Home::new();
    home.write("spam.eml", format!("{SPAM}Ask kb77@other.example\n"));
    let redact = format!("{COMPOSE} --to b@isp.example --redact");
    let first = home.run(&redact).is(0, "[addresses-remain]");
    for address in ["kb77@other.example", "news@shop.example"] {
        assert!(first.err.contains(address), "{first:?}");
    }
    let second = home
        .run(&format!("{redact} --redact-remaining"))
        .is(0, "Feedback-Type");
    assert!(
        !second.out.contains("kb77") && !second.err.contains("-remain]"),
        "{second:?}"
    );
}

#[test]
fn one_key_on_the_review_redacts_the_remaining_addresses() {
    let server = Server::start(Script::default());
    let home = Home::sending_to(server.port, "");
    home.deliver("1", REPORT);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .forward()
        .type_text("it@shop.example\t\tAsk kb77@other.example")
        .review();
    console
        .shows("perhaps a person's: kb77@other.example")
        .shows("1 address remains; r redacts it too");
    console
        .toggle_redacting_the_rest()
        .shows("r takes that back");
    console
        .toggle_redacting_the_rest()
        .shows("1 address remains");
    console
        .toggle_redacting_the_rest()
        .shows("r takes that back");
    console.send().shows("Sent to it@shop.example");
    let [mail] = server.mail().try_into().unwrap();
    assert!(!mail.text.contains("kb77"), "{}", mail.text);
}

#[test]
fn a_queued_entry_keeps_the_choice_in_a_shape_that_an_older_arfdesk_refuses() {
    let server = Server::failing("RCPT", Fault::Reply("550 no such user"));
    let home = Home::sending_to(server.port, "");
    home.run(&format!(
        "{COMPOSE} --to b@isp.example --redact --redact-remaining --send"
    ))
    .is(1, "550");
    let id = home.run("outbox list --format json").column("id").remove(0);
    let entry = fs::read_to_string(home.path(format!("data/arfdesk/outbox/{id}.json"))).unwrap();
    // The first release cannot read an entry without this key.
    assert!(!entry.contains("\"originals\""), "{entry}");

    let mut console = home.console("Maildir");
    console
        .open_outbox()
        .shows("b@isp.example")
        .edit_outbox_entry()
        .review();
    console.shows("Other addresses are redacted too");
}
