//! Each code of the catalogue has a message that gets it, and a row in the docs.

use super::tables::with_file;
use crate::report::{
    Options, Report,
    samples::{REPORT, SPAM, codes, edited, now, read},
    warning::{Code, Severity, Warnings},
};

const DESCRIPTION: &str = "--b\nContent-Type: text/plain\n\nA user marked this as spam.\n\n";
const VERSION: &str = "Version: 1\nOriginal";

fn with_field(field: &str) -> String {
    edited(REPORT, &[("Source-IP:", &format!("{field}\nSource-IP:"))])
}

fn of_type(kind: &str) -> String {
    edited(REPORT, &[("Type: abuse", &format!("Type: {kind}"))])
}

fn example(code: Code) -> Report {
    let one = |from: &str, to: &str| edited(REPORT, &[(from, to)]);
    let part = |name: &str| {
        &REPORT[REPORT.find(&format!("--b\nContent-Type: {name}")).unwrap()
            ..REPORT.find("--b\nContent-Type: message/rfc822").unwrap()]
    };
    let failure = |fields: &str| {
        one(
            "Type: abuse",
            &format!("Type: auth-failure\nOriginal-Envelope-Id: 1\n{fields}"),
        )
    };
    read(match code {
        Code::Unreadable => return Report::unreadable("permission denied"),
        Code::Unauthenticated => return Report::read(REPORT, &trusting(), now()),
        Code::LimitExceeded => one("Buy now", "").replace(
            "Message-ID: <m1@shop.example>\n",
            &"Content-Type: message/rfc822\n\n".repeat(70),
        ),
        Code::UnreadArchive => "From: a@mail.example\n\nPK\x03\x04".into(),
        Code::Converted => return read(b"\x78\x9f\x3e\x22\x01\x00"),
        Code::NoHeader => "just some words".into(),
        Code::FileEncoding => format!("\u{feff}{REPORT}"),
        Code::BareCr => REPORT.replace('\n', "\r"),
        Code::LeadingBlankLines => format!("\n\n{REPORT}"),
        Code::NoBoundary => one("; boundary=\"b\"", ""),
        Code::UnclosedBoundary => one("--b--\n", ""),
        Code::MissingHeader => one("From: Loop <fbl@mail.example>\n", ""),
        Code::NotAReport => SPAM.into(),
        Code::NotArf => format!("From: a@mail.example\nSubject: stop\n\nLook:\n\n{SPAM}"),
        Code::Nested => format!("From: a@mail.example\nContent-Type: message/rfc822\n\n{REPORT}"),
        Code::SeveralReports => one(
            "--b--",
            &format!("{}--b--", part("message/feedback-report")),
        ),
        Code::WrongContainer => one("multipart/report", "multipart/mixed"),
        Code::MissingDescription => one(DESCRIPTION, ""),
        Code::MissingReportPart => one(part("message/feedback-report"), ""),
        Code::MissingOriginal => one("--b\nContent-Type: message/rfc822", "--b--"),
        Code::PartOrder => edited(
            REPORT,
            &[(DESCRIPTION, ""), ("--b--", &format!("{DESCRIPTION}--b--"))],
        ),
        Code::ExtraParts => one("--b--", &format!("{DESCRIPTION}--b--")),
        Code::ReportPartType => one("message/feedback-report", "text/plain"),
        Code::ReportPartEncoding => one(
            "message/feedback-report",
            "message/feedback-report\nContent-Transfer-Encoding: quoted-printable",
        ),
        Code::OriginalPartType => one("message/rfc822", "text/plain"),
        Code::OriginalEncoded => one(
            "message/rfc822",
            "message/rfc822\nContent-Transfer-Encoding: quoted-printable",
        ),
        Code::OriginalWithoutHeader => one(SPAM, "REDACTED"),
        Code::OriginalWithoutBody => one("Buy now at https://shop.example/sale", ""),
        Code::SubjectChanged => one("FW: Last", "[#12] Last"),
        Code::FieldInHeader => one("MIME-Version", "Source-IP: 192.0.2.17\nMIME-Version"),
        Code::MissingField => one("User-Agent: Loop/1.0\n", ""),
        Code::RepeatedField => with_field("Source-IP: 192.0.2.17"),
        Code::BothDates => with_field("Received-Date: Tue, 03 Mar 2026 08:51:00 +0000"),
        Code::InvalidField => with_field("Incidents: many"),
        Code::EmptyField => with_field("Reported-URI:"),
        Code::LooseSyntax => one(
            "Rcpt-To: <alice.wong@mail.example>",
            "Rcpt-To: alice.wong@mail.example",
        ),
        Code::WrongWeekday => one("Arrival-Date: Tue", "Arrival-Date: Thu"),
        Code::HistoricField => one("Arrival-Date", "Received-Date"),
        Code::UnknownField => with_field("Campaign: 7"),
        Code::RecommendedField => one("Source-IP: 192.0.2.17\n", ""),
        Code::DraftVersion => one(VERSION, "Version: 0.1\nOriginal"),
        Code::DraftType => of_type("opt-out"),
        Code::UnknownType => of_type("grumble"),
        Code::UnknownValue => with_field("Delivery-Result: eaten"),
        Code::UnreadableAuthResults => with_field("Authentication-Results: not available"),
        Code::SeveralMethods => failure(
            "Auth-Failure: spf\nSPF-DNS: txt : a.example : \"v=spf1\"\nAuthentication-Results: mx; spf=fail; dkim=pass",
        ),
        Code::FieldNeededByType => {
            failure("Auth-Failure: signature\nAuthentication-Results: mx; dkim=fail")
        }
        Code::RemovalOutsideOptOut => with_field("Removal-Recipient: alice.wong@mail.example"),
        Code::PortWithoutIp => one("Source-IP: 192.0.2.17", "Source-Port: 4000"),
        Code::InvalidXarf => of_type("xarf"),
        Code::SourceIpContradicted => one("Source-IP: 192.0.2.17", "Source-IP: 192.0.2.99"),
        Code::MailFromContradicted => {
            one("From: <bounce@shop.example>", "From: <other@shop.example>")
        }
        Code::ReportedDomainIsRecipient => one("Domain: shop.example", "Domain: mail.example"),
        Code::PrivateSourceIp => one("Source-IP: 192.0.2.17", "Source-IP: 10.1.2.3"),
        Code::FutureDate => one("Tue, 03 Mar 2026 09:14", "03 Mar 2031 09:14"),
        Code::DatesOutOfOrder => one("Tue, 03 Mar 2026 09:14", "01 Mar 2026 09:14"),
        Code::OldArrivalDate => one("Tue, 03 Mar 2026 08:51", "Thu, 01 Jan 1970 08:51"),
        Code::OldIncident => REPORT.replace("Tue, 03 Mar 2026 08:", "Mon, 03 Mar 2025 08:"),
        Code::NamesACase => unreachable!("only a desk gives it, and the binary's tests have one"),
        Code::RedactedAddress => one("Rcpt-To: <alice.wong@", "Rcpt-To: <xxxx@"),
        Code::InvalidFeed => return with_file("a.xml", "<IODEF-Document><Incident>"),
        Code::BrokenTable => return with_file("a.csv", "ip,tag"),
        Code::SkippedRows => return with_file("a.csv", "ip,tag\n192.0.2.7,a\nnone,b"),
        Code::NoTimeZone => return with_file("a.csv", "ip,time\n192.0.2.7,2026-03-02 10:00"),
        Code::LoneNotSpam => of_type("not-spam"),
    })
}

fn trusting() -> Options {
    Options {
        trusted_servers: vec!["mx.desk.example".into()],
        ..Options::default()
    }
}

#[test]
fn a_clean_report_has_no_warning() {
    assert_eq!(codes(&read(REPORT)), [""; 0]);
}

#[test]
fn each_fault_gets_its_code_and_no_other() {
    for &code in Code::ALL.iter().filter(|&&code| code != Code::NamesACase) {
        let companions: &[&str] = match code {
            Code::NoHeader | Code::UnreadArchive | Code::Converted => &["not-a-report"],
            Code::InvalidFeed | Code::BrokenTable => &["not-a-report"],
            Code::SkippedRows | Code::NoTimeZone => &["not-arf"],
            Code::SeveralReports => &["extra-parts"],
            Code::PortWithoutIp | Code::FieldNeededByType => &["recommended-field"],
            _ => &[],
        };
        let mut found = codes(&example(code));
        found.retain(|name| !companions.contains(name));
        assert_eq!(found, [code.name()]);
    }
}

#[test]
fn the_docs_have_a_row_for_each_code() {
    let docs = include_str!("../../../docs/formats.md");
    for code in Code::ALL {
        let row = format!(
            "| `{}` | {} | {} |",
            code.name(),
            code.severity().name(),
            code.reference().unwrap_or("-")
        );
        assert!(docs.contains(&row), "docs/formats.md lacks {row}");
    }
    let is_code_row = |line: &&str| {
        ["| error |", "| warning |", "| note |"]
            .iter()
            .any(|severity| line.contains(severity))
    };
    assert_eq!(docs.lines().filter(is_code_row).count(), Code::ALL.len());
}

#[test]
fn what_a_draft_allows_is_no_error() {
    let fields = &REPORT[REPORT.find("User-Agent").unwrap()
        ..REPORT.find("\n--b\nContent-Type: message/rfc822").unwrap()];
    let first = edited(
        REPORT,
        &[
            (
                fields,
                "Source-IP: 192.0.2.17\nAuthenticated-Domain: shop.example\nAuthenticated-Domain-Method: spf\n",
            ),
            ("FW: Last chance", "192.0.2.17"),
        ],
    );
    assert_eq!(codes(&read(first)), ["draft-version"]);
    let second = edited(
        &of_type("opt-out-list"),
        &[
            (
                VERSION,
                "Version: 0.1\nRemoval-Recipient: a@mail.example\nOriginal",
            ),
            ("Arrival-Date", "Received-Date"),
        ],
    );
    assert_eq!(codes(&read(second)), ["draft-version", "draft-type"]);
    // With fields that the first draft does not have, a report cannot be following it.
    let neither = edited(REPORT, &[("User-Agent: Loop/1.0\nVersion: 1\n", "")]);
    assert_eq!(read(neither).warnings.count(Severity::Error), 2);
}

#[test]
fn only_a_trusted_server_can_vouch_and_only_for_the_reporter() {
    let verdict = |results: &str| {
        Report::read(
            format!("Authentication-Results: {results}\n{REPORT}"),
            &trusting(),
            now(),
        )
        .authenticated
    };
    assert_eq!(
        verdict("mx.desk.example; dkim=pass header.d=fbl.mail.example"),
        Some(true)
    );
    assert_eq!(
        verdict("mx.desk.example; dkim=pass header.d=forger.example"),
        Some(false)
    );
    assert_eq!(
        verdict("mx.forger.example; dkim=pass header.d=mail.example"),
        Some(false)
    );
    assert_eq!(read(REPORT).authenticated, None);
}

#[test]
fn warnings_hold_each_code_alone() {
    for &code in Code::ALL {
        let mut warnings = Warnings::default();
        warnings.add(code, "");
        let held = Code::ALL.iter().filter(|&&other| warnings.has(other));
        assert_eq!(Vec::from_iter(held), [&code]);
    }
}

#[test]
fn an_ambiguous_zone_is_said_to_be_guessed() {
    let in_zone = |zone: &str| {
        let stated = "Arrival-Date: Tue, 03 Mar 2026 08:51:00 +0000";
        read(edited(REPORT, &[(stated, &stated.replace("+0000", zone))]))
    };
    assert!(
        in_zone("IST").warnings[0]
            .message
            .ends_with("so UTC is a guess")
    );
    assert!(in_zone("CET").warnings[0].message.ends_with("date form"));
}
