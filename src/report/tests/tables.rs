//! Tables in the text, in HTML and attached.

use crate::report::{
    Category, Options, Report,
    samples::{self, codes},
};

const HEADER: &str = "From: cert@reporter.example\nDate: Tue, 3 Mar 2026 10:00:00 +0000\n";
const BOTH: [&str; 2] = ["192.0.2.7", "192.0.2.8"];

pub fn with_body(subject: &str, media_type: &str, body: &str) -> Report {
    samples::read(format!(
        "{HEADER}Subject: {subject}\nContent-Type: {media_type}\n\n{body}\n"
    ))
}

fn mail_with_file(name: &str, content: &str) -> String {
    format!(
        "{HEADER}Subject: Incidents in your network\nContent-Type: multipart/mixed; boundary=b\n\n\
         --b\n\nSee the file.\n--b\nContent-Type: application/octet-stream; name=\"{name}\"\n\n\
         {content}\n--b--\n"
    )
}

pub fn with_file(name: &str, content: &str) -> Report {
    samples::read(mail_with_file(name, content))
}

pub fn sources(report: &Report) -> Vec<String> {
    let ips = report.events.iter().filter_map(|event| event.source_ip);
    ips.map(|ip| ip.to_string()).collect()
}

#[test]
fn each_row_in_the_text_is_an_event() {
    for table in [
        "dst_ip;srcip\n198.51.100.1;192.0.2.7\n198.51.100.1;192.0.2.8",
        "| Target | Attacker |\n|---|---|\n| 198.51.100.1 | 192.0.2[.]7 |\n| 198.51.100.1 | 192.0.2.8 |",
        "Offender,Description\n192.0.2.7,first\n192.0.2.8,second",
        "Remote,Count\n192.0.2.7,1\n192.0.2.8,2",
        "Note      IP\nfirst     192.0.2.7\n          192.0.2.8",
        "timestamp ip\n2026-03-02 10:00:00 192.0.2.7\n2026-03-02 10:00:00 192.0.2.8",
        "asn,time,ip\n1,2026-03-02\n10:00,192.0.2.7\n1,2026-03-02\n10:00,192.0.2.8",
        "Destination IP\n\nSource IP\n\n198.51.100.1\n\n192.0.2.7\n\n198.51.100.1\n\n192.0.2.8",
    ] {
        let body = format!("Please stop these:\n\n{table}\n\nOur sensor is 203.0.113.1, thanks.");
        let report = with_body("Port scans", "text/plain", &body);
        assert_eq!(report.kind, "table", "{table}");
        assert_eq!(sources(&report), BOTH, "{table}");
        assert!(!report.events[0].inferred);
    }
}

#[test]
fn a_cell_that_spans_rows_does_not_shift_the_columns() {
    let html = "<table><tr><th>Case<th>Source IP<th>Target IP\
                <tr><td rowspan=2>1<td>192.0.2.7<td>198.51.100.1\
                <tr><td>192.0.2.8<td>198.51.100.1</table>";
    assert_eq!(sources(&with_body("DDoS attack", "text/html", html)), BOTH);
}

#[test]
fn a_row_has_its_own_time_port_and_category() {
    let report = with_file(
        "events.csv",
        "time.observation,time.source (UTC+2),source.ip,source.port,classification.type\n\
         2026-03-03 09:00,2026-03-02 12:00,192.0.2.7,4000,scanner\n\
         2026-03-03 09:00,2026-03-02 13:00,192.0.2.7,4001,brute-force",
    );
    let [first, second] = &report.events[..] else {
        panic!("expected two events");
    };
    assert_eq!(
        first.arrival_date.unwrap().to_string(),
        "2026-03-02T10:00:00Z"
    );
    assert_eq!(first.category, Some(Category::Scan));
    assert_eq!(second.category, Some(Category::LoginAttack));
    assert_eq!(second.source_port, Some(4001));
}

#[test]
fn a_row_without_a_source_is_skipped_and_its_target_is_not_blamed() {
    let report = with_file(
        "a.csv",
        "src_ip,dst_ip\n192.0.2.7,198.51.100.1\n,198.51.100.1",
    );
    assert_eq!(sources(&report), ["192.0.2.7"]);
    assert!(codes(&report).contains(&"skipped-rows"));
}

#[test]
fn a_target_in_our_own_network_is_not_accused() {
    let options = Options {
        own_networks: vec!["198.51.100.0/24".parse().unwrap()],
        ..Options::default()
    };
    let mail = mail_with_file("a.csv", "src_ip,dst_ip\n192.0.2.7,198.51.100.1");
    let report = Report::read(mail.into_bytes(), &options, samples::now());
    assert_eq!(sources(&report), ["192.0.2.7"]);
}

#[test]
fn a_broken_table_says_why() {
    for (content, reason) in [
        ("ip,tag", "no rows"),
        ("a,b\n1,2", "no header"),
        ("ip,tag\nx,y", "no public address"),
        ("ip,tag\n192.0.2.7,\"open\n192.0.2.8,x", "not closed"),
    ] {
        let report = with_file("a.csv", content);
        let mut messages = report.warnings.iter().map(|warning| &warning.message);
        assert!(
            messages.any(|message| message.contains(reason)),
            "{content}"
        );
    }
}

#[test]
fn bills_newsletters_and_acknowledgements_do_not_count() {
    for (subject, body) in [
        (
            "Your March statement",
            "Service,IP,Price\nDDoS protection,192.0.2.7,9.00",
        ),
        (
            "Weekly news",
            "Title | Link\nPhishing is up | https://news.example/1",
        ),
        ("New servers", "Name | IP\nweb1 | 192.0.2.7"),
        (
            "Re: Port scans",
            "We have suspended the server.\n\n> ip,port\n> 192.0.2.7,22",
        ),
    ] {
        assert!(
            !with_body(subject, "text/plain", body).is_complaint(),
            "{subject}"
        );
    }
}
