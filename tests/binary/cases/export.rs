//! A case as a zip file.

use std::{collections::BTreeMap, fs, io::Read};

use ring::digest::{SHA256, digest};

use super::{
    notices::desk_sending_to,
    setup::{Complaint, SHOP, id_of},
};
use crate::support::{
    Home,
    smtp::{Script, Server},
};

/// The members by name, once their sums are checked.
fn members(home: &Home, file: &str) -> BTreeMap<String, String> {
    let archive = rawzip::ZipArchive::from_slice(fs::read(home.path(file)).unwrap()).unwrap();
    let mut members = BTreeMap::new();
    for record in archive.entries().map(Result::unwrap) {
        let mut content = String::new();
        archive
            .get_entry(record.wayfinder())
            .unwrap()
            .data()
            .read_to_string(&mut content)
            .unwrap();
        members.insert(
            String::from_utf8(record.file_path().as_bytes().to_vec()).unwrap(),
            content,
        );
    }
    let sums = members.remove("SHA256SUMS").unwrap();
    for (name, content) in &members {
        let sum = String::from_iter(
            digest(&SHA256, content.as_bytes())
                .as_ref()
                .iter()
                .map(|byte| format!("{byte:02x}")),
        );
        assert!(
            sums.contains(&format!("{sum}  {name}\n")),
            "{name} in {sums}"
        );
    }
    members
}

#[test]
fn the_customer_gets_what_a_notice_could_hold_and_the_desk_gets_every_mail() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let name = Complaint::about(SHOP).deliver_to(&home);
    let report = fs::read_to_string(home.path("Maildir/new").join(name)).unwrap();
    let id = id_of(&home, "customer:Shop");
    for step in [
        "notify --send",
        "note internal-remark",
        "write --to kim@reader.example --note aside --send",
        "resolve",
    ] {
        home.run(&format!("case {id} {step}")).is(0, "");
    }
    home.run(&format!("case {id} export --to theirs.zip"))
        .is(0, "for the customer");
    let theirs = members(&home, "theirs.zip");
    assert_eq!(
        Vec::from_iter(theirs.keys()),
        ["events.csv", "mail/0001.eml", "summary.txt", "timeline.txt"]
    );
    assert!(theirs["events.csv"].contains(SHOP) && theirs["timeline.txt"].contains("We wrote"));
    let all = String::from_iter(theirs.into_values()).to_lowercase();
    for secret in ["wong", "internal-remark", "kim@", "aside"] {
        assert!(!all.contains(secret), "{secret} in {all}");
    }

    home.console("")
        .shows("Last chance")
        .press("W")
        .shows("Evidence of")
        .press("E")
        .shows("not redacted")
        .press("2")
        .shows("Wrote case");
    let ours = members(&home, &format!("case-{id}-desk.zip"));
    assert_eq!(ours["mail/0001-received.eml"], report);
    assert_eq!(
        ours.keys()
            .filter(|name| name.ends_with("-sent.eml"))
            .count(),
        2
    );
    assert!(ours["timeline.txt"].contains("internal-remark"));

    home.run(&format!("case {id} export --to theirs.zip"))
        .is(2, "exists already");
    fs::remove_dir_all(home.path("Maildir/.Sent")).unwrap();
    home.run(&format!("case {id} export --to short.zip --for desk"))
        .is(0, "Missing: our mail");
}

#[test]
fn nothing_of_a_confidential_case_is_written_for_its_customer() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    let name = Complaint::about(SHOP).deliver_to(&home);
    home.run(&format!("correct Maildir/new/{name} --confidential yes"))
        .is(0, "");
    let id = id_of(&home, "is:confidential");
    let refused = home
        .run(&format!("case {id} export --to theirs.zip"))
        .is(1, "is confidential");
    assert!(refused.out.is_empty() && !home.path("theirs.zip").exists());
    home.run(&format!("case {id} export --to ours.zip --for desk"))
        .is(0, "with 1 mail");
}

#[test]
fn our_mail_is_found_however_it_was_saved() {
    let home = desk_sending_to(&Server::start(Script::default()), "");
    Complaint::about(SHOP).deliver_to(&home);
    let id = id_of(&home, "customer:Shop");
    home.run(&format!("case {id} notify --send")).is(0, "");
    let mut copies = fs::read_dir(home.path("Maildir/.Sent/cur")).unwrap();
    let copy = copies.next().unwrap().unwrap().path();
    let mail = fs::read_to_string(&copy).unwrap();
    for (name, start) in [
        ("mbox", "From a Thu Jan  1 00:00:00 2026\n"),
        ("bom", "\u{feff}"),
        ("blank", "\n"),
    ] {
        fs::write(&copy, format!("{start}{mail}")).unwrap();
        home.run(&format!("case {id} export --to {name}.zip --for desk"))
            .is(0, "with 2 mails");
    }
}
