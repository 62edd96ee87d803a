//! Mail that is in no case waits in the tray, until an analyst sorts it.

use std::{fs, os::unix::fs::PermissionsExt};

use super::{
    notices::of_today,
    setup::{Complaint, SHOP, STRANGER, desk_with_customers, id_of, queue},
};
use crate::support::{Home, pty::Console};

fn deliver(home: &Home, name: &str, header: &str, body: &str) {
    let mail = format!("{header}\nTo: abuse@desk.example\n\n{body}\n");
    home.deliver(name, &of_today(&mail));
}

fn unsorted(home: &Home, name: &str) -> String {
    let listed = home.run("list --format json").json();
    let row = listed
        .iter()
        .find(|row| row["path"].as_str().unwrap().ends_with(name));
    row.unwrap()["unsorted"]
        .as_str()
        .unwrap_or("null")
        .to_owned()
}

#[test]
fn every_mail_is_in_a_case_needs_nobody_or_is_unsorted() {
    let home = desk_with_customers("");
    let attack = format!("Your host {STRANGER} scans our ports. Please stop it.");
    let too_long = "word ".repeat(300_000);
    let mails = [
        (
            "likely",
            "From: a@b.example\nSubject: Port scan",
            attack.as_str(),
        ),
        (
            "likely",
            "From: a@b.example\nSubject: Re: my mail",
            "Any update?",
        ),
        (
            "likely",
            "From: it@shop.example\nSubject: Hello",
            "Call me.",
        ),
        (
            "likely",
            "From: desk@police.example\nSubject: Hello",
            "Call me.",
        ),
        (
            "likely",
            "From: a@b.example\nTo: info@desk.example",
            "It is about 192.0.2.17.",
        ),
        (
            "likely",
            "From: a@b.example\nSubject: Hello",
            too_long.as_str(),
        ),
        (
            "likely",
            "From: a@b.example\nContent-Type: application/pdf",
            "%PDF-1.4",
        ),
        ("other", "From: a@b.example\nSubject: Lunch", "At noon?"),
        (
            "other",
            "From: a@b.example\nList-Id: <news.b.example>\nSubject: News",
            "Spam is rising.",
        ),
        (
            "null",
            "From: a@b.example\nSubject: Out of office",
            "I am away.",
        ),
    ];
    for (number, (_, header, body)) in mails.iter().enumerate() {
        deliver(&home, &format!("mail-{number}"), header, body);
    }
    for (number, (expected, header, _)) in mails.iter().enumerate() {
        assert_eq!(
            unsorted(&home, &format!("mail-{number}")),
            *expected,
            "{header}"
        );
    }
    for (expected, complaint) in [
        ("null", Complaint::about(SHOP)),
        ("null", Complaint::about(SHOP).of_type("opt-out")),
        ("other", Complaint::about(STRANGER)),
        ("other", Complaint::about(SHOP).hours_ago(9000)),
        (
            "likely",
            Complaint::about(SHOP).hours_ago(900).reported_now(),
        ),
    ] {
        assert_eq!(unsorted(&home, &complaint.deliver_to(&home)), expected);
    }
    home.run("summary")
        .is(0, "8 likely complaints (1 confidential), 4 other mails");
}

#[test]
fn a_complaint_whose_offender_is_out_of_reach_is_likely() {
    let home = desk_with_customers("");
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/samples/misread/unsorted"
    );
    for file in fs::read_dir(folder).unwrap().flatten() {
        home.deliver(
            file.file_name().to_str().unwrap(),
            &fs::read_to_string(file.path()).unwrap(),
        );
    }
    assert_eq!(
        home.run("list --format json").column("unsorted"),
        ["likely"; 4]
    );
}

#[test]
fn a_rule_empties_the_tray() {
    let home = desk_with_customers(
        "[[rules]]\nname = 'rest'\nquery = 'unsorted:other'\ndo = ['archive']\n",
    );
    deliver(
        &home,
        "lunch",
        "From: a@b.example\nSubject: Lunch",
        "At noon?",
    );
    deliver(
        &home,
        "update",
        "From: a@b.example\nSubject: Re: my mail",
        "Any update?",
    );
    home.run("rules run").is(0, "1 message");
    let left = home.run("list --all-folders --query is:unsorted --format json");
    assert_eq!(left.column("subject"), ["Re: my mail"]);
}

#[test]
fn an_accused_range_goes_to_the_customer_who_holds_all_of_it() {
    let home = desk_with_customers("");
    for (name, range) in [("part", "192.0.2.24/29"), ("whole", "192.0.2.0/24")] {
        let header = format!("From: abuse@list.example\nSubject: {range} added to our blocklist");
        deliver(
            &home,
            name,
            &header,
            "Your network sends spam. Please stop it.",
        );
    }
    let mut cases = queue(&home);
    cases.sort();
    assert_eq!(
        cases,
        ["192.0.2.0/24 blocklist open 1", "Shop blocklist open 1"]
    );
    let events = home.run("events --query ip:192.0.2.16/28 --format json");
    assert_eq!(events.column("source_network"), ["192.0.2.24/29"]);
}

#[test]
fn a_correction_gives_the_url_and_the_time() {
    let home = desk_with_customers("");
    deliver(
        &home,
        "vague",
        "From: a@b.example\nSubject: Hello",
        "Call me.",
    );
    let correct = "correct Maildir/new/vague";
    home.run(&format!("{correct} --time 2026-03-08T06:30"))
        .is(2, "no time with a zone");
    home.run(&format!("{correct} --url nonsense"))
        .is(2, "is no URL");
    home.run(&format!(
        "{correct} --url hxxps://a[.]example/b --time 2026-03-08T06:30+01:00"
    ))
    .is(0, "URL");
    let shown = home
        .run("show Maildir/new/vague --format json")
        .json()
        .remove(0);
    assert_eq!(shown["reported_uris"][0], "https://a.example/b");
    assert_eq!(shown["domain"], "a.example");
    assert_eq!(shown["arrival_date"], "2026-03-08T05:30:00Z");
}

#[test]
fn from_the_queue_one_mail_is_counted_and_another_joins_its_case() {
    let home = desk_with_customers("");
    deliver(
        &home,
        "vague",
        "From: a@b.example\nTo: info@desk.example\nSubject: Odd",
        &format!("We keep seeing {SHOP} at night."),
    );
    let mut console = home.console("Maildir");
    console
        .shows("Odd")
        .press("W")
        .shows("Unsorted: 1 likely complaint");
    console.press("\r").shows("likely. It names your address");
    console
        .press("+")
        .shows(&format!("source {SHOP}"))
        .press("\r")
        .shows("Corrected");
    assert_eq!(queue(&home), ["Shop other open 1"]);

    deliver(
        &home,
        "update",
        "From: a@b.example\nSubject: Re: Odd",
        "Any update?",
    );
    let case = id_of(&home, "customer:Shop");
    let mut console = home.console("Maildir");
    console
        .shows("Re: Odd")
        .press("Z")
        .shows("It follows an earlier mail");
    console
        .press(">")
        .shows("Move to the case")
        .press("1")
        .shows("Moved 1 mail");
    assert!(
        home.run("list --query is:unsorted --format json")
            .json()
            .is_empty()
    );
    assert_eq!(
        home.run(&format!("list --query case:{case} --format json"))
            .json()
            .len(),
        2
    );
    assert_eq!(queue(&home), ["Shop other open 1"]);
}

/// A console on a mail with a PDF, with `script` in the place of pdftotext.
fn console_with_pdftotext(home: &Home, script: &str) -> Console {
    deliver(
        home,
        "pdf",
        "From: a@b.example\nSubject: Letter\nContent-Type: application/pdf",
        "%PDF-1.4",
    );
    home.write("bin/pdftotext", format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(
        home.path("bin/pdftotext"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    let path = format!("{}:/usr/bin:/bin", home.path("bin").display());
    let mut console = Console::start(home.command("Maildir").env("PATH", path), 160, 48);
    console.shows("was not read");
    console
}

const CTRL_T: &str = "\x14";

#[test]
fn a_pdf_is_read_only_if_the_config_allows_it() {
    let home = desk_with_customers("");
    let script = format!("touch {}", home.path("ran").display());
    console_with_pdftotext(&home, &script)
        .press(CTRL_T)
        .shows("ui.pdftotext = true");
    assert!(!home.path("ran").exists());
}

#[test]
fn the_text_of_a_pdf_prefills_the_correction() {
    let home = desk_with_customers("[ui]\npdftotext = true\n");
    let mut console = console_with_pdftotext(
        &home,
        &format!("echo 'Your server {SHOP} has a phishing page.'"),
    );
    console
        .press(CTRL_T)
        .shows("has a phishing page")
        .press("q")
        .shows("was not read");
    console
        .press("+")
        .shows(&format!("category phishing source {SHOP}"));
}

#[test]
fn a_pdftotext_that_hangs_is_stopped() {
    let home = desk_with_customers("[ui]\npdftotext = true\n");
    console_with_pdftotext(&home, "sleep 60")
        .press(CTRL_T)
        .shows("stopped after 5 seconds");
}
