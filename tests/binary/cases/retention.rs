//! `expire` and `erase`: what goes, what stays, and that the counts stand.

use std::{fs, path::Path, process::Stdio, thread, time::Duration};

use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::Value;

use super::{
    hosts::second_host,
    notices::{desk_sending_to, of_today},
    setup::{CLUB, Complaint, SHOP, id_of, queue, shown},
};
use crate::support::{
    Home, REPORT,
    cluster::{self, Cluster},
    imap::Imap,
    ran,
    smtp::{Fault, Script, Server},
    wait_until,
};

const PERSON: &str = "jo.quill@reader.example";
/// Her address, her name and her words.
const TRACES: [&str; 3] = ["jo.quill", "jo quill", "marmalade"];
const FROM_LINE: &str = "From a Thu Jan  1 00:00:00 2026\n";
const SHORT_LIVED: &str = "[cases]\nclose_after = \"1s\"\n[retention]\nkeep = \"1d\"\n";

fn letter() -> String {
    of_today(&format!(
        "From: Jo Quill <{PERSON}>\nTo: abuse@desk.example\nMessage-ID: <1@reader.example>\nSubject: Abuse report: spam from {SHOP}\n\n\
         Your customer at {SHOP} keeps sending me spam about marmalade. Please stop this abuse.\n"
    ))
}

/// The files under `dir` that have any of the words.
fn files_with(dir: &Path, words: &[&str]) -> Vec<String> {
    let mut found = Vec::new();
    for path in fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            found.extend(files_with(&path, words));
        } else {
            let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).to_lowercase();
            found.extend(
                words
                    .iter()
                    .filter(|word| text.contains(*word))
                    .map(|word| format!("{word} in {}", path.display())),
            );
        }
    }
    found
}

fn note(home: &Home, id: &str, text: &str) {
    ran(home.command(&format!("case {id} note")).arg(text)).is(0, "");
}

/// Puts her into the inbox, Trash, Sent, a draft, the outbox, the cache and each kind of entry. Gives her case.
fn plant(home: &Home, server: &Server) -> String {
    home.deliver("letter", &letter());
    home.write(
        "Maildir/.Trash/cur/old:2,S",
        format!("From: {PERSON}\nSubject: Hello\n\nMore marmalade\n"),
    );
    home.write("Maildir/.Trash/new/.keep", "");
    for leftover in ["Maildir/tmp/cut-short", "data/arfdesk/outbox/.tmpAbc"] {
        home.write(leftover, PERSON);
    }
    home.deliver(
        "opt-out",
        &REPORT
            .replace("Type: abuse", "Type: opt-out")
            .replace("alice.wong@mail.example", PERSON),
    );
    Complaint::about(SHOP).deliver_to(home);
    let id = id_of(home, "customer:Shop");
    note(
        home,
        &id,
        "Jo Quill rang, and so did JO.QUILL@reader.example's lawyer",
    );
    home.run(&format!(
        "case {id} write --to {PERSON} --note No-more-marmalade --send"
    ))
    .is(0, "");
    let ours = server.mail().pop().unwrap().text;
    let message_id = ours
        .lines()
        .find_map(|line| line.strip_prefix("Message-ID: "))
        .unwrap();
    home.deliver("reply", &of_today(&format!("From: Jo Quill <{PERSON}>\nIn-Reply-To: {message_id}\nSubject: Re: marmalade\n\nIs the marmalade gone?\n")));
    server.log().script.fault = Some(("RCPT", Fault::Reply("451 later")));
    home.run(&format!(
        "case {id} write --to {PERSON} --note Waiting --send"
    ))
    .is(75, "");
    let mut console = home.console("");
    console
        .shows("Re: marmalade")
        .run_action(&format!("filter {PERSON}"))
        .run_action("note she hates marmalade")
        .shows("Noted");
    console.press("r").shows("Compose").press("Dear Jo");
    wait_until("there is a draft", || {
        let has_her = |draft| fs::read_to_string(draft).is_ok_and(|text| text.contains(PERSON));
        home.json_files("drafts").into_iter().any(has_her)
    });
    drop(console);
    let mut console = home.console("");
    console
        .shows("Re: marmalade")
        .press("B")
        .run_action(&format!("block {PERSON}"))
        .shows("gets no more reports");
    console.run_action("quit").wait_for_exit();
    id
}

fn erases_her_everywhere(database: &str, desk_text: impl Fn(&Home) -> String) {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, database);
    let id = plant(&home, &server);
    let before = files_with(&home.path(""), &TRACES);
    for store in [
        "Maildir/new",
        ".Trash",
        ".Sent",
        "drafts",
        "outbox",
        "cache",
    ] {
        assert!(
            before.iter().any(|found| found.contains(store)),
            "nothing is in {store}: {before:#?}"
        );
    }
    assert!(desk_text(&home).contains(PERSON));
    let counts = queue(&home);
    home.run(&format!("erase {PERSON}"))
        .is(0, "(from them)")
        .is(0, "Jo Quill rang")
        .is(0, "Nothing was changed");
    assert_eq!(
        files_with(&home.path("Maildir"), &TRACES).len(),
        before
            .iter()
            .filter(|found| found.contains("Maildir"))
            .count()
    );

    let log = home
        .run(&format!("erase {PERSON} --yes"))
        .is(0, "Removed")
        .is(0, "Out of reach")
        .out
        .to_lowercase();
    assert!(TRACES.iter().all(|trace| !log.contains(trace)), "{log}");
    assert_eq!(queue(&home), counts);
    assert_eq!(files_with(&home.path(""), &TRACES), Vec::<String>::new());
    assert!(
        TRACES
            .iter()
            .all(|trace| !desk_text(&home).to_lowercase().contains(trace))
    );
    home.run(&format!("case {id} show"))
        .is(0, "erased 1 report")
        .is(0, "(erased) rang");
    home.run(&format!(
        "compose --type abuse --original spam.eml --to {PERSON} --send"
    ))
    .is(1, "do-not-report");
    let suppressions = home.run("suppressions --format json").json();
    assert!(suppressions.iter().any(|row| row["reason"] == "opt-out"
        && row["address"].is_null()
        && row["address_hash"].is_string()));
    home.run(&format!("erase {PERSON}"))
        .is(0, "by alice")
        .is(0, "0 mails");
}

#[test]
fn an_erased_person_is_in_no_file() {
    erases_her_everywhere("", |home| {
        String::from_utf8_lossy(&fs::read(home.path("data/arfdesk/desk.sqlite")).unwrap())
            .into_owned()
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_erased_person_is_in_no_table() {
    let Some(cluster) = Cluster::start() else {
        return;
    };
    let database = format!("database = \"{}\"\n", cluster::url(cluster.port));
    erases_her_everywhere(&database, |_| {
        cluster
            .sql("SELECT journal::text FROM journal UNION ALL SELECT presence::text FROM presence")
    });
}

#[test]
fn a_mention_goes_only_on_request_and_a_hold_wins() {
    let home = desk_sending_to(&Server::failing("RCPT", Fault::Reply("451 later")), "");
    home.deliver("letter", &letter());
    let hidden = STANDARD.encode(format!("My friend {PERSON} says hello"));
    home.deliver("mention", &format!("From: kim@reader.example\nSubject: Hello\nContent-Transfer-Encoding: base64\n\n{hidden}\n"));
    home.deliver(
        "namesake",
        "From: mary.jo.quill@reader.example\nSubject: Hello\n\nHello\n",
    );
    let id = id_of(&home, "customer:Shop");
    note(&home, &id, PERSON);
    home.run(&format!("case {id} notify --send")).is(75, "");
    home.run(&format!("case {id} hold")).is(0, "hold");
    home.run(&format!("erase {PERSON} --yes"))
        .is(0, &format!("case {id} is on hold"))
        .is(0, "Add --mentions");
    home.run("expire --yes").is(0, "Removed 0 mails");
    assert_eq!(home.names("").len(), 3);
    home.run("outbox list").is(0, "it@shop.example");
    home.run(&format!("case {id} show"))
        .is(0, &format!("noted: {PERSON}"));

    home.run(&format!("case {id} release")).is(0, "hold");
    home.run(&format!("erase {PERSON} --mentions --yes"))
        .is(0, "Removed 3 mails");
    assert_eq!(home.names(""), ["new/namesake"]);
    assert_eq!(queue(&home), ["Shop spam open 1"]);
    home.run("erase abuse@desk.example --yes")
        .is(2, "the desk's own address");
}

#[test]
fn neither_another_host_nor_a_backup_nor_a_fetch_nor_an_open_console_keeps_her() {
    let server = Server::start(Script::default());
    let first = desk_sending_to(&server, "");
    let letter = letter();
    first.deliver("letter", &letter);
    let id = id_of(&first, "customer:Shop");
    note(&first, &id, PERSON);
    let second = second_host(&first, &server, 1);
    second
        .run(&format!(
            "case {id} write --to {PERSON} --note marmalade --send"
        ))
        .is(0, "");
    let backup = Home::new();
    let (live, copy) = (
        first.path("data/arfdesk/desk.sqlite"),
        backup.path("desk.sqlite"),
    );
    first
        .run(&format!(
            "desk copy --from {} --to {}",
            live.display(),
            copy.display()
        ))
        .is(0, "");
    let mut console = first.console("--read-only");
    console
        .shows("Abuse report")
        .press("W")
        .shows(&format!("noted: {PERSON}"));

    first
        .run(&format!("erase {PERSON} --yes"))
        .is(0, "Removed 1 mail");
    console
        .shows("noted: (erased)")
        .run_action("quit")
        .wait_for_exit();
    assert_eq!(queue(&second), queue(&first));
    second.run("expire --yes").is(0, "Removed 2 mails");
    first
        .run(&format!(
            "desk copy --from {} --to {}",
            copy.display(),
            live.display()
        ))
        .is(0, "");
    first
        .run(&format!(
            "desk copy --from {} --to {}",
            live.display(),
            copy.display()
        ))
        .is(0, "");
    let imap = Imap::start([letter]);
    second.configure(&format!(
        "[desk]\ndatabase = {live:?}\n{}password_command = \"echo sesame\"",
        imap.table()
    ));
    second.run("fetch").is(0, "fetched 0 new");
    for home in [&first, &second, &backup] {
        assert_eq!(files_with(&home.path(""), &TRACES), Vec::<String>::new());
    }
}

fn summary(home: &Home, query: &str) -> Value {
    ran(home
        .command("summary --format json --query")
        .arg(format!("after:2026-01-01 before:2100-01-01 {query}")))
    .is(0, "")
    .json()
    .remove(0)
}

/// Shop's case is closed, and Club's is open. Each has three reports of two days ago.
fn desk_with_old_cases(server: &Server, more: &str) -> (Home, String) {
    let home = desk_sending_to(server, more);
    for source in [SHOP, CLUB] {
        Complaint::about(source)
            .hours_ago(48)
            .deliver_several_to(3, &home);
    }
    let id = id_of(&home, "customer:Shop");
    home.run(&format!("case {id} notify --send")).is(0, "");
    note(&home, &id, "alice.wong@mail.example rang");
    home.run(&format!("case {id} resolve --outcome fixed"))
        .is(0, "");
    wait_until("the case closes", || shown(&home, &id)["state"] == "closed");
    (home, id)
}

#[test]
fn expiry_leaves_the_counts_and_the_strikes_and_no_complainant() {
    let (home, id) = desk_with_old_cases(&Server::start(Script::default()), SHORT_LIVED);
    let by_source = format!("ip:{SHOP}");
    let queries = [
        "",
        "customer:Shop",
        "category:spam",
        &by_source,
        "domain:shop.example",
        "is:ours",
        "outcome:fixed",
        "-customer:Club",
    ];
    let (summaries, case) = (
        queries.map(|query| summary(&home, query)),
        shown(&home, &id),
    );
    assert_eq!(
        (&summaries[0]["reports"], &summaries[1]["cases_notified"]),
        (&6.into(), &1.into())
    );
    home.run("expire")
        .is(0, "With --yes, 3 mails and the words of 1 closed case")
        .is(0, "3 mails: case");
    assert_eq!(home.names("").len(), 6);
    home.run("expire --yes").is(0, "Removed 3 mails");
    let stores = || {
        ["cache/arfdesk/purged", "data/arfdesk/desk.sqlite"]
            .map(|name| fs::read(home.path(name)).unwrap())
    };
    let before = stores();
    home.run("expire --yes")
        .is(0, "Removed 0 mails and the words of 0");
    assert!(
        stores() == before,
        "a run with nothing to do has rebuilt something"
    );
    assert_eq!((home.names("").len(), home.names(".Sent").len()), (3, 1));
    assert_eq!(queries.map(|query| summary(&home, query)), summaries);
    for key in [
        "state",
        "reports",
        "incidents",
        "first",
        "last",
        "strikes",
        "outcome",
    ] {
        assert_eq!(shown(&home, &id)[key], case[key], "{key}");
    }
    assert_eq!(
        files_with(&home.path("data"), &["alice.wong", "fbl@", "last chance"]),
        Vec::<String>::new()
    );
    Complaint::about(SHOP).hours_ago(-1).deliver_to(&home);
    assert_eq!(shown(&home, &id)["strikes"], 2);
}

#[test]
fn an_opt_out_that_is_known_only_by_a_subscriber_id_outlives_its_mail() {
    let home = Home::new();
    home.configure(&format!(
        "{SHORT_LIVED}[desk]\nsubscriber_header = 'X-Subscriber'\nsubscriber_pattern = '(.+)'\n"
    ));
    for (subscriber, recipient) in [("masked-one", "redacted"), ("named-one", "alice.wong")] {
        let mail = REPORT
            .replace("Type: abuse", "Type: opt-out")
            .replace("alice.wong", recipient)
            .replace(
                "Message-ID: <m1@",
                &format!("X-Subscriber: {subscriber}\nMessage-ID: <m1@"),
            );
        home.deliver(subscriber, &mail);
        let file = fs::File::open(home.path(format!("Maildir/new/{subscriber}"))).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    }
    home.run("expire --yes").is(0, "Removed 2 mails");
    let rows = home.run("suppressions --format json").json();
    let kept = Vec::from_iter(rows.iter().map(|row| {
        (
            row["subscriber_id"].as_str(),
            row["address_hash"].is_string(),
        )
    }));
    assert_eq!(kept, [(None, true), (Some("masked-one"), false)]);
    assert_eq!(
        files_with(&home.path("data"), &["named-one"]),
        Vec::<String>::new()
    );
}

#[test]
fn nothing_expires_without_a_limit_on_hold_or_by_a_false_date() {
    let server = Server::start(Script::default());
    let (home, _) = desk_with_old_cases(&server, "[cases]\nclose_after = \"1s\"\n");
    home.run("expire --yes")
        .is(0, "retention.keep is not set")
        .is(0, "Removed 0 mails");

    let (home, id) = desk_with_old_cases(&server, SHORT_LIVED);
    home.run(&format!("case {id} hold")).is(0, "");
    let old = "Date: Tue, 03 Mar 2020 09:14:00 +0000\nFrom: kim@reader.example\nSubject: Hello\n\n";
    let stamp = of_today("").replace("Date:", "Received: from a.example by mx.desk.example;");
    home.deliver("backdated", &format!("{stamp}{old}Hello\n"));
    home.deliver("saved", &format!("{FROM_LINE}{stamp}{old}Hello\n"));
    home.deliver("secret", &format!("{old}TLP:RED\n"));
    home.run("expire --yes")
        .is(0, "is on hold")
        .is(0, "1 mail: confidential")
        .is(0, "Removed 0 mails");
}

#[test]
fn a_rerun_finishes_an_expiry_that_was_killed() {
    let server = Server::start(Script::default());
    let (home, id) = desk_with_old_cases(&server, SHORT_LIVED);
    Complaint::about(SHOP)
        .hours_ago(48)
        .deliver_several_to(200, &home);
    let before = summary(&home, "");
    for round in 1.. {
        let mut running = home
            .command("expire --yes")
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        thread::sleep(Duration::from_millis(round * round * 3));
        running.kill().unwrap();
        let has_finished = running.wait().unwrap().success();
        assert_eq!(
            (summary(&home, ""), &shown(&home, &id)["reports"]),
            (before.clone(), &203.into())
        );
        if has_finished {
            break;
        }
    }
    assert_eq!(home.names("").len(), 3);
}

#[test]
fn an_erasure_is_not_done_while_her_mail_is_stuck_or_a_folder_cannot_be_listed() {
    let home = Home::new();
    home.write("tree/inbox.mbox", format!("{FROM_LINE}From: {PERSON}\nDate: Thu, 01 Jan 2026 00:00:00 +0000\nSubject: Hello\n\nHello\n"));
    home.write("config/arfdesk/config.toml", "maildir = \"~/tree\"");
    home.run(&format!("erase {PERSON} --yes")).is(1, "STUCK");
    home.run("expire --yes").is(1, "STUCK");
    home.write(
        "tree/inbox.mbox",
        format!("{FROM_LINE}From: kim@reader.example\nSubject: Hello\n\nHello\n"),
    );
    home.write("data/arfdesk/customer-answers", "");
    home.run("expire --yes").is(1, "cannot list");
    fs::remove_file(home.path("data/arfdesk/customer-answers")).unwrap();
    home.run("expire --yes").is(0, "");
}

#[test]
fn a_rules_draft_expires_like_any_other() {
    let rule = "[[rules]]\nname = \"tell\"\nquery = \"is:ours\"\ndo = [\"draft-notice\"]\n";
    let home = desk_sending_to(
        &Server::start(Script::default()),
        &format!("{SHORT_LIVED}{rule}"),
    );
    Complaint::about(SHOP).hours_ago(48).deliver_to(&home);
    home.run("rules run").is(0, "");
    let id = id_of(&home, "customer:Shop");
    home.run(&format!("case {id} resolve --outcome fixed"))
        .is(0, "");
    wait_until("the case closes", || shown(&home, &id)["state"] == "closed");
    let draft = fs::File::open(&home.json_files("drafts")[0]).unwrap();
    draft.set_modified(std::time::UNIX_EPOCH).unwrap();
    home.run("expire --yes").is(0, "old, and never sent");
    assert!(home.json_files("drafts").is_empty());
}

#[test]
fn her_mail_is_hers_however_it_was_saved() {
    let home = Home::new();
    for (name, start) in [("mbox", FROM_LINE), ("bom", "\u{feff}"), ("blank", "\n")] {
        home.deliver(
            name,
            &format!("{start}From: {PERSON}\nSubject: {name}\n\nHello\n"),
        );
    }
    home.run(&format!("erase {PERSON} --yes"))
        .is(0, "Removed 3 mails");
}
