//! Drafts to messages, read back by our reader and by mail-auth's.

mod forwards;
mod names;
mod recipients;
mod remaining;
mod uris;

use std::collections::BTreeMap;

use base64::{Engine, engine::general_purpose::STANDARD};
use proptest::prelude::*;

use super::{
    checks::{DeskFacts, EarlierReport, Level},
    *,
};
use crate::report::{
    Options, Report,
    content::Content,
    fields::COMPOSABLE,
    mime::Entity,
    samples::{REPORT, SPAM, codes, damaged, edited, now, read, seeded},
};

fn draft(original: impl AsRef<[u8]>) -> Draft {
    let items = vec![Item::about(
        original.as_ref().to_vec().into(),
        &read(&original).message,
        &Options::default(),
    )];
    Draft {
        feedback_type: "abuse".into(),
        from: "Desk <abuse@desk.example>".into(),
        to: "abuse@isp.example".into(),
        items,
        ..Draft::default()
    }
}

fn try_build(draft: &Draft) -> Result<(Composed, Report), Error> {
    build(
        draft,
        &Settings {
            templates: &BTreeMap::new(),
            redaction_key: b"key",
            now: now(),
            id: "id1",
        },
    )
}

fn sent(draft: &Draft) -> Report {
    read(try_build(draft).unwrap().0.bytes)
}

/// Every header value and decoded body of a message, at any depth.
fn decoded(entity: &Entity) -> String {
    let header: String = entity
        .headers
        .iter()
        .map(|(_, value)| crate::report::headers::decode_words(value) + "\n")
        .collect();
    let children: String = entity
        .parts
        .iter()
        .chain(&entity.enclosed)
        .map(|child| decoded(child))
        .collect();
    format!(
        "{header}{children}{}",
        if children.is_empty() {
            entity.text()
        } else {
            String::new()
        }
    )
}

#[test]
fn all_seven_types_read_back_clean_and_mail_auth_agrees() {
    for kind in COMPOSABLE {
        let composed = try_build(&Draft {
            feedback_type: kind.name.into(),
            ..draft(SPAM)
        })
        .unwrap()
        .0;
        let report = read(&composed.bytes);
        let expected: &[&str] = match kind.name {
            "not-spam" => &["lone-not-spam"],
            _ if kind.registered => &[],
            _ => &["draft-type"],
        };
        assert_eq!(codes(&report), expected, "{}", kind.name);
        assert_eq!(
            report.original.as_ref().unwrap().raw,
            SPAM.replace('\n', "\r\n")
        );
        assert_eq!(report.facts.subject.as_deref(), Some("FW: Last chance"));
        assert_eq!(
            report.message.headers.message_id().as_deref(),
            Some("id1@desk.example")
        );
        assert_eq!(
            report.facts.removal_recipients.len(),
            usize::from(!kind.registered)
        );
        assert_eq!(report.facts.derived, []);
        let description = Content::of(report.description.as_ref().unwrap()).text;
        assert!(
            [
                "192.0.2.17",
                "08:51:00",
                "Last chance",
                "no further reports"
            ]
            .iter()
            .all(|fact| description.contains(fact)),
            "{description}"
        );
        if kind.registered {
            let theirs = mail_auth::report::Feedback::parse_rfc5322(&composed.bytes).unwrap();
            assert_eq!(
                format!("{:?}", theirs.feedback_type()).to_lowercase(),
                kind.name.replace('-', "")
            );
            assert_eq!(theirs.source_ip(), report.facts.source_ip);
            assert_eq!(
                theirs.arrival_date(),
                report.facts.arrival_date.map(|date| date.as_second())
            );
            assert_eq!(theirs.original_mail_from(), Some("<bounce@shop.example>"));
            assert_eq!(theirs.reported_uri(), ["https://shop.example/sale"]);
        }
    }
}

#[test]
fn line_breaks_add_no_header_field_or_recipient() {
    let attack = "x@a.example\r\nBcc: spy@evil.example";
    assert!(
        try_build(&Draft {
            to: attack.into(),
            ..draft(SPAM)
        })
        .is_err()
    );
    assert!(
        try_build(&Draft {
            from: format!("{attack} <a@desk.example>"),
            ..draft(SPAM)
        })
        .is_err()
    );
    for field in crate::report::fields::EDITABLE {
        let mut hostile = Draft {
            feedback_type: "opt-out".into(),
            ..draft(SPAM)
        };
        hostile.items[0]
            .fields
            .insert(field.name.into(), attack.replace('\r', ""));
        assert!(
            matches!(try_build(&hostile), Err(Error::Value { field: name, .. }) if name == field.name)
        );
    }
    let original = edited(
        SPAM,
        &[("Last chance", "=?utf-8?Q?a=0D=0ABcc:_spy@evil.example?=")],
    );
    let report = sent(&Draft {
        note: "\r\n.\r\n{facts}\nFeedback-Type: virus".into(),
        ..draft(original)
    });
    assert!(!report.message.headers.has("Bcc"));
    assert_eq!(
        (
            report.message.parts.len(),
            report.facts.feedback_type.as_deref()
        ),
        (3, Some("abuse"))
    );
}

#[test]
fn awkward_originals_are_made_fit_and_the_change_is_stated() {
    let long = format!("{SPAM}{}\n", "x".repeat(3000));
    let eight_bit = format!("{SPAM}Grüße\n");
    for (original, enclosure) in [
        (&long, Enclosure::Whole),
        (&format!("{SPAM}a\0b\n"), Enclosure::Whole),
        (&eight_bit, Enclosure::SevenBit),
    ] {
        let composed = try_build(&Draft {
            enclosure,
            ..draft(original)
        })
        .unwrap()
        .0;
        let report = read(&composed.bytes);
        assert!(
            composed.bytes.is_ascii()
                && composed
                    .bytes
                    .split(|&byte| byte == b'\n')
                    .all(|line| line.len() < 1000)
        );
        assert_eq!(
            report.original.unwrap().text().replace('\r', ""),
            read(original).message.text()
        );
        assert!(
            Content::of(&report.description.unwrap())
                .text
                .contains("We re-encoded 1 part")
        );
    }
    assert_eq!(
        sent(&draft(&eight_bit)).original.unwrap().raw,
        eight_bit.replace('\n', "\r\n")
    );

    let global = edited(SPAM, &[("Last chance", "Grüße")]);
    assert_eq!(
        sent(&draft(&global)).message.parts[2].media_type,
        "message/rfc822"
    );
    assert!(matches!(
        try_build(&Draft {
            enclosure: Enclosure::SevenBit,
            ..draft(&global)
        }),
        Err(Error::Unsendable(_))
    ));
    let headers_only = sent(&Draft {
        enclosure: Enclosure::HeadersOnly,
        ..draft(&global)
    });
    assert!(
        headers_only.message.raw.is_ascii()
            && headers_only.original.as_ref().unwrap().body.is_empty()
    );
    assert_eq!(
        headers_only.facts.original_subject.as_deref(),
        Some("Grüße")
    );
}

#[test]
fn a_token_depends_on_the_key_and_the_address_alone() {
    let token = |original: &str, key: &[u8]| {
        build(
            &Draft {
                redact: true,
                ..draft(original)
            },
            &Settings {
                templates: &BTreeMap::new(),
                redaction_key: key,
                now: now(),
                id: "1",
            },
        )
        .unwrap()
        .0
        .tokens
    };
    assert_eq!(
        token(SPAM, b"a"),
        token(
            &SPAM
                .replace("alice.wong", "Alice.Wong")
                .replace("Last", "First"),
            b"a"
        )
    );
    assert_ne!(token(SPAM, b"a"), token(SPAM, b"b"));
    assert_ne!(
        token(SPAM, b"a"),
        token(&SPAM.replace("alice", "alina"), b"a")
    );
}

#[test]
fn redaction_leaves_the_sender_and_other_people_alone() {
    let original = format!("{SPAM}Ask malice.wong@mail.example.\n");
    let report = sent(&Draft {
        redact: true,
        ..draft(original)
    });
    let text = decoded(&report.message);
    assert!(
        [
            "Shop <news@shop.example>",
            "malice.wong@mail.example",
            "192.0.2.17"
        ]
        .iter()
        .all(|kept| text.contains(kept)),
        "{text}"
    );
    assert_eq!(codes(&report), ["redacted-address"]);
}

#[test]
fn redaction_finds_a_name_in_its_usual_forms_and_spares_markup_and_paths() {
    let encoded = STANDARD
        .encode("xstyle@mail.example")
        .replace('=', "")
        .replacen("eHN0", "IHN0", 1);
    let body = format!(
        "Dear Ms Wong, ALICE&nbsp;WONG <style>we will</style> http://style-login.example/style/ http://a.example/{encoded}/next/page.html"
    );
    let original = edited(
        SPAM,
        &[
            ("Alice Wong <", "\"Wong, Alice Will\" <"),
            ("Buy now", &body),
            ("Date:", "X-Rcpt-To: style@mail.example\nDate:"),
        ],
    );
    let text = sent(&Draft {
        redact: true,
        ..draft(original)
    })
    .original
    .unwrap()
    .text();
    assert!(
        !text.to_lowercase().contains("wong") && !text.contains(&encoded),
        "{text}"
    );
    assert!(
        [
            "<style>we will</style>",
            "style-login.example/style/",
            "/next/page.html"
        ]
        .iter()
        .all(|kept| text.contains(kept)),
        "{text}"
    );
    assert!(
        !decoded(
            &sent(&Draft {
                redact: true,
                ..draft(REPORT)
            })
            .message
        )
        .to_lowercase()
        .contains("alice")
    );
}

#[test]
fn redaction_finds_an_accented_name_however_it_is_escaped() {
    for spelling in [
        "Zoë Perić",
        "Zo&euml;&nbsp;Peri&cacute;",
        "Zo&#235; Peri&#x107;",
        r"Zo\u00eb Peri\u0107",
        "Zo%C3%AB%20Peri%C4%87",
    ] {
        let body = format!("Dear {spelling}, caf&eacute; &unknown; &é;");
        let original = edited(
            SPAM,
            &[
                ("Alice Wong <", "=?utf-8?Q?Zo=C3=AB_Peri=C4=87?= <"),
                ("Buy now", &body),
            ],
        );
        let text = sent(&Draft {
            redact: true,
            ..draft(original)
        })
        .original
        .unwrap()
        .text();
        assert!(
            text.starts_with("Dear [name removed], caf&eacute; &unknown; &é;"),
            "{spelling}: {text}"
        );
    }
}

#[test]
fn redaction_leaves_every_field_of_the_report_valid() {
    for other in [
        "alice.wong.mail@b.example",
        "bounce.shop@b.example",
        "opt-out@b.example",
        "arfdesk.0@b.example",
    ] {
        let original = edited(
            SPAM,
            &[
                ("Date:", &format!("Cc: {other}\nDate:")),
                ("/sale", "/Alice%20Wong"),
            ],
        );
        let report = sent(&Draft {
            feedback_type: "opt-out".into(),
            redact: true,
            ..draft(original)
        });
        assert_eq!(
            codes(&report),
            ["draft-type", "redacted-address"],
            "{other}"
        );
        assert_eq!(
            (
                report.facts.feedback_type.as_deref(),
                report.facts.removal_recipients.len()
            ),
            (Some("opt-out"), 1)
        );
        assert!(
            !decoded(&report.message).to_lowercase().contains("alice"),
            "{other}"
        );
    }
}

/// All that can be read in the message that a draft gives, in lower case.
fn readable(draft: &Draft) -> String {
    decoded(&sent(draft).message).to_lowercase()
}

#[track_caller]
fn assert_lacks(text: &str, secrets: &[&str]) {
    for secret in secrets {
        assert!(!text.contains(secret), "{secret} is in:\n{text}");
    }
}

#[track_caller]
fn assert_has(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "{piece} is not in:\n{text}");
    }
}

fn redacted(original: impl AsRef<[u8]>) -> Draft {
    Draft {
        redact: true,
        ..draft(original)
    }
}

fn checks_of(draft: &Draft, desk: &DeskFacts) -> Vec<checks::Check> {
    let (composed, original) = try_build(draft).unwrap();
    checks::run(draft, &composed, &original, desk)
}

fn check_names(draft: &Draft, desk: &DeskFacts) -> Vec<&'static str> {
    checks_of(draft, desk)
        .iter()
        .map(|check| check.name)
        .collect()
}

fn forward(report: &str) -> Draft {
    let mut forward = Draft {
        purpose: Purpose::Forward,
        redact: true,
        ..draft(report)
    };
    forward.items[0]
        .fields
        .retain(|name, _| name == "User-Agent");
    forward
}

#[test]
fn a_forward_hides_the_address_that_a_person_complains_from() {
    let complaint = format!(
        "From: Ali Kat <private@home.example>\nSubject: Fwd: spam\n\nStop this. Ali Kat\n\n{SPAM}"
    );
    let text = decoded(&sent(&forward(&complaint)).message);
    assert!(
        !text.contains("private@") && !text.contains("Kat") && text.contains("news@shop.example"),
        "{text}"
    );
}

#[test]
fn a_forward_of_a_report_that_names_nobody_goes_ahead_and_says_so() {
    let draft = forward(
        "From: fbl@isp.example\nContent-Type: multipart/report; report-type=feedback-report; boundary=b\n\n\
         --b\n\nIt guesses passwords.\n--b\nContent-Type: message/feedback-report\n\n\
         Feedback-Type: abuse\nSource-IP: 192.0.2.17\n--b--\n",
    );
    let (composed, original) = try_build(&draft).unwrap();
    let checks = checks::run(&draft, &composed, &original, &DeskFacts::default());
    assert_eq!(
        checks.iter().map(|check| check.name).collect::<Vec<_>>(),
        ["nothing-redacted", "sender-addresses-remain"]
    );
    assert!(composed.changes.is_empty());
}

#[test]
fn a_mail_sample_in_json_is_redacted_as_a_mail() {
    let body = format!(
        "Content-Transfer-Encoding: base64\n\n{}",
        STANDARD.encode("Dear Alice Wong")
    );
    let mail = edited(SPAM, &[("\nBuy now at https://shop.example/sale", &body)]);
    for (payload, is_encoded) in [(STANDARD.encode(&mail), true), (mail.clone(), false)] {
        let sample = serde_json::json!({"ContentType": "message/rfc822", "Base64Encoded": is_encoded, "Payload": payload});
        let json =
            serde_json::json!({"Report": {"ReportType": "Spam", "Samples": [sample]}}).to_string();
        let report = format!(
            "From: a@isp.example\nContent-Type: application/json\n\n{}\n",
            json.replace('/', "\\/")
        );
        let composed = try_build(&forward(&report)).unwrap().0;
        let text = decoded(&read(composed.bytes).original.unwrap());
        assert!(
            text.contains(&format!("<{}@", composed.tokens[0]))
                && text.contains("Dear [name removed]"),
            "{text}"
        );
        assert!(!text.to_lowercase().contains("wong"), "{text}");
    }
}

#[test]
fn a_soft_break_hides_neither_a_link_nor_an_address() {
    let body = "Content-Type: text/plain; format=flowed; delsp=yes\n\nhttp://a.example/?e=alice.wo \nng@mail.example ";
    let flowed = draft(edited(SPAM, &[("\nBuy now", body)]));
    assert!(
        flowed.items[0]
            .field("Reported-URI")
            .starts_with("http://a.example/?e=alice.wong@mail.example ")
    );
    assert!(
        !decoded(
            &sent(&Draft {
                redact: true,
                ..flowed
            })
            .message
        )
        .contains("alice")
    );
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
fn a_forward_hides_the_complainant_and_a_reply_is_threaded() {
    let report = sent(&forward(REPORT));
    assert!(!decoded(&report.message).to_lowercase().contains("alice"));
    assert_eq!(report.facts.source_ip, read(REPORT).facts.source_ip);
    let headers = &sent(&Draft {
        purpose: Purpose::Reply,
        ..draft(REPORT)
    })
    .message
    .headers;
    assert_eq!(
        [headers.get("In-Reply-To"), headers.get("Subject")],
        [Some("<r1@mail.example>"), Some("Re: FW: Last chance")]
    );
}

#[test]
fn each_pre_send_check_fires_on_its_cause() {
    let names = |draft: &Draft, history: &DeskFacts| {
        let (composed, original) = try_build(draft).unwrap();
        checks::run(draft, &composed, &original, history)
            .iter()
            .map(|check| (check.name, check.level == Level::Block))
            .collect::<Vec<_>>()
    };
    let none = DeskFacts::default();
    assert_eq!(names(&draft(SPAM), &none), []);
    assert_eq!(
        names(
            &draft(SPAM),
            &DeskFacts {
                blocked: vec!["isp.example".into()],
                ..DeskFacts::default()
            }
        ),
        [("do-not-report", true)]
    );
    assert_eq!(
        names(
            &draft(SPAM),
            &DeskFacts {
                earlier_reports: vec![EarlierReport {
                    recipient: "Abuse@isp.example".into(),
                    when: "today".into()
                }],
                ..DeskFacts::default()
            }
        ),
        [("already-reported", false)]
    );
    let forged = |results: &str| Draft {
        to: "abuse@shop.example".into(),
        ..draft(format!("Authentication-Results: mx; {results}\n{SPAM}"))
    };
    assert_eq!(
        names(&forged("spf=softfail smtp.mailfrom=shop.example"), &none),
        [("spf-failed", false)]
    );
    assert_eq!(
        names(
            &forged("spf=softfail smtp.mailfrom=shop.example; dkim=pass header.d=shop.example"),
            &none
        ),
        []
    );
    assert_eq!(
        names(&draft(REPORT), &none),
        [
            ("original-is-report", false),
            ("missing-recommended", false)
        ]
    );
    assert_eq!(
        names(
            &draft(format!("X-Failed-Recipients: a@b.example\n{SPAM}")),
            &none
        ),
        [("original-is-bounce", false)]
    );
    assert_eq!(
        names(
            &Draft {
                feedback_type: "opt-out".into(),
                ..draft(SPAM)
            },
            &none
        ),
        [("unregistered-type", false)]
    );
}

#[test]
fn a_users_template_replaces_ours_but_cannot_drop_the_note() {
    let description = |template: &str| {
        let templates = BTreeMap::from([("abuse".to_owned(), template.to_owned())]);
        let settings = Settings {
            templates: &templates,
            redaction_key: b"",
            now: now(),
            id: "1",
        };
        build(
            &Draft {
                note: "Mine".into(),
                ..draft(SPAM)
            },
            &settings,
        )
        .map(|(composed, _)| Content::of(&read(composed.bytes).description.unwrap()).text)
    };
    assert_eq!(
        description("Spam from {source_ip} {x y}")
            .unwrap()
            .replace('\r', ""),
        "Spam from 192.0.2.17 {x y}\n\nMine"
    );
    assert!(matches!(
        description("{sourceip}"),
        Err(Error::Template { .. })
    ));
}

/// The ways in which a sender writes an address into a message.
fn spellings(local: &str) -> Vec<String> {
    let address = format!("{local}@mail.example");
    vec![
        address.to_uppercase(),
        format!("bounce-{local}=mail.example@shop.example"),
        format!("https://shop.example/u?e={local}%40mail.example"),
        format!("https://shop.example/r?u=x%3Fe%3D{local}%2540mail.example"),
        address.bytes().map(|byte| format!("%{byte:02x}")).collect(),
        address.bytes().map(|byte| format!("&#{byte};")).collect(),
        format!("https://shop.example/u/{}", STANDARD.encode(&address)),
        format!("SRS0=ab=cd=mail.example={local}@relay.example"),
        format!("https://guard.example/u-3D{local}-40mail.example"),
        format!("{}\n {}", &address[..3], &address[3..]),
        crate::text::hex(address.as_bytes()),
        address,
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_redacted_address_is_in_no_decoded_part(local in "zq[a-z]{2,6}([._+-][a-z0-9]{1,6})?", way in 0..12_usize, encoding in 0..4_usize, pad in 0..90_usize) {
        let spelled = &spellings(&local)[way];
        let body = format!("<p>{} Dear Quentin Zhuang, <a href=\"{spelled}\">{spelled}</a></p>\n", "x".repeat(pad));
        let (label, body) = match encoding {
            0 => ("utf-8\nContent-Transfer-Encoding: 8bit", body),
            1 => ("utf-8\nContent-Transfer-Encoding: quoted-printable", quoted_printable::encode_to_str(body)),
            2 => ("utf-8\nContent-Transfer-Encoding: base64", STANDARD.encode(body)),
            _ => ("utf-16le\nContent-Transfer-Encoding: base64", STANDARD.encode(body.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())),
        };
        let subject = STANDARD.encode(format!("For {local}@mail.example"));
        let original = format!(
            "Return-Path: <b-{local}=mail.example@shop.example>\nDelivered-To: {local}@mail.example\nReceived: from a (a [192.0.2.1]) by b for <{local}@mail.example>; 3 Mar 2026 08:00 +0000\n\
             From: news@shop.example\nTo: \"Quentin Zhuang\" <{local}@mail.example>\nCc: {local}@mail.example (Quentin Zhuang)\nSubject: =?utf-8?B?{subject}?=\n\
             List-Unsubscribe: <{spelled}>\nContent-Type: multipart/mixed; boundary=i\n\n--i\nContent-Type: text/html; charset={label}\n\n{body}\n--i--\n"
        );
        let report = sent(&Draft { redact: true, note: format!("From {local}@mail.example"), ..draft(original) });
        let text = decoded(&report.message).to_lowercase();
        for secret in [&local, &spelled.to_lowercase(), "zhuang"] {
            prop_assert!(!text.contains(secret), "{secret} is in {text}");
        }
        let original = report.original.unwrap();
        prop_assert!(original.flaw.is_none() && Content::of(&original).text.contains("Dear [name removed]"));
    }

    #[test]
    fn a_report_reads_back_to_its_draft(
        kind in 0..COMPOSABLE.len(), ip in any::<std::net::IpAddr>().prop_filter("0.0.0.0 is refused", |ip| !ip.to_canonical().is_unspecified()), port in 1..=u16::MAX, incidents in 1..=u32::MAX,
        recipients in prop::collection::vec("[a-z]{1,8}@[a-z]{1,8}\\.example", 1..4), note in "[!-~é][ -~é\n]{0,1200}[!-~]", subject in "[a-zé日]{1,40}( [a-zé]{1,40}){0,30}",
    ) {
        let mut draft = Draft { feedback_type: COMPOSABLE[kind].name.into(), note, ..draft(edited(SPAM, &[("Last chance", &subject)])) };
        let typed = [("Source-IP", ip.to_string()), ("Source-Port", port.to_string()), ("Incidents", incidents.to_string()), ("Original-Rcpt-To", recipients.join(", "))];
        draft.items[0].fields.extend(typed.map(|(name, value)| (name.to_owned(), value)));
        let report = sent(&draft);
        let facts = &report.facts;
        prop_assert_eq!((facts.feedback_type.as_ref(), facts.source_ip, facts.source_port), (Some(&draft.feedback_type), Some(ip.to_canonical()), Some(port)));
        prop_assert_eq!((facts.incidents, &facts.recipients, facts.subject.clone()), (Some(incidents), &recipients, Some(format!("FW: {subject}"))));
        prop_assert!(report.description.unwrap().text().replace('\r', "").contains(&draft.note));
    }

    #[test]
    fn any_original_gives_a_valid_message_or_a_refusal(mode in any::<u8>(), original in damaged()) {
        crate::fuzzing::compose(&[&[mode], original.as_slice()].concat());
    }
}

#[test]
fn the_description_gives_the_verdicts_in_short() {
    let mut draft = draft(SPAM);
    let results = "mx.mail.example; spf=pass smtp.mailfrom=shop.example; dkim=fail";
    draft.items[0]
        .fields
        .insert("Authentication-Results".into(), results.into());
    let description = Content::of(sent(&draft).description.as_ref().unwrap()).text;
    assert!(
        description
            .lines()
            .any(|line| line == "  Auth:        spf pass, dkim fail"),
        "{description}"
    );
}
