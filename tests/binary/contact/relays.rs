//! Stepping along the Received chain in the form, remembering a relay, and what `doctor` says.

use std::fs;

use crate::support::{Home, SPAM, pty::Console};

const RELAYS: &str = "data/arfdesk/relays.txt";

/// `SPAM` after one more hop, from our forwarder.
fn forwarded(spam: &str) -> String {
    let hop = "Received: from fwd.alumni.example (fwd.alumni.example [198.51.100.25])\n\
        \tby mx.desk.example; Tue, 03 Mar 2026 08:55:00 +0000\n";
    format!("{hop}{spam}")
}

fn home() -> Home {
    let home = Home::new();
    home.write("spam.eml", forwarded(SPAM));
    home.write(
        "contacts.csv",
        "contact,networks\nabuse@isp.example,192.0.2.0/24\nabuse@alumni.example,198.51.100.0/24\n",
    );
    home.configure("[desk]\ncontacts = \"~/contacts.csv\"");
    home
}

fn open_form(console: &mut Console) -> &mut Console {
    console.compose_about("spam.eml")
}

#[test]
fn the_next_hop_changes_the_source_its_date_and_the_recipient() {
    let home = home();
    let mut console = home.console("Maildir");
    open_form(console.shows("0 reports"))
        .shows("Hop 2 of 2: fwd.alumni.example to mx.desk.example")
        .shows("08:55:00")
        .take_suggested_recipient()
        .shows("To                     abuse@alumni.example");
    console
        .next_hop()
        .shows("Hop 1 of 2, which may be forged: out.shop.example")
        .shows("Source-IP              192.0.2.17")
        .shows("Arrival-Date           Tue, 03 Mar 2026 08:51:00")
        .take_suggested_recipient()
        .shows("To                     abuse@isp.example");
    assert!(!home.path(RELAYS).exists());
}

#[test]
fn a_remembered_relay_counts_at_once_and_after_a_restart_until_it_is_forgotten() {
    let home = home();
    let complaint = format!(
        "From: alice@mail.example\nSubject: Fwd: spam\nContent-Type: message/rfc822\n\n{}",
        forwarded(SPAM)
    );
    home.write("complaints/1.eml", complaint);
    let listed_source = || {
        home.run("list complaints --format json")
            .column("source_ip")
    };
    assert_eq!(listed_source(), ["198.51.100.25"]);

    let mut console = home.console("Maildir");
    open_form(console.shows("0 reports"))
        .remember_hop_as_our_relay()
        .shows("198.51.100.25 is remembered as our relay")
        .shows("Hop 1 of 2: out.shop.example");
    let file = fs::read_to_string(home.path(RELAYS)).unwrap();
    assert!(file.ends_with("version 1\n198.51.100.25  # fwd.alumni.example\n"));

    console.escape().shows("The draft is kept");
    open_form(&mut console).shows("Hop 1 of 2: out.shop.example");

    assert_eq!(listed_source(), ["192.0.2.17"]);
    home.run("doctor").is(
        0,
        "remembered as ours: 198.51.100.25; to forget one, delete its line in",
    );
    home.write(RELAYS, file.replace("198.51.100.25", "#"));
    assert_eq!(listed_source(), ["198.51.100.25"]);
}

#[test]
fn a_relay_that_cannot_be_written_is_not_called_remembered() {
    let home = home();
    let mut console = home.console("Maildir");
    open_form(console.shows("0 reports")).shows("Hop 2 of 2");
    fs::create_dir_all(home.path(RELAYS)).unwrap();
    console
        .remember_hop_as_our_relay()
        .shows("198.51.100.25 is not remembered: cannot read")
        .shows("Source-IP              198.51.100.25");
}

#[test]
fn doctor_names_a_peer_that_fronts_for_many_unrelated_senders() {
    let home = home();
    for dir in ["cur", "new", "tmp"] {
        fs::create_dir_all(home.path("Maildir/.Junk").join(dir)).unwrap();
    }
    for number in 1..=6 {
        let spam = SPAM.replace("shop.example", &format!("shop{number}.example"));
        // A spammer's own server has many sender domains too, but nothing behind it.
        home.deliver(&format!("direct{number}"), &spam);
        let spam = spam.replace("192.0.2.17", &format!("IPv6:2001:db8:{number}::1"));
        home.write(format!("Maildir/.Junk/new/{number}"), forwarded(&spam));
    }
    let said = home.run("doctor").is(
        0,
        "198.51.100.25 (fwd.alumni.example) passed on 6 of the 12 messages read, from 6 unrelated",
    );
    assert!(!said.out.contains("192.0.2.17"));

    home.configure("[desk]\nrelays = [\"198.51.100.25\"]");
    home.run("doctor").is(0, "no unknown peer fronts");
}

#[test]
fn coming_back_to_a_hop_restores_the_port_that_was_typed_for_it() {
    let home = home();
    let mut console = home.console("Maildir");
    open_form(console.shows("0 reports"))
        .go_from_recipient_to_port()
        .type_text("4321")
        .shows("Source-Port            4321")
        .next_hop()
        .shows("Source-IP is 192.0.2.17")
        .until("the port is gone", |output| {
            !output.parser.screen().contents().contains("4321")
        })
        .next_hop()
        .shows("Source-Port            4321");
}

#[test]
fn a_remembered_relay_is_passed_over_in_every_report_of_a_batch() {
    let home = home();
    for number in 1..=3 {
        let spam = SPAM.replace("<m1@", &format!("<m{number}@"));
        home.deliver(&number.to_string(), &forwarded(&spam));
    }
    home.console("Maildir")
        .shows("3 other")
        .filter("format:other")
        .mark_all()
        .compose()
        .shows("Compose 1 of 3")
        .remember_hop_as_our_relay()
        .shows("2 other reports stepped on too")
        .next_original()
        .shows("Compose 2 of 3")
        .shows("→ abuse@isp.example");
}
