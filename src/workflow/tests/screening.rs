//! Secrets that are planted anywhere in complaints and in confidential mail reach no customer, by any route.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use jiff::Timestamp;
use proptest::{collection::vec, prelude::*};

use super::{bench::Bench, customer_mail::decoded};
use crate::{
    compose::Draft,
    index::tests::mail::{ACME_IP, BOLT_IP},
    report::samples::seeded,
    workflow::cases::{casework::Casework, notifying},
};

/// The words of one complaint that must stay with the desk.
#[derive(Clone, Debug)]
struct Secrets {
    given_name: String,
    surname: String,
    login: String,
    domain: String,
    /// It stands only in the complainant's own words, or in a file.
    remark: String,
    phone: String,
}

impl Secrets {
    fn all(&self) -> Vec<String> {
        let address = format!("{}@{}.example", self.login, self.domain);
        let mut all = vec![URL_SAFE_NO_PAD.encode(address)];
        all.extend(
            [
                &self.given_name,
                &self.surname,
                &self.login,
                &self.domain,
                &self.remark,
                &self.phone,
            ]
            .map(String::clone),
        );
        all
    }
}

fn secrets() -> impl Strategy<Value = Secrets> {
    let words = (
        "Q[aeiou]x[a-z]{4}",
        "Z[aeiou]q[a-z]{5}",
        "jx[a-z]{4}[0-9]{2}",
        "vq[a-z]{5}",
        "wx[a-z]{8}",
    );
    (words, "555 01[0-9]{2}").prop_map(|((given_name, surname, login, domain, remark), phone)| {
        Secrets {
            given_name,
            surname,
            login,
            domain,
            remark,
            phone,
        }
    })
}

const SHAPES: usize = 6;
const CONFIDENTIAL_WORDS: [&str; 4] = [
    "TLP:RED",
    "Do not notify the subscriber.",
    "The site has child sexual abuse material.",
    "Under this preservation order, keep the records. Detective Unit, City Police",
];

/// A complaint about `ip` in one of the shapes. `opening` is the first thing that its writer says.
fn complaint(shape: usize, ip: &str, opening: &str, secrets: &Secrets) -> String {
    let Secrets {
        given_name,
        surname,
        login,
        domain,
        remark,
        phone,
    } = secrets;
    let now = Timestamp::now().strftime("%a, %d %b %Y %H:%M:%S +0000");
    let address = format!("{login}@{domain}.example");
    let encoded = URL_SAFE_NO_PAD.encode(&address);
    let spam = format!(
        "Delivered-To: {address}\nReceived: from out.shop.example ([{ip}]) by mx.{domain}.example for <{address}>; {now}\n\
         From: news@shop.example\nTo: {address}\nSubject: {given_name}, a sale\nList-Unsubscribe: <https://shop.example/u/{encoded}>\n\
         Content-Type: multipart/mixed; boundary=s\n\n--s\n\nDear {given_name} {surname},\n\
         https://shop.example/p?n={surname}&e={login}%40{domain}.example\n\
         --s\nContent-Type: application/pdf; name={surname}.pdf\n\n{remark}\n--s--\n"
    );
    let words = format!(
        "{opening}\n\nYour host {ip} sends spam. Stop it: {remark}.\n\n{given_name} {surname}\nPhone +1 202 {phone}\n"
    );
    let header = format!(
        "From: {given_name} {surname} <{address}>\nTo: abuse@desk.example\nDate: {now}\nX-Badge: {remark}\n"
    );
    let mixed = |kind: &str, parts: &str| {
        format!(
            "{header}Subject: Spam {remark}\nContent-Type: {kind}; boundary=c\n\n--c\n\n{words}{parts}\n--c--\n"
        )
    };
    let attached = format!("--c\nContent-Type: message/rfc822\n\n{spam}");
    match shape {
        0 => mixed("multipart/mixed", &attached),
        1 => mixed(
            "multipart/report; report-type=feedback-report",
            &format!(
                "--c\nContent-Type: message/feedback-report\n\nFeedback-Type: abuse\nSource-IP: {ip}\nX-Note: {remark}\n\n{attached}"
            ),
        ),
        2 => format!(
            "{header}Subject: Fwd: a sale\n\n{words}\n---------- Forwarded message ---------\n{spam}\n-- \n{remark}\n"
        ),
        3 => format!(
            "{header}Subject: Abuse report: spam from {ip}, {remark}\n\n{words}\n\
             Mar  2 10:00:00 {domain} postfix/smtpd[1]: reject: RCPT from unknown[{ip}]: from=<news@shop.example> to=<{address}>\n"
        ),
        4 => mixed(
            "multipart/mixed",
            &format!(
                "--c\nContent-Type: text/csv; name=spam.csv\n\ntimestamp,src_ip,dst_hostname,comment\n{},{ip},{domain}.example,{remark}",
                Timestamp::now()
            ),
        ),
        _ => {
            let xarf = serde_json::json!({
                "Version": "2",
                "ReporterInfo": {"ReporterOrgEmail": address, "ReporterContactName": surname, "ReporterContactPhone": phone},
                "Report": {
                    "ReportClass": "Activity", "ReportType": "Spam", "SourceIp": ip, "Date": Timestamp::now(),
                    "ReporterNotes": remark, "Samples": [{"ContentType": "message/rfc822", "Payload": spam}],
                },
            });
            mixed(
                "multipart/mixed",
                &format!("--c\nContent-Type: application/json\n\n{xarf}"),
            )
        }
    }
}

/// A batch of forwards, the notices of a group, a batch of all cases, and each case alone as a rule drafts it.
fn drafts_by_every_route(bench: &Bench) -> Vec<Draft> {
    let opened = bench.load();
    let casework = Casework {
        table: &opened.table,
        desk: &bench.desk,
        config: &bench.config,
    };
    let cases: Vec<_> =
        casework.with_planner(|planner| planner.cases.iter().map(|(case, _)| case.id).collect());
    let mut drafts = vec![
        bench.try_forwards().unwrap(),
        bench.try_notices().unwrap(),
        notifying::draft_for_cases(casework, &cases).unwrap(),
    ];
    drafts.extend(
        cases
            .iter()
            .filter_map(|&id| notifying::draft(casework, id, "").ok()),
    );
    drafts
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn no_planted_secret_is_in_any_mail_to_a_customer(
        ordinary in vec((0..SHAPES, secrets()), 2..4),
        confidential in vec((0..SHAPES, 0..CONFIDENTIAL_WORDS.len(), secrets()), 1..3),
    ) {
        let bench = Bench::new();
        // Only confidential mail is about Bolt, who must hear nothing at all.
        let mut forbidden = vec![BOLT_IP.to_owned(), "bolt".to_owned(), "a raid".to_owned()];
        for (number, (shape, secrets)) in ordinary.iter().enumerate() {
            bench.deliver(&format!("new/o{number}"), complaint(*shape, ACME_IP, "Hello.", secrets));
            forbidden.extend(secrets.all());
        }
        for (number, (shape, words, secrets)) in confidential.iter().enumerate() {
            for ip in [ACME_IP, BOLT_IP] {
                let mail = complaint(*shape, ip, CONFIDENTIAL_WORDS[*words], secrets).replace("a sale", "a raid");
                bench.deliver(&format!("new/c{number}-{ip}"), mail);
            }
            forbidden.extend(secrets.all());
        }
        for draft in drafts_by_every_route(&bench) {
            let mut rows = 0;
            for ready in bench.reviewed(&draft) {
                let text = decoded(&ready.composed.bytes);
                prop_assert!(text.contains(ACME_IP), "{text}");
                for secret in &forbidden {
                    prop_assert!(!text.contains(&secret.to_lowercase()), "{secret} is in:\n{text}");
                }
                let mail = mail_parser::MessageParser::new().parse(&ready.composed.bytes).unwrap();
                rows += String::from_utf8_lossy(mail.attachment(0).unwrap().contents()).lines().count() - 1;
            }
            prop_assert!((1..=ordinary.len()).contains(&rows), "{rows} events");
        }
    }
}
