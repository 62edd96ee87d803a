//! Messages made to hurt, at two sizes, read and shown under a 1 GiB cap on the address space.

use std::{
    fs,
    net::Ipv4Addr,
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use serde_json::json;

use crate::{binary, figures::milliseconds_since, hostile_files, mailbox::REPORT};

const SMALL_BYTES: usize = 8 << 20;
const LARGE_BYTES: usize = 63 << 20;

/// The sample report with `head`, and then `unit` over and over, in place of `replaced`.
struct Stuffing {
    name: &'static str,
    replaced: &'static str,
    head: String,
    unit: String,
}

impl Stuffing {
    /// This starts at the end of the original's header, so a `head` of one newline starts its body.
    fn in_original(name: &'static str, head: &str, unit: &str) -> Self {
        Self {
            name,
            replaced: "\nBuy now",
            head: head.to_owned(),
            unit: unit.to_owned(),
        }
    }

    fn in_report_fields(name: &'static str, unit: &str) -> Self {
        Self {
            name,
            replaced: "Source-IP: 192.0.2.17\n",
            head: String::new(),
            unit: unit.to_owned(),
        }
    }

    fn message(&self, bytes: usize) -> String {
        let stuffing = self.head.clone() + &self.unit.repeat(bytes / self.unit.len());
        REPORT.replacen(self.replaced, &stuffing, 1)
    }
}

fn stuffings() -> Vec<Stuffing> {
    const ENCLOSED: &str = "Content-Type: message/rfc822\n\n";
    const ENCODED: &str =
        "Content-Type: message/rfc822\nContent-Transfer-Encoding: quoted-printable\n\n";
    const PROSE: &str = "Some words in a line of ordinary length, over and over.\n";
    const MULTIPART: &str = "Content-Type: multipart/mixed; boundary=p\n\n";
    const HTML: &str = "Content-Type: text/html\n\n";
    let deeply_enclosed = ENCLOSED.repeat(60) + "\n";
    let false_boundary = format!("--{}y\n", "x".repeat(70));
    let encoded_words = format!("Cc: {}\n", "=?a?Q?".repeat(1300));
    let long_field = format!("Authentication-Results: a{}\n", ";a=b c.d=e".repeat(1500));
    vec![
        Stuffing::in_original("ordinary text", "\n", PROSE),
        Stuffing::in_original("empty lines", "\n", "\n"),
        Stuffing::in_original("one line of escapes", "\n", "\x1b"),
        Stuffing::in_original("nested messages", "", ENCLOSED),
        Stuffing::in_original("nested encoded messages", "", ENCODED),
        Stuffing::in_original(
            "a large message, nested",
            &deeply_enclosed,
            "Some words in a line.\n",
        ),
        Stuffing::in_original("parts", MULTIPART, "--p\n\nx\n"),
        Stuffing::in_original(
            "false boundaries",
            &boundaries_with_one_prefix(),
            &false_boundary,
        ),
        Stuffing::in_original("nested HTML", HTML, "<table><tr><td><a href=a>"),
        Stuffing::in_original("links", "\n", "http://a.example/(((( "),
        Stuffing::in_original(
            "header fields",
            "",
            "Received: from a (a [192.0.2.1]) by b\n",
        ),
        Stuffing::in_original("one folded field", "To: a@b.example", ",\n a@b.example"),
        Stuffing::in_original("encoded words", "", &encoded_words),
        Stuffing::in_report_fields("report fields", "Original-Rcpt-To: <a@b.example>\n"),
        Stuffing::in_report_fields("long report fields", &long_field),
        Stuffing::in_report_fields("stray lines among fields", "x\n"),
    ]
}

/// Nested multiparts, each with a boundary that starts with all the boundaries around it.
fn boundaries_with_one_prefix() -> String {
    let mut nested = String::new();
    for level in 1..63 {
        let boundary = "x".repeat(level);
        nested += &format!("Content-Type: multipart/mixed; boundary={boundary}\n\n--{boundary}\n");
    }
    nested
}

/// An XARF array in which each event has a source of its own.
fn xarf_array(events: u32) -> String {
    let first_source = Ipv4Addr::new(198, 18, 0, 1).to_bits();
    let party =
        json!({"org": "Sensor", "contact": "abuse@sensor.example", "domain": "sensor.example"});
    let mut elements = Vec::new();
    for number in 0..events {
        let element = json!({
            "xarf_version": "4.2.0",
            "report_id": number.to_string(),
            "timestamp": "2026-03-03T08:51:00Z",
            "reporter": party,
            "sender": party,
            "source_identifier": Ipv4Addr::from_bits(first_source + number).to_string(),
            "category": "connection",
            "type": "port_scan",
        });
        elements.push(element.to_string());
    }
    format!(
        "From: abuse@sensor.example\nSubject: Scans\nContent-Type: application/json\n\n[{}]\n",
        elements.join(",\n")
    )
}

pub fn measure() {
    print_heading("list: 8 MiB  63 MiB", "show: 8 MiB  63 MiB");
    for stuffing in stuffings() {
        let small = stuffing.message(SMALL_BYTES);
        let large = stuffing.message(LARGE_BYTES);
        print_times(stuffing.name, &small, &large);
    }
    for case in hostile_files::CASES {
        // Base64 and its line ends add more than a third.
        let mail = |bytes: usize| (case.mail)(bytes / 100 * 72);
        print_times(case.name, &mail(SMALL_BYTES), &mail(LARGE_BYTES));
    }
    if binary::accepts(&["events"]) {
        print_heading("list: 12,500 100,000", "show: 12,500 100,000");
        print_times(
            "events in an XARF array",
            &xarf_array(12_500),
            &xarf_array(100_000),
        );
        print_times(
            "rows in a table",
            &hostile_files::table(12_500),
            &hostile_files::table(100_000),
        );
    } else {
        println!("\nevents in an XARF array: skipped, since this binary reads one event a mail");
    }
}

fn print_heading(list: &str, show: &str) {
    println!("\n{:<28} {list:>21} {show:>21}", "hostile, in ms");
}

fn print_times(name: &str, small: &str, large: &str) {
    let home = tempfile::tempdir().unwrap();
    let mut line = format!("{name:<28}");
    for subcommand in ["list", "show"] {
        let small_time = time_in_words(home.path(), subcommand, small);
        let large_time = time_in_words(home.path(), subcommand, large);
        line += &format!(" {small_time:>13} {large_time:>7}");
    }
    println!("{line}");
}

/// The milliseconds that a subcommand takes on `message`, or `FAILED`.
fn time_in_words(home: &Path, subcommand: &str, message: &str) -> String {
    fs::write(home.join("message"), message).unwrap();
    let mut command = Command::new("sh");
    command
        .args(["-c", "ulimit -v 1048576; exec \"$0\" \"$1\" message"])
        .arg(binary::path())
        .arg(subcommand)
        .env_clear()
        .env("HOME", home)
        .current_dir(home)
        .stdout(Stdio::null());
    let start = Instant::now();
    if command.status().unwrap().success() {
        format!("{:.0}", milliseconds_since(start))
    } else {
        "FAILED".into()
    }
}
