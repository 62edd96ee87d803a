//! A composed report reads back as it was drafted, with our reader and with mail-auth's.

use std::net::IpAddr;

use proptest::prelude::*;

use super::support::{assert_has, description_of, draft, sent, set_field, try_build};
use crate::{
    compose::{Draft, Error, Purpose},
    report::{
        fields::{COMPOSABLE, EDITABLE},
        samples::{REPORT, SPAM, codes, damaged, edited, read, seeded},
    },
};

fn report_of_type(feedback_type: &str) -> Draft {
    Draft {
        feedback_type: feedback_type.into(),
        ..draft(SPAM)
    }
}

#[test]
fn all_seven_types_read_back_clean() {
    for kind in COMPOSABLE {
        let report = sent(&report_of_type(kind.name));
        let expected_warnings: &[&str] = match kind.name {
            "not-spam" => &["lone-not-spam"],
            _ if kind.registered => &[],
            _ => &["draft-type"],
        };
        assert_eq!(codes(&report), expected_warnings, "{}", kind.name);
        assert_eq!(
            report.original.as_ref().unwrap().raw,
            SPAM.replace('\n', "\r\n")
        );
        assert_eq!(report.facts.subject.as_deref(), Some("FW: Last chance"));
        assert_eq!(
            report.message.headers.message_id().as_deref(),
            Some("id1@desk.example")
        );
        // The two types that are not registered are the opt-outs.
        assert_eq!(
            report.facts.removal_recipients.len(),
            usize::from(!kind.registered)
        );
        assert_eq!(report.facts.derived, []);
        assert_has(
            &description_of(&report),
            &[
                "192.0.2.17",
                "08:51:00",
                "Last chance",
                "no further reports",
            ],
        );
    }
}

#[test]
fn mail_auth_agrees_on_each_registered_type() {
    for kind in COMPOSABLE.iter().filter(|kind| kind.registered) {
        let message = try_build(&report_of_type(kind.name)).unwrap().bytes;
        let ours = read(&message).facts;
        let theirs = mail_auth::report::Feedback::parse_rfc5322(&message).unwrap();
        assert_eq!(
            format!("{:?}", theirs.feedback_type()).to_lowercase(),
            kind.name.replace('-', "")
        );
        assert_eq!(theirs.source_ip(), ours.source_ip);
        assert_eq!(
            theirs.arrival_date(),
            ours.arrival_date.map(|date| date.as_second())
        );
        assert_eq!(theirs.original_mail_from(), Some("<bounce@shop.example>"));
        assert_eq!(theirs.reported_uri(), ["https://shop.example/sale"]);
    }
}

#[test]
fn a_line_break_in_a_typed_value_is_refused() {
    let two_lines = "x@a.example\r\nBcc: spy@evil.example";
    let in_to = Draft {
        to: two_lines.into(),
        ..draft(SPAM)
    };
    assert!(try_build(&in_to).is_err());
    let in_from = Draft {
        from: format!("{two_lines} <a@desk.example>"),
        ..draft(SPAM)
    };
    assert!(try_build(&in_from).is_err());
    for field in EDITABLE {
        let mut in_field = report_of_type("opt-out");
        set_field(&mut in_field, field.name, &two_lines.replace('\r', ""));
        let refusal = try_build(&in_field);
        assert!(matches!(refusal, Err(Error::Value { field: name, .. }) if name == field.name));
    }
}

#[test]
fn a_line_break_in_the_subject_or_the_note_adds_no_field() {
    let subject = "=?utf-8?Q?a=0D=0ABcc:_spy@evil.example?=";
    let report = sent(&Draft {
        note: "\r\n.\r\n{facts}\nFeedback-Type: virus".into(),
        ..draft(edited(SPAM, &[("Last chance", subject)]))
    });
    assert!(!report.message.headers.has("Bcc"));
    assert_eq!(report.message.parts.len(), 3);
    assert_eq!(report.facts.feedback_type.as_deref(), Some("abuse"));
}

#[test]
fn an_international_sender_reads_back_without_a_warning() {
    let report = sent(&draft(edited(SPAM, &[("bounce@shop", "bounce@bücher")])));
    assert_eq!(
        report.facts.mail_from.as_deref(),
        Some("bounce@xn--bcher-kva.example")
    );
    assert!(!codes(&report).contains(&"mail-from-contradicted"));
}

#[test]
fn a_reply_is_threaded() {
    let reply = sent(&Draft {
        purpose: Purpose::Reply,
        ..draft(REPORT)
    });
    let headers = &reply.message.headers;
    assert_eq!(headers.get("In-Reply-To"), Some("<r1@mail.example>"));
    assert_eq!(headers.get("Subject"), Some("Re: FW: Last chance"));
}

fn specified_ip() -> impl Strategy<Value = IpAddr> {
    any::<IpAddr>().prop_filter("0.0.0.0 is refused", |ip| {
        !ip.to_canonical().is_unspecified()
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_report_reads_back_to_its_draft(
        kind in 0..COMPOSABLE.len(),
        ip in specified_ip(),
        port in 1..=u16::MAX,
        incidents in 1..=u32::MAX,
        recipients in prop::collection::vec("[a-z]{1,8}@[a-z]{1,8}\\.example", 1..4),
        note in "[!-~é][ -~é\n]{0,1200}[!-~]",
        subject in "[a-zé日]{1,40}( [a-zé]{1,40}){0,30}",
    ) {
        let mut draft = draft(edited(SPAM, &[("Last chance", &subject)]));
        draft.feedback_type = COMPOSABLE[kind].name.into();
        draft.note = note;
        set_field(&mut draft, "Source-IP", &ip.to_string());
        set_field(&mut draft, "Source-Port", &port.to_string());
        set_field(&mut draft, "Incidents", &incidents.to_string());
        set_field(&mut draft, "Original-Rcpt-To", &recipients.join(", "));

        let report = sent(&draft);
        prop_assert_eq!(report.facts.feedback_type, Some(draft.feedback_type));
        prop_assert_eq!(report.facts.source_ip, Some(ip.to_canonical()));
        prop_assert_eq!(report.facts.source_port, Some(port));
        prop_assert_eq!(report.facts.incidents, Some(incidents));
        prop_assert_eq!(report.facts.recipients, recipients);
        prop_assert_eq!(report.facts.subject, Some(format!("FW: {subject}")));
        let description = report.description.unwrap().text().replace('\r', "");
        prop_assert!(description.contains(&draft.note));
    }

    #[test]
    fn any_original_gives_a_valid_message_or_a_refusal(mode in any::<u8>(), original in damaged()) {
        crate::fuzzing::compose(&[&[mode], original.as_slice()].concat());
    }
}
