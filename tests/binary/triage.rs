//! Triage in a pty: groups, bulk actions, undo, live changes, and several processes on one Maildir.

use std::{collections::BTreeSet, fs};

use rustix::process::{Signal, kill_process};

use crate::support::{Home, REPORT, report, wait_until};

fn mailbox(count: usize, sender: impl Fn(usize) -> usize) -> Home {
    let home = Home::new();
    (0..count).for_each(|number| {
        home.write(
            format!("Maildir/new/{number}.m"),
            report(number, sender(number)),
        )
    });
    home
}

#[test]
fn two_thousand_reports_in_a_few_dozen_keys() {
    let home = mailbox(2000, |number| {
        [1, 1, 1, 1, 2, 2, 2, 3, 3, 10 + number % 97][number % 10]
    });
    let mut console = home.console("Maildir");
    console
        .shows("2,000 reports · 2,000 unread")
        .group_by_source()
        .shows("100 groups by source-ip");
    for (sender, lot) in [(1, 800), (2, 600), (3, 400)] {
        console
            .enter()
            .enter()
            .shows(&format!("bounce@shop{sender}.example"))
            .close()
            .close();
        console
            .note("spammer")
            .shows(&format!("Noted on {lot} messages"))
            .archive()
            .shows(&format!("{lot} messages moved to Archive"));
    }
    assert_eq!(
        (home.names("").len(), home.names(".Archive").len()),
        (200, 1800)
    );
    assert_eq!(
        home.run("stats Maildir/.Archive --by source-ip --query has:note --format json")
            .column("count"),
        ["800", "600", "400"]
    );
    // Each of the three lots was opened, noted and archived.
    for _ in 0..9 {
        console.undo();
    }
    console.shows("2,000 reports · 2,000 unread");
    assert!(
        home.names("").iter().all(|name| name.starts_with("new/"))
            && home.names(".Archive").is_empty()
    );
}

#[test]
fn changes_by_others_appear_without_a_key_and_the_cursor_stays() {
    let home = mailbox(3, |_| 1);
    let (mut first, mut second) = (home.console("Maildir"), home.console("Maildir"));
    first.shows("3 reports").down().shows("Subject  Offer 1.");
    home.deliver("9.m", &report(9, 1));
    fs::rename(
        home.path("Maildir/new/1.m"),
        home.path("Maildir/cur/1.m,U=4:2,S"),
    )
    .unwrap();
    first
        .shows("4 reports · 3 unread")
        .flag()
        .up()
        .tag("Urgent case")
        .shows("#urgent-case");
    assert!(home.names("").contains(&"cur/1.m,U=4:2,FS".to_owned()));
    second.shows("#urgent-case Offer 1.");
    fs::remove_file(home.path("Maildir/new/0.m")).unwrap();
    second.shows("3 reports");
    assert_eq!(
        home.run("list Maildir --query tag:urgent-case --format json")
            .column("subject"),
        ["FW: Offer 1."]
    );
}

#[test]
fn rival_consoles_a_delivery_and_a_kill_lose_and_duplicate_nothing() {
    const COUNT: usize = 6000;
    let home = mailbox(COUNT, |_| 1);
    let (mut doomed, mut rival) = (home.console("Maildir"), home.console("Maildir"));
    doomed
        .shows("6,000 reports")
        .mark_all()
        .note("keep me")
        .shows("Noted on 6,000");
    rival.shows("6,000 reports").mark_all();
    // Holding the desk file stops each console after its first renames, so the kill is sure to fall within the move.
    let desk = rusqlite::Connection::open(home.path("data/arfdesk/desk.sqlite")).unwrap();
    desk.execute_batch("BEGIN IMMEDIATE").unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (COUNT..COUNT + 200)
                .for_each(|number| home.deliver(&format!("{number}.m"), &report(number, 2)))
        });
        doomed.archive();
        wait_until("the move is under way", || {
            !home.names(".Archive").is_empty()
        });
        rival.trash();
        kill_process(doomed.pid(), Signal::KILL).unwrap();
        desk.execute_batch("ROLLBACK").unwrap();
    });
    rival.shows("messages moved to Trash").shows(" 200 reports");
    let folders = ["", ".Archive", ".Trash"];
    let contents = |folder: &'static str| {
        home.names(folder)
            .into_iter()
            .map(move |name| (folder, name))
    };
    let found: Vec<_> = folders
        .into_iter()
        .flat_map(contents)
        .map(|(folder, name)| {
            fs::read_to_string(home.path("Maildir").join(folder).join(name)).unwrap()
        })
        .collect();
    let expected: BTreeSet<_> = (0..COUNT + 200)
        .map(|number| report(number, 1 + number / COUNT))
        .collect();
    assert!(
        found.len() == expected.len() && found.into_iter().collect::<BTreeSet<_>>() == expected
    );
    assert!(
        !home.names(".Trash").is_empty(),
        "the kill came after the move had ended"
    );
    assert_eq!(
        folders
            .map(|folder| home
                .run(&format!(
                    "list Maildir/{folder} --query has:note --format json"
                ))
                .json()
                .len())
            .iter()
            .sum::<usize>(),
        COUNT
    );
}

#[test]
fn nothing_changes_in_a_read_only_mailbox() {
    let home = mailbox(1, |_| 1);
    home.write("mbox", format!("From a Tue Mar  3 09:14:00 2026\n{REPORT}"));
    for (arguments, reason) in [
        ("Maildir --read-only", "--read-only"),
        ("mbox", "an mbox is never changed"),
    ] {
        let mut console = home.console(arguments);
        console
            .shows("1 report")
            .shows("read-only")
            .enter()
            .archive()
            .shows(reason)
            .quit();
        console.wait_for_exit();
    }
    assert_eq!(
        (
            home.names(""),
            fs::read_dir(home.path("Maildir")).unwrap().count()
        ),
        (vec!["new/0.m".to_owned()], 3)
    );
}

#[test]
fn reports_about_one_original_are_linked() {
    let home = Home::new();
    home.deliver("1", REPORT);
    home.deliver("2", &REPORT.replace("09:14", "09:20"));
    home.deliver(
        "3",
        &REPORT
            .replace("09:14", "09:30")
            .replace("Type: abuse", "Type: not-spam"),
    );
    home.deliver("4", &report(4, 4).replace("03 Mar", "01 Mar"));
    home.console("Maildir")
        .shows("countermands abuse report")
        .down()
        .shows("countermanded by not-spam")
        .shows("1 duplicate")
        .pivot_on_original()
        .shows("3 of 4");
}

#[test]
fn exports_actions_and_attachments_write_only_what_was_asked() {
    let home = Home::new();
    let attachment = "Content-Type: application/pdf; name=\"../spam.eml\"\n\nBuy now";
    home.deliver(
        "1",
        &REPORT
            .replace("Last chance", "$(touch owned)")
            .replace("\nBuy now", attachment),
    );
    home.configure(
        "[actions.keep]\nkey = \"W\"\ncommand = 'printf %s \"$ARFDESK_ORIGINAL_SUBJECT\" > kept'",
    );
    let mut console = home.console("Maildir");
    console
        .shows("1 report")
        .press("W")
        .shows("Ran keep")
        .save_first_attachment()
        .shows("2-spam.eml");
    assert_eq!(
        fs::read_to_string(home.path("kept")).unwrap(),
        "$(touch owned)"
    );
    assert!(
        !home.path("owned").exists()
            && fs::read_to_string(home.path("spam.eml")).unwrap() == crate::support::SPAM
    );
    for (name, format) in [("out.csv", "csv"), ("out.jsonl", "json")] {
        console
            .export_to(name)
            .shows(&format!("Exported 1 message to {name}"));
        assert_eq!(
            fs::read_to_string(home.path(name)).unwrap(),
            home.run(&format!("list Maildir --format {format}")).out
        );
    }
    console
        .export_to("out.mbox")
        .shows("to out.mbox")
        .export_to("out.mbox")
        .shows("File exists");
    console
        .export_to("Maildir/cur/out.csv")
        .shows("inside the Maildir");
    assert_eq!(home.names(""), ["new/1"]);
    assert_eq!(
        home.run("list out.mbox --format json").column("subject"),
        ["FW: $(touch owned)"]
    );
}

#[test]
fn a_maildir_that_vanishes_is_not_made_anew_and_its_replacement_is_followed() {
    let home = mailbox(2, |_| 1);
    let mut console = home.console("Maildir");
    console.shows("2 reports");
    fs::rename(home.path("Maildir"), home.path("old")).unwrap();
    console.shows("cannot list").archive().shows("cannot open");
    assert!(!home.path("Maildir").exists());

    let mut copy = std::process::Command::new("cp");
    copy.arg("-a")
        .args([home.path("old"), home.path("Maildir")]);
    assert!(copy.status().unwrap().success());
    home.deliver("9.m", &report(9, 1));
    console.shows("Offer 9.").shows("3 reports");
    console
        .mark_all()
        .archive()
        .shows("3 messages moved to Archive");
    assert_eq!(home.names(".Archive").len(), 3);
}
