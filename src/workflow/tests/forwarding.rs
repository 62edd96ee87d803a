//! A forward never gives a customer the events of another.

use std::sync::Arc;

use serde_json::json;

use super::{bench::Bench, customer_mail::decoded};
use crate::{
    compose::Draft,
    content_id::ContentId,
    desk::{Act, Change},
    index::{
        owners::{Customer, Owners},
        tests::mail::{
            ACME_CONTACT, ACME_IP, BOLT_CONTACT, BOLT_IP, about_acme, about_bolt, bundle, report,
        },
    },
    report::Correction,
    workflow::drafts::drafting,
};

const STRANGER_IP: &str = "203.0.113.77";
const TRACES_OF_ACME: [&str; 3] = [ACME_IP, "acme", "last chance"];
const TRACES_OF_BOLT: [&str; 3] = [BOLT_IP, "bolt", "your parcel"];

fn attached_reports() -> String {
    let stranger = report(8, "abuse", STRANGER_IP, "stranger.example").replace("Last", "Only");
    bundle(9, &[about_acme(8), about_bolt(8), stranger])
        .replace("Please look into these.", "About Acme and Bolt.")
}

fn xarf_array() -> String {
    let event = |ip: &str| {
        json!({
            "Version": "2",
            "ReporterInfo": {"ReporterOrg": "Watch", "ReporterOrgEmail": "soc@watch.example"},
            "Report": {
                "ReportClass": "Activity",
                "ReportType": "LoginAttack",
                "Date": "2026-02-08T10:00:00Z",
                "SourceIp": ip,
            },
        })
    };
    let events = json!([event(ACME_IP), event(BOLT_IP), event(STRANGER_IP)]);
    format!(
        "From: soc@watch.example\nSubject: Attacks from {ACME_IP} and {BOLT_IP}\n\
         Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain\n\nHello\n\
         --b\nContent-Type: application/json\n\n{events}\n--b--\n"
    )
}

/// The bytes that leave for `contact`, followed by every part decoded, in lower case.
fn text_for(bench: &Bench, draft: &Draft, contact: &str) -> String {
    let mut draft = draft.clone();
    draft.items.retain(|item| item.to == contact);
    let ready = drafting::prepare_all(&bench.config, &bench.desk, &draft).unwrap();
    assert_eq!(ready.len(), 1, "{contact}");
    decoded(&ready[0].composed.bytes)
}

#[test]
fn each_customer_gets_its_own_events_and_no_trace_of_the_others() {
    for mail in [attached_reports(), xarf_array()] {
        let bench = Bench::new();
        bench.deliver("new/m", mail);
        let mut draft = bench.forward("");
        assert_eq!(draft.items.len(), 3);
        for (contact, own_ip, foreign) in [
            (ACME_CONTACT, ACME_IP, TRACES_OF_BOLT),
            (BOLT_CONTACT, BOLT_IP, TRACES_OF_ACME),
        ] {
            let text = text_for(&bench, &draft, contact);
            assert!(text.contains(own_ip), "{text}");
            for trace in foreign.into_iter().chain([STRANGER_IP]) {
                assert!(!text.contains(trace), "{contact} gets {trace}:\n{text}");
            }
        }
        draft.redact = false;
        let refusal = drafting::prepare_all(&bench.config, &bench.desk, &draft)
            .err()
            .unwrap();
        assert!(refusal.problem.contains("other customers"), "{refusal:?}");
    }
}

#[test]
fn an_event_without_a_contact_holds_no_other_forward_up() {
    let bench = Bench::new();
    bench.deliver("new/m", xarf_array());
    let messages = bench.reviewed(&bench.forward(""));
    assert_eq!(messages.len(), 2);
    let expected = format!("Not sent, since no contact is known: {STRANGER_IP}");
    assert_eq!(messages[0].checks[0].message, expected);
}

#[test]
fn the_review_counts_confidential_mail_even_if_the_first_forward_is_not_sent() {
    let bench = Bench::new();
    bench.deliver("new/m", xarf_array());
    bench.deliver("new/secret", about_acme(8));
    let correction = Correction {
        confidential: Some(true),
        ..Correction::default()
    };
    let secret = ContentId::of(about_acme(8).as_bytes());
    bench
        .desk
        .record(vec![Act::on_message(
            secret,
            Change::Corrected { correction },
        )])
        .unwrap();
    let draft = bench.forward("");
    assert_eq!(draft.items[0].to, "");
    assert_eq!(
        bench.reviewed(&draft)[0].checks[0].message,
        "Left out: 1 confidential message"
    );
}

#[test]
fn only_the_events_that_match_the_query_are_forwarded() {
    let bench = Bench::new();
    bench.deliver("new/m", attached_reports());
    let draft = bench.forward("customer:bolt");
    assert_eq!(draft.items.len(), 1);
    let text = text_for(&bench, &draft, BOLT_CONTACT);
    assert!(text.contains("bolt.example/sale"), "{text}");
    assert!(!text.contains(ACME_IP), "{text}");
}

#[test]
fn a_mail_about_one_customer_goes_as_it_is_only_with_redaction_off_and_a_warning() {
    let bench = Bench::new();
    bench.deliver("new/m", bundle(9, &[about_acme(7), about_acme(8)]));
    let mut draft = bench.forward("");
    assert!(!bench.text_of(&draft).contains("please look into these"));
    draft.redact = false;
    assert!(bench.text_of(&draft).contains("please look into these"));
    assert_eq!(bench.reviewed(&draft)[0].checks[0].name, "not-redacted");
}

#[test]
fn a_typed_to_cannot_send_one_customer_the_share_of_another() {
    let one_mail = vec![bundle(9, &[about_acme(8), about_bolt(8)])];
    let two_mails = vec![about_acme(8), about_bolt(8)];
    for mails in [one_mail, two_mails] {
        let bench = Bench::new();
        for (number, mail) in mails.iter().enumerate() {
            bench.deliver(&format!("new/{number}"), mail);
        }
        let mut draft = bench.forward("");
        let both = format!("{ACME_CONTACT}, {BOLT_CONTACT}");
        for to in [ACME_CONTACT, "Bolt <abuse@BOLT.example>", &both] {
            draft.to = to.into();
            let refusal = drafting::prepare_all(&bench.config, &bench.desk, &draft).err();
            let problem = refusal.map(|unfit| unfit.problem).unwrap_or_default();
            assert!(problem.contains("other customers' events"), "to {to}");
        }
        draft.to = "colleague@desk.example".into();
        assert!(drafting::prepare_all(&bench.config, &bench.desk, &draft).is_ok());
    }
}

/// For each message of the draft, its checks about the recipient as "level name".
fn recipient_checks(bench: &Bench, draft: &Draft) -> Vec<String> {
    let messages = drafting::prepare_all(&bench.config, &bench.desk, draft).unwrap();
    let mut all = Vec::new();
    for ready in messages {
        let checks = ready.checks.iter();
        let found =
            checks.filter(|check| ["other-customer", "not-the-contact"].contains(&check.name));
        all.push(
            found
                .map(|check| format!("{:?} {}", check.level, check.name))
                .collect(),
        );
    }
    all
}

/// Acme and Bolt have their domains, and Bolt has no contact.
fn bench_with_domains() -> Bench {
    let customer = |name: &str, ip: &str, contact: Option<&str>| Customer {
        name: name.into(),
        networks: vec![format!("{ip}/32").parse().unwrap()],
        domains: vec![format!("{}.example", name.to_lowercase())],
        contact: contact.map(str::to_owned),
        ..Customer::default()
    };
    let customers = vec![
        customer("Acme", ACME_IP, Some(ACME_CONTACT)),
        customer("Bolt", BOLT_IP, None),
    ];
    let mut bench = Bench::new();
    let config = Arc::get_mut(&mut bench.config).unwrap();
    config.index.owners = Owners::new(&Customer::default(), customers, None);
    bench
}

#[test]
fn a_forward_is_checked_against_the_customer_that_it_is_about() {
    let bench = Bench::new();
    bench.deliver("new/m", about_acme(8));
    let mut draft = bench.forward("");
    let with_bolt = format!("{ACME_CONTACT}, Bolt <abuse@BOLT.example>");
    for (to, expected) in [
        ("", ""),
        (ACME_CONTACT, ""),
        (BOLT_CONTACT, "Block other-customer"),
        (&with_bolt, "Block other-customer"),
        ("boss@elsewhere.example", "Warning not-the-contact"),
    ] {
        draft.to = to.into();
        assert_eq!(recipient_checks(&bench, &draft), [expected], "to {to}");
    }
}

#[test]
fn another_address_of_one_customer_gets_only_its_own_share() {
    let bench = bench_with_domains();
    bench.deliver("new/m", bundle(9, &[about_acme(8), about_bolt(8)]));
    let mut draft = bench.forward("");
    for (to, expected) in [
        ("boss@acme.example", ["", "Block other-customer"]),
        ("boss@bolt.example", ["Block other-customer", ""]),
        ("boss@elsewhere.example", ["Warning not-the-contact"; 2]),
    ] {
        draft.to = to.into();
        assert_eq!(recipient_checks(&bench, &draft), expected, "to {to}");
    }
}

fn notice(text: &str) -> String {
    format!(
        "From: noc@watch.example\nDate: Sun, 08 Feb 2026 12:00:00 +0000\n\
         Subject: Abuse report: brute force\n\nPlease stop these attacks from your network.\n\n{text}"
    )
}

fn failed_login(ip: &str) -> String {
    format!("Feb  8 10:00:00 gate sshd[7]: Failed password for root from {ip} port 4011 ssh2\n")
}

#[test]
fn a_notice_or_table_about_two_customers_is_divided() {
    let log = notice(&(failed_login(ACME_IP) + &failed_login(BOLT_IP)));
    let table = notice(&format!(
        "timestamp,src_ip\n2026-02-08 10:00:00,{ACME_IP}\n2026-02-08 10:00:00,{BOLT_IP}\n"
    ));
    for (mail, evidence) in [(log, "failed password"), (table, "2026-02-08t10:00:00z")] {
        let bench = Bench::new();
        bench.deliver("new/m", mail);
        let text = text_for(&bench, &bench.forward(""), ACME_CONTACT);
        assert!(text.contains(ACME_IP) && text.contains(evidence), "{text}");
        assert!(!text.contains(BOLT_IP), "{text}");
    }
}

#[test]
fn a_copyright_complaint_goes_whole_unless_it_names_another_customer() {
    let bench = Bench::new();
    let claim = format!(
        "From: Vera Lund <vera@rights.example>\nTo: abuse@desk.example\nDate: Sun, 08 Feb 2026 12:00:00 +0000\n\
         Subject: DMCA notice of copyright infringement\n\nThe host {ACME_IP} infringes our copyright in the film \
         Tidewater.\n\nVera Lund, 12 Elm Road\n"
    );
    bench.deliver("new/m", &claim);
    for draft in [bench.try_forwards().unwrap(), bench.try_notices().unwrap()] {
        let text = bench.text_of(&draft);
        assert!(
            text.contains("vera lund, 12 elm road") && text.contains("vera@rights"),
            "{text}"
        );
        assert!(
            bench.reviewed(&draft)[0].checks[0]
                .message
                .contains("goes whole")
        );
    }

    bench.deliver("new/m", format!("{claim}\nBolt does the same.\n"));
    let draft = bench.forward("");
    let text = bench.text_of(&draft);
    assert!(!text.contains("bolt") && !text.contains("vera"), "{text}");
    assert!(
        bench.reviewed(&draft)[0].checks[0]
            .message
            .starts_with("Only the facts go")
    );
}

#[test]
fn the_review_names_the_files_of_a_whole_complaint_that_cannot_be_searched() {
    let warnings = |files: &[(&str, &str, &str)]| {
        let mut claim = format!(
            "From: vera@rights.example\nDate: Sun, 08 Feb 2026 12:00:00 +0000\n\
             Subject: DMCA notice of copyright infringement\nContent-Type: multipart/mixed; boundary=b\n\n\
             --b\n\nThe host {ACME_IP} infringes our copyright in the film Tidewater.\n"
        );
        for (media_type, name, base64) in files {
            claim += &format!(
                "--b\nContent-Type: {media_type}\nContent-Disposition: attachment; filename=\"{name}\"\n\
                 Content-Transfer-Encoding: base64\n\n{base64}\n"
            );
        }
        let bench = Bench::new();
        bench.deliver("new/m", claim + "--b--\n");
        let checks = bench.reviewed(&bench.forward("")).remove(0).checks;
        Vec::from_iter(checks.into_iter().map(|check| check.message)).join("\n")
    };
    let (pdf, words, bolt_in_utf16) = ("JVBERi0xLjcK", "QSBmaWxtCg==", "//5CAG8AbAB0AAoA");
    let all = warnings(&[
        ("application/pdf", "claim.pdf", pdf),
        ("text/plain", "works.txt", words),
        ("application/octet-stream", "screen.png", "iVBORw0KGgoAAAAN"),
        ("application/x-msdownload", "viewer.exe", "TVqQAAMA"),
    ]);
    assert!(
        all.contains("read 2 files first: claim.pdf, screen.png"),
        "{all}"
    );
    let only_text = warnings(&[("text/plain", "works.txt", words)]);
    assert!(only_text.contains("goes whole") && !only_text.contains("searched"));
    for naming_bolt in [
        ("application/pdf", "Claim against Bolt.pdf", pdf),
        ("text/plain", "hosts.txt", bolt_in_utf16),
    ] {
        assert!(
            warnings(&[naming_bolt]).starts_with("Only the facts go"),
            "{naming_bolt:?}"
        );
    }
}

#[test]
fn a_sample_shows_another_server_of_the_customer_only_if_its_name_and_its_address_are_theirs() {
    let acme = Customer {
        name: "Acme".into(),
        networks: vec!["192.0.2.0/28".parse().unwrap()],
        domains: vec!["acme.example".into()],
        contact: Some(ACME_CONTACT.into()),
        ..Customer::default()
    };
    for (name, ip, is_shown) in [
        ("out.acme.example", "192.0.2.10", true),
        ("out.acme.example", STRANGER_IP, false),
        ("mx.tenant.example", "192.0.2.10", false),
    ] {
        let mut bench = Bench::new();
        Arc::get_mut(&mut bench.config).unwrap().index.owners =
            Owners::new(&Customer::default(), vec![acme.clone()], None);
        let peer = format!("(out.acme.example [{ACME_IP}])");
        bench.deliver(
            "new/m",
            about_acme(9).replace(&peer, &format!("({name} [{ip}])")),
        );
        let text = bench.text_of(&bench.forward(""));
        assert!(text.contains("received: from"), "{text}");
        assert_eq!(text.contains(ip), is_shown, "{text}");
    }
}
