//! What rules send by themselves, and what they leave to a person.

use jiff::{SignedDuration, Timestamp};

use super::setup::{assert_nothing_to_do, drafts};
use crate::{
    cases::{
        notices::{desk_sending_to, timeline},
        setup::{Complaint, SHOP, id_of},
        told::report_from,
    },
    support::{
        Home,
        smtp::{Fault, Script, Server},
        wait_until,
    },
};

const RULE: &str = "[[rules]]\nname = \"tell\"\nquery = \"is:ours\"\ninferred = true\ndo = [\"draft-notice\", \"acknowledge\"]\n";
const TRUST: &str =
    "trusted_reporters = [\"isp.example\", \"feed.example\", \"fbl@mail.example\"]\n";

fn recipients(server: &Server) -> Vec<String> {
    server.lines("RCPT")
}

#[test]
fn only_the_flag_sends_and_then_takes_the_drafts_away() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
    home.deliver("report", &report_from("pat@isp.example", "first"));
    home.run("rules run").is(0, "");
    assert_eq!((drafts(&home), server.mail().len()), (2, 0));
    assert_nothing_to_do(&home);

    for _ in 0..2 {
        home.run("rules run --send").is(0, "");
    }
    assert_eq!(
        recipients(&server),
        ["RCPT TO:<pat@isp.example>", "RCPT TO:<it@shop.example>"]
    );
    assert!(
        server
            .mail()
            .iter()
            .all(|mail| mail.text.contains("Auto-Submitted: auto-"))
    );
    assert_eq!(drafts(&home), 0);
    assert!(
        timeline(&home, &id_of(&home, "customer:Shop"))
            .contains("rule tell wrote the first notice")
    );
}

#[test]
fn what_was_undone_or_resolved_meanwhile_does_not_leave() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
    home.deliver("report", &report_from("pat@isp.example", "first"));
    home.run("rules run").is(0, "");
    home.run("rules undo tell --since 1h").is(0, "");
    home.run("rules run --send").is(0, "");
    assert!(server.mail().is_empty());

    let server = Server::failing("MAIL", Fault::Reply("451 Later"));
    let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
    write_customers(&home, 1, |_| "it@host.example".into());
    deliver_feed(&home, 0..1, 1);
    home.run("rules run --send").is(2, "waits in the outbox");
    home.run(&format!(
        "case {} resolve --outcome not-ours",
        id_of(&home, "is:ours")
    ))
    .is(0, "");
    server.recover();
    home.run("outbox flush")
        .is(0, "was resolved while its notice waited");
    assert!(server.mail().is_empty());
    let id = id_of(&home, "state:resolved");
    let timeline = timeline(&home, &id);
    assert!(timeline.contains("the notice was not sent"), "{timeline}");
}

#[test]
fn a_further_host_in_a_feed_does_not_wait_for_the_reminder() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(
        &server,
        &format!("{TRUST}[policy.vulnerable]\nsteps = [\"notice\", \"reminder\"]\n{RULE}"),
    );
    home.write(
        "customers.csv",
        "name,networks,contact\nHost,192.0.2.0/24,it@host.example\n",
    );
    for (hosts, days_ago, sent) in [(1, 3, 1), (2, 2, 2), (2, 1, 2)] {
        deliver_feed(&home, 0..hosts, days_ago);
        home.run("rules run --send").is(0, "");
        assert_eq!(server.mail().len(), sent);
    }
}

#[test]
fn whatever_is_in_doubt_stays_a_draft() {
    let report = report_from("pat@isp.example", "first");
    let authenticated = |server: &str| {
        format!("Authentication-Results: {server}; dkim=pass header.d=isp.example\n{report}")
    };
    let servers = "trusted_servers = [\"mx.desk.example\"]\n";
    for (trust, mail, sent, reason) in [
        (servers, authenticated("mx.desk.example"), 2, ""),
        (
            servers,
            authenticated("forged.example"),
            0,
            "neither authenticated nor",
        ),
        ("", report.clone(), 0, "neither authenticated nor"),
        (
            TRUST,
            format!("Reply-To: victim@other.example\n{report}"),
            1,
            "not to the reporter",
        ),
        (
            TRUST,
            format!("{report}\nDo not notify the customer.\n"),
            0,
            "confidential",
        ),
    ] {
        let server = Server::start(Script::default());
        let home = desk_sending_to(&server, &format!("{trust}{RULE}"));
        home.deliver("report", &mail);
        home.run("rules run --send").is(0, reason);
        assert_eq!(server.mail().len(), sent, "{mail}");
        assert_eq!(home.run("rules run --send").is(0, "").out, "");
    }
}

#[test]
fn a_report_with_a_warning_is_left_to_a_person() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
    let file = home.path(format!(
        "Maildir/new/{}",
        Complaint::about(SHOP).deliver_to(&home)
    ));
    let broken = std::fs::read_to_string(&file)
        .unwrap()
        .replace("\nVersion: 1", "");
    std::fs::write(file, broken).unwrap();
    home.run("rules run --send").is(0, "has the warning");
    assert_eq!((drafts(&home), server.mail().len()), (1, 0));
}

#[test]
fn one_recipient_gets_only_so_many_mails_a_day() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
    write_customers(&home, 7, |_| "noc@reseller.example".into());
    deliver_feed(&home, 0..7, 1);
    for _ in 0..2 {
        home.run("rules run --send").is(0, "has had 5 mails today");
    }
    assert_eq!((server.mail().len(), drafts(&home)), (5, 2));
}

#[test]
fn a_daily_feed_gives_one_notice_a_reminder_and_a_resolution() {
    let server = Server::start(Script::default());
    let policy = "[policy.vulnerable]\nanswer_within = \"30d\"\nsteps = [\"notice\", \"reminder\"]\n\
        [[rules]]\nname = \"quiet\"\nquery = \"category:vulnerable quiet:3d state:waiting\"\ndo = [\"resolve expired\"]\n";
    let home = desk_sending_to(&server, &format!("{TRUST}{policy}{RULE}"));
    write_customers(&home, 6, |number| format!("it@host{number}.example"));
    let send = || home.run("rules run --send").is(0, "");
    let states = || {
        let mut states = home.run("cases --format json").column("state");
        states.dedup();
        states
    };
    deliver_feed(&home, 0..6, 6);
    send();
    assert_eq!((server.mail().len(), states()), (6, vec!["waiting".into()]));

    deliver_feed(&home, 0..5, 2);
    deliver_feed(&home, 0..5, 1);
    send();
    assert_eq!(server.mail().len(), 6);
    assert_eq!(
        home.run("cases -q outcome:expired --format json")
            .column("customer"),
        ["Host 5"]
    );

    for sent in [7, 8] {
        home.run(&format!("case {} due 0s", id_of(&home, "ip:192.0.2.10")))
            .is(0, "");
        send();
        send();
        assert_eq!(server.mail().len(), sent);
        assert!(server.mail()[sent - 1].text.contains("Subject: Reminder"));
    }
    assert_eq!(drafts(&home), 0);
}

fn write_customers(home: &Home, count: usize, contact: fn(usize) -> String) {
    let rows = (0..count).map(|number| {
        format!(
            "Host {number},192.0.2.{},{}\n",
            10 + number,
            contact(number)
        )
    });
    home.write(
        "customers.csv",
        format!("name,networks,contact\n{}", String::from_iter(rows)),
    );
}

fn deliver_feed(home: &Home, hosts: std::ops::Range<usize>, days_ago: i64) {
    let time = Timestamp::now() - SignedDuration::from_hours(24 * days_ago);
    let rows = hosts.map(|number| {
        format!(
            "{},192.0.2.{},tcp,11211,memcached\n",
            time.strftime("%F %T"),
            10 + number
        )
    });
    let mail = format!(
        "From: reports@feed.example\nTo: abuse@desk.example\nDate: {}\nMessage-ID: <{days_ago}@feed.example>\n\
         Subject: Shadowserver Open Memcached Report\nMIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=part\n\n\
         --part\n\nThe report is attached.\n--part\nContent-Type: text/csv\n\
         Content-Disposition: attachment; filename=\"{}-scan_memcached-desk-asn.csv\"\n\n\
         timestamp,ip,protocol,port,tag\n{}--part--\n",
        time.strftime("%a, %d %b %Y %H:%M:%S +0000"),
        time.strftime("%F"),
        String::from_iter(rows)
    );
    home.deliver(&format!("feed-{days_ago}"), &mail);
}

#[test]
fn a_draft_that_was_readdressed_or_cannot_be_read_is_left_to_a_person() {
    for (edited, reason) in [
        ("boss@shop.example", "other words, addresses or settings"),
        ("\"", "cannot read"),
    ] {
        let server = Server::start(Script::default());
        let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
        write_customers(&home, 1, |_| "it@host.example".into());
        deliver_feed(&home, 0..1, 1);
        home.run("rules run").is(0, "");
        let file = &home.json_files("drafts")[0];
        let stored = std::fs::read_to_string(file).unwrap();
        std::fs::write(file, stored.replace("it@host.example", edited)).unwrap();
        home.run("rules run --send").is(0, reason);
        assert_eq!((drafts(&home), server.mail().len()), (1, 0));
    }
}

#[test]
fn undo_takes_back_a_refused_mail_and_does_not_take_an_unreadable_one_for_sent() {
    let server = Server::failing("RCPT", Fault::Reply("550 No"));
    let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
    write_customers(&home, 1, |_| "it@host.example".into());
    deliver_feed(&home, 0..1, 1);
    home.run("rules run --send").is(2, "");
    let file = &home.json_files("outbox")[0];
    let stored = std::fs::read(file).unwrap();
    std::fs::write(file, "{").unwrap();
    let failed = home.run("rules undo tell --since 1h").is(2, "cannot read");
    assert!(!failed.out.contains("has left"), "{}", failed.out);
    std::fs::write(file, stored).unwrap();
    home.run("rules undo tell --since 1h").is(0, "");
    assert!(home.json_files("outbox").is_empty());
}

#[test]
fn a_draft_that_an_analyst_discarded_is_not_sent() {
    for is_readable in [true, false] {
        let server = Server::start(Script::default());
        let home = desk_sending_to(&server, &format!("{TRUST}{RULE}"));
        write_customers(&home, 1, |_| "it@host.example".into());
        deliver_feed(&home, 0..1, 1);
        home.run("rules run").is(0, "");
        let file = &home.json_files("drafts")[0];
        if !is_readable {
            std::fs::write(file, "{").unwrap();
        }
        let id = file.file_stem().unwrap().display();
        let mut console = home.console("Maildir");
        console
            .shows("192.0.2.10")
            .open_outbox()
            .shows("Outbox and drafts");
        console.type_text(&format!(":discard {id}\r"));
        wait_until("the draft is gone", || drafts(&home) == 0);
        console.quit().wait_for_exit();
        home.run("rules run --send").is(0, "");
        assert_eq!((drafts(&home), server.mail().len()), (0, 0));
        assert!(timeline(&home, &id_of(&home, "is:ours")).contains("draft was discarded"));
    }
}
