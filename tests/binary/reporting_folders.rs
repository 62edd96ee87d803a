//! Raw spam: its own source, and `arfdesk report`.

use std::{collections::HashSet, process::Stdio, thread, time::Instant};

use crate::support::{
    Home, SPAM,
    smtp::{Fault, Script, Server},
    wait_until,
};

const REPORT_ALL: &str =
    "report Maildir --type abuse --offline --daily-cap 1000 --format json --send";

fn trap(server: &Server, more: &str) -> Home {
    let home = Home::sending_to(
        server.port,
        &format!("{more}[desk]\ncontacts = \"~/contacts.csv\"\n"),
    );
    home.write(
        "contacts.csv",
        "contact,networks\nabuse@isp.example,192.0.2.0/24\n",
    );
    home
}

/// Spams with one subject are repeats of each other.
fn spam(number: usize, subject: usize, source: &str) -> String {
    SPAM.replace("Message-ID: <", &format!("Message-ID: <spam{number}."))
        .replace("Subject: ", &format!("Subject: Offer {subject}. "))
        .replace("192.0.2.17", source)
}

#[test]
fn raw_spam_has_a_source_only_on_request_and_in_the_consoles_junk() {
    let home = Home::new();
    home.deliver("1", SPAM);
    home.write("Maildir/.Junk/new/2", spam(2, 2, "192.0.2.99"));
    for folder in ["cur", "tmp"] {
        std::fs::create_dir_all(home.path("Maildir/.Junk").join(folder)).unwrap();
    }
    let mut console = home.console("Maildir");
    console
        .shows("1 other")
        .change_folder("Junk")
        .shows("~192.0.2.99")
        .shows("Source IP   ~192.0.2.99")
        .group_by_source()
        .shows("192.0.2.99")
        .enter()
        .shows("Offer 2.");
    console.quit().wait_for_exit();
    for (folder, source) in [("Maildir", "192.0.2.17"), ("Maildir/.Junk", "192.0.2.99")] {
        for (command, key) in [
            ("list", "source_ip"),
            ("events", "source_ip"),
            ("stats --by source-ip", "key"),
        ] {
            let run = |flag| {
                home.run(&format!(
                    "{command} {folder} -q ip:192.0.2.0/24 --format json {flag}"
                ))
                .is(0, "")
                .column(key)
            };
            assert_eq!(run("--originals"), [source]);
            assert!(run("").is_empty());
        }
    }
}

#[test]
fn repeats_go_as_one_report_and_nothing_holds_the_rest_up() {
    let server = Server::start(Script::default());
    let home = trap(&server, "");
    for (number, subject, source) in [
        (1, 1, "192.0.2.1"),
        (2, 1, "192.0.2.1"),
        (3, 1, "192.0.2.1"),
        (4, 2, "203.0.113.9"),
        (5, 3, "192.0.2.2"),
        (6, 4, "192.0.2.3"),
    ] {
        home.deliver(&number.to_string(), &spam(number, subject, source));
    }
    let fates = |more: &str| {
        let mut fates = home
            .run(&format!(
                "report Maildir --type abuse --offline --format json {more}"
            ))
            .is(0, "")
            .column("fate");
        fates.sort();
        fates.dedup();
        fates.join(" ")
    };
    assert_eq!(fates(""), "no-contact would-send");
    assert!(server.mail().is_empty());
    assert_eq!(fates("--send --daily-cap 2"), "no-contact over-cap sent");
    assert_eq!((server.mail().len(), server.lines("EHLO").len()), (2, 1));
    assert_eq!(fates("--send --daily-cap 2"), "no-contact over-cap");
    assert_eq!(fates("--send"), "no-contact sent");
    assert_eq!(fates("--send"), "no-contact");
    let mail = server.mail();
    assert_eq!(
        (
            mail.len(),
            mail.iter()
                .filter(|mail| mail.text.contains("Incidents: 3"))
                .count()
        ),
        (3, 1)
    );
    assert!(home.names("").iter().all(|name| name.starts_with("new/")));
}

#[test]
fn a_shared_connection_that_falls_silent_is_replaced_after_the_usual_time() {
    let server = Server::failing("RSET", Fault::Stall);
    let home = trap(&server, "timeout_seconds = 2\n");
    for number in 1..=2 {
        home.deliver(&number.to_string(), &spam(number, number, "192.0.2.1"));
    }
    let started = Instant::now();
    assert_eq!(home.run(REPORT_ALL).is(0, "").column("fate"), ["sent"; 2]);
    assert!(started.elapsed().as_secs() < 300);
}

#[test]
fn mail_that_the_desk_has_marked_as_confidential_is_not_reported() {
    let server = Server::start(Script::default());
    let home = trap(&server, "");
    home.deliver("1", &spam(1, 1, "192.0.2.1"));
    home.run("correct Maildir/new/1 --confidential yes")
        .is(0, "");
    assert_eq!(
        home.run(REPORT_ALL)
            .is(0, "it is confidential")
            .column("fate"),
        ["skipped"]
    );
    assert!(server.mail().is_empty());
}

#[test]
fn skipped_mail_does_not_use_up_the_limit() {
    let server = Server::start(Script::default());
    let home = trap(&server, "");
    for number in 1..=3 {
        home.deliver(&number.to_string(), &spam(number, number, "192.0.2.1"));
    }
    // Each run goes through the messages in the same order, so these are the first two that it meets.
    for path in home
        .run("report Maildir --type abuse --offline --format json --limit 2")
        .column("path")
    {
        home.run(&format!(
            "compose --type abuse --original {path} --to abuse@isp.example --send"
        ))
        .is(0, "");
    }
    let fates = home
        .run(&format!("{REPORT_ALL} --limit 1"))
        .is(0, "")
        .column("fate");
    assert_eq!(fates, ["skipped", "skipped", "sent"]);
}

#[test]
fn redaction_hides_the_traps_domain_and_servers() {
    let server = Server::start(Script::default());
    let home = trap(&server, "");
    home.deliver("1", "Return-Path: <bounce-bob=hidden-trap.example@shop.example>\n\
        Received: from edge.trap-host.example ([198.51.100.25]) by store.trap-host.example; Tue, 03 Mar 2026 08:51:02 +0000\n\
        Received: from out.shop.example (out.shop.example [192.0.2.17]) by edge.trap-host.example for <bob@hidden-trap.example>; Tue, 03 Mar 2026 08:51:00 +0000\n\
        From: news@shop.example\nTo: bob@hidden-trap.example\nSubject: SEO for hidden-trap.example\nMessage-ID: <1@shop.example>\n\n\
        We looked at www.hidden-trap.example. See https://shop.example/?d=hidden-trap.example\n");
    home.send_to(
        server.port,
        "[desk]\ncontacts = \"~/contacts.csv\"\nrelays = [\"198.51.100.25\"]\n",
    );
    home.run(&format!("{REPORT_ALL} --redact"))
        .is(0, "\"sent\"");
    let text = server.mail().remove(0).text.replace("=\r\n", "");
    assert!(
        text.contains("Source-IP: 192.0.2.17") && text.contains("Received: from out.shop.example"),
        "{text}"
    );
    for secret in ["hidden-trap", "trap-host", "198.51.100.25", "bob"] {
        assert!(!text.contains(secret), "{secret} in {text}");
    }
}

#[test]
fn through_kills_each_of_500_spams_is_reported_at_most_once_or_named() {
    const SPAMS: usize = 500;
    let server = Server::start(Script::default());
    let home = trap(&server, "");
    for number in 0..SPAMS {
        home.deliver(&number.to_string(), &spam(number, number, "192.0.2.17"));
    }
    for round in 1..=15 {
        let mut running = home
            .command(REPORT_ALL)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let arrived = server.mail().len();
        wait_until("a report arrives", || server.mail().len() > arrived);
        // The kills are spread over the time that one report takes.
        let started = Instant::now();
        wait_until("another arrives", || server.mail().len() > arrived + 1);
        thread::sleep(started.elapsed() * round / 12);
        running.kill().unwrap();
        running.wait().unwrap();
    }
    home.run(REPORT_ALL);
    let last = home.run(REPORT_ALL);
    assert!(
        last.column("fate").iter().all(|fate| fate == "unknown"),
        "{}",
        last.out
    );
    let unknown: HashSet<_> = last
        .column("path")
        .iter()
        .map(|path| path.rsplit('/').next().unwrap().to_owned())
        .collect();
    assert_eq!(last.code, i32::from(!unknown.is_empty()));
    let mail = server.mail();
    for number in 0..SPAMS {
        let subject = format!("Subject: FW: Offer {number}. ");
        let reports = mail
            .iter()
            .filter(|mail| mail.text.contains(&subject))
            .count();
        assert!(
            reports == 1 || (reports == 0 && unknown.contains(&number.to_string())),
            "{reports} reports of {number}"
        );
    }
}

#[test]
fn a_report_whose_copy_cannot_be_filed_says_so() {
    let server = Server::start(Script::default());
    let home = trap(&server, "");
    home.deliver("1", &spam(1, 1, "192.0.2.1"));
    for folder in ["Maildir/.Sent", "data/arfdesk/Sent"] {
        home.write(format!("{folder}/tmp"), "");
    }
    let ran = home.run(REPORT_ALL).is(0, "; but cannot");
    assert_eq!(ran.column("fate"), ["sent"]);
    assert_eq!(server.mail().len(), 1);
}
