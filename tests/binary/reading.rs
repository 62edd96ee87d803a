//! `list`, `show`, `check`, `stats`, `suppressions`, and what they say when something is wrong.

use std::{fs, process::Stdio};

use serde_json::json;

use crate::support::{Home, REPORT, ran, report};

#[test]
fn show_gives_every_key_of_the_contract() {
    let home = Home::new();
    home.write("r.eml", REPORT);
    let [mut shown] = home
        .run("show r.eml --format json")
        .json()
        .try_into()
        .unwrap();
    assert_eq!(
        shown["fields"].take()[6],
        json!(["Source-IP", "192.0.2.17"])
    );
    let event = json!({
        "feedback_type": "abuse", "category": "spam", "source_ip": "192.0.2.17", "source_port": null,
        "arrival_date": "2026-03-03T08:51:00Z", "domain": "shop.example", "reported_uris": [],
        "recipients": ["alice.wong@mail.example"], "incidents": 1, "ours": false, "customer": null, "inferred": false,
        "source_network": null, "details": [],
    });
    let expected = json!({
        "path": "r.eml", "format": "arf", "kind": "ARF report", "feedback_type": "abuse", "source_ip": "192.0.2.17", "source_port": null,
        "report_date": "2026-03-03T09:14:00Z", "arrival_date": "2026-03-03T08:51:00Z", "reporter": "fbl@mail.example", "authenticated": null,
        "mail_from": "bounce@shop.example", "domain": "shop.example", "recipients": ["alice.wong@mail.example"], "removal_recipients": [],
        "reported_domains": ["shop.example"], "reported_uris": [], "subject": "FW: Last chance", "original_subject": "Last chance",
        "original_message_id": "m1@shop.example", "incidents": 1, "ours": false, "customer": null, "derived": [], "fields": null, "warnings": [],
        "category": "spam", "fields_left_out": 0, "corrected": false, "confidential": null, "reasons": [], "events": [event],
        "reference": null, "deadline": null,
    });
    assert_eq!(shown, expected);
    let piped = ran(home
        .command("show -")
        .stdin(fs::File::open(home.path("r.eml")).unwrap()));
    piped
        .is(0, "A user marked this as spam.")
        .is(0, "abuse: unsolicited mail")
        .is(0, "Buy now");
}

#[test]
fn every_kind_of_source_lists_the_same() {
    let home = Home::new();
    let messages = [report(1, 1), report(3, 2), report(2, 1)];
    for (number, message) in messages.iter().enumerate() {
        home.deliver(&number.to_string(), message);
        home.write(format!("folder/{number}.eml"), message);
    }
    home.write(
        "mbox",
        messages
            .map(|message| format!("From fbl@mail.example Tue Mar  3 09:14:00 2026\n{message}\n"))
            .concat(),
    );
    let piped = ran(home
        .command("list - --format json")
        .stdin(fs::File::open(home.path("mbox")).unwrap()));
    for listed in ["Maildir", "folder", "mbox"]
        .map(|path| home.run(&format!("list {path} --format json")))
        .into_iter()
        .chain([piped])
    {
        assert_eq!(
            listed.column("subject"),
            ["FW: Offer 3.", "FW: Offer 2.", "FW: Offer 1."]
        );
    }
    assert_eq!(
        home.run("list Maildir --format json --query -ip:192.0.2.2 --limit 1")
            .column("subject"),
        ["FW: Offer 2."]
    );
}

#[test]
fn stats_count_complaints_and_their_incidents_only() {
    let home = Home::new();
    home.deliver(
        "1",
        &report(1, 7).replace("Source-IP", "Incidents: 5\nSource-IP"),
    );
    home.deliver("2", &report(2, 7));
    home.deliver("3", &report(3, 9));
    home.deliver("4", "From: MAILER-DAEMON@mail.example\n\nIt failed");
    let first = json!({"key": "192.0.2.7", "count": 2, "incidents": 6, "first": "2026-03-03T10:00:01Z", "last": "2026-03-03T10:00:02Z"});
    assert_eq!(
        home.run("stats Maildir --by source-ip --format json")
            .json()[0],
        first
    );
    assert_eq!(
        home.run("stats Maildir --by network --format json")
            .column("count"),
        ["3"]
    );
    assert_eq!(
        home.run("stats Maildir --by reporter --format json --query format:bounce")
            .column("count"),
        ["1"]
    );
    home.deliver("5", &report(5, 9).replace("alice.wong", "redacted"));
    assert_eq!(
        home.run("suppressions Maildir --format json")
            .is(0, "left out 1 hashed")
            .column("domain"),
        ["shop7.example", "shop9.example"]
    );
}

#[test]
fn check_exits_by_the_worst_finding() {
    let home = Home::new();
    home.write("good", REPORT);
    home.write("old", REPORT.replace("Version: 1\n", "Version: 0.1\n"));
    home.write("bad", REPORT.replace("Version: 1\n", ""));
    home.run("check good old").is(
        0,
        "old: warning: Version `0.1` marks a pre-RFC draft (RFC 5965 §3.1) [draft-version]",
    );
    home.run("check bad good").is(1, "[missing-field]");
    home.run("check nowhere bad")
        .is(2, "cannot open nowhere: No such file")
        .is(2, "[missing-field]");
}

#[test]
fn each_problem_gets_a_message_that_names_its_cause() {
    let home = Home::new();
    home.run("nowhere").is(2, "nowhere: No such file");
    home.run("list Maildir").is(0, "Maildir has no messages");
    home.run("Maildir").is(2, "arfdesk list");
    home.run("list Maildir --query ip:x").is(2, "   ^\n");
    home.run("--config absent.toml list Maildir")
        .is(2, "absent.toml");
    // Reading this file fails even for root.
    std::os::unix::fs::symlink("/proc/self/mem", home.path("unreadable")).unwrap();
    home.run("compose --type abuse --to a@b.example --from c@d.example --original unreadable")
        .is(2, "cannot read unreadable");
    fs::remove_dir_all(home.path("Maildir")).unwrap();
    home.run("").is(2, "arfdesk --demo");
    home.run("init").is(0, "config.toml");
    home.run("doctor").is(0, "Nothing to fix");
    home.configure("maildri = \"x\"");
    home.run("init").is(2, "exists already");
    home.run("show spam.eml").is(
        2,
        "config.toml, line 1: unknown key `maildri`; the nearest known key is `maildir`",
    );
}

#[test]
fn hostile_text_stays_text_in_every_output() {
    let home = Home::new();
    home.deliver(
        "a\x1b[2J",
        &REPORT.replace("FW: Last chance", "=cmd|x\x1b]0;t\x07\u{9b}\u{202e};@y"),
    );
    let is_clean =
        |text: &str| !text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}');
    for arguments in [
        "list Maildir",
        "list Maildir --format json",
        "list Maildir --format csv",
        "check Maildir",
        "show Maildir/new/a\x1b[2J",
        "show \x1b[2J",
    ] {
        let ran = home.run(arguments);
        assert!(
            is_clean(&ran.out) && is_clean(&ran.err) && ran.out.len() + ran.err.len() > 0,
            "{ran:?}"
        );
    }
    home.run("list Maildir --format csv")
        .is(0, ",'=cmd|x␛]0;t␇<U+009B><U+202E>;'@y,");
    assert_eq!(
        home.run("list Maildir --format json").column("subject"),
        ["=cmd|x\x1b]0;t\x07\u{9b}\u{202e};@y"]
    );
}

#[test]
fn a_message_over_the_size_limit_is_listed_with_the_reason() {
    let home = Home::new();
    home.deliver("big", REPORT);
    fs::File::options()
        .write(true)
        .open(home.path("Maildir/new/big"))
        .unwrap()
        .set_len(3 << 30)
        .unwrap();
    assert_eq!(
        home.run("list Maildir --format json --query warning:limit-exceeded")
            .column("source_ip"),
        ["192.0.2.17"]
    );
    home.run("check Maildir").is(1, "more than 64 MiB");
}

#[test]
fn a_closed_pipe_is_a_clean_exit() {
    let home = Home::new();
    home.deliver("1", REPORT);
    for arguments in ["list Maildir --format csv", "completions zsh", "man"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = ran(home.command(arguments).stdout(Stdio::from(writer)));
        assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    }
    home.run("man").is(0, ".SS \"arfdesk outbox flush\"");
}

fn gzip(plain: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, plain.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn zstd(plain: &str) -> Vec<u8> {
    let level = ruzstd::encoding::CompressionLevel::Fastest;
    ruzstd::encoding::compress_to_vec(plain.as_bytes(), level)
}

#[test]
fn a_compressed_thunderbird_folder_works_everywhere_and_says_what_it_skips() {
    const SKIPPED: &str = "skipped 1 message that Thunderbird marked as expunged";
    let home = Home::new();
    let mut folder = String::new();
    for (number, status) in [(1, "0001"), (2, "0009"), (3, "0000")] {
        folder += &format!(
            "From \r\nX-Mozilla-Status: {status}\n{}\n",
            report(number, 1)
        );
    }
    let packed = gzip(&folder);
    home.write("in.mbox.gz", &packed);
    for path in ["in.mbox.gz", "-"] {
        let run = |arguments: &str| {
            let stdin = fs::File::open(home.path("in.mbox.gz")).unwrap();
            ran(home.command(&format!("{arguments} {path}")).stdin(stdin)).is(0, SKIPPED)
        };
        let subjects = |arguments| run(arguments).column("subject");
        assert_eq!(
            subjects("list --format json"),
            ["FW: Offer 3.", "FW: Offer 1."]
        );
        assert_eq!(
            subjects("show --format json"),
            ["FW: Offer 1.", "FW: Offer 3."]
        );
        run("check").is(0, "#2: ok");
    }
    home.console("in.mbox.gz")
        .shows("2 reports")
        .shows("Subject  Offer 3.")
        .shows(SKIPPED);

    home.write("cut.mbox.gz", &packed[..packed.len() - 20]);
    home.run("check cut.mbox.gz")
        .is(2, "#1: ok")
        .is(2, "ends too early");
    home.run("show cut.mbox.gz")
        .is(2, "Offer 1.")
        .is(2, "ends too early");
    home.run("list cut.mbox.gz").is(0, "ends too early");
}

#[test]
fn a_compressed_message_is_the_same_message_as_the_plain_one() {
    let home = Home::new();
    home.deliver("1.m", REPORT);
    home.console("Maildir")
        .shows("1 report")
        .tag("known")
        .shows("#known");
    for (name, packed) in [("2.m", gzip(REPORT)), ("3.m", zstd(REPORT))] {
        let path = format!("Maildir/new/{name}");
        home.write(&path, packed);
        home.run(&format!("check {path}")).is(0, "ok");
        for original in [path.as_str(), "-"] {
            let compose = "compose --type abuse --to a@b.example --from c@d.example --original";
            let stdin = fs::File::open(home.path(&path)).unwrap();
            ran(home.command(&format!("{compose} {original}")).stdin(stdin)).is(0, "Last chance");
        }
    }
    let tagged = home.run("list Maildir --query tag:known --format json");
    assert_eq!(tagged.json().len(), 3);
}
