use std::{collections::BTreeMap, fs, path::Path};

use super::phrases;
use crate::report::{
    Category, Correction, Ground, Options, Report, infer::vocabulary::lexicon::assert_well_formed,
    samples,
};

const PERSON: &str = "Kim Writer <kim@writer.example>";

fn letter(from: &str, subject: &str, body: &str) -> Report {
    samples::read(format!(
        "From: {from}\nTo: abuse@desk.example\nSubject: {subject}\n\
         Content-Type: text/plain; charset=utf-8\n\n{body}\n"
    ))
}

fn ground(report: &Report) -> Option<Ground> {
    report.confidential_ground()
}

#[track_caller]
fn assert_all(expected: Option<Ground>, bodies: &[&str]) {
    for body in bodies {
        let report = letter(PERSON, "About 192.0.2.7", body);
        assert_eq!(ground(&report), expected, "{body}");
    }
}

#[test]
fn the_word_lists_are_well_formed() {
    assert_well_formed::<phrases::ChildSafety>(phrases::CHILD_SAFETY_WORDS);
    assert_well_formed::<phrases::Authority>(phrases::AUTHORITY_WORDS);
    assert_well_formed::<phrases::Secrecy>(phrases::SECRECY_WORDS);
}

#[test]
fn a_polite_wish_for_secrecy_counts() {
    assert_all(
        Some(Ground::Asked),
        &[
            "We would be grateful if the account holder were not made aware of this.",
            "Bitte sehen Sie vorerst davon ab, Ihren Kunden zu benachrichtigen.",
            "Let us keep this between ourselves until Monday.",
            "They will move the kit as soon as they get wind of it.",
            "Das sollte vorerst unter uns bleiben.",
            "Merci que cela reste entre nous.",
            "We suspect the account holder. Please do not tell him yet.",
            "Votre client est en cause. Ne lui dites rien.",
        ],
    );
}

#[test]
fn a_comment_among_the_fields_of_a_report_counts() {
    let report = samples::read(
        "Content-Type: multipart/report; report-type=feedback-report; boundary=b\n\n--b\n\nA report.\n--b\n\
         Content-Type: message/feedback-report\n\nFeedback-Type: abuse\nComment: Do not notify the customer\n--b--\n",
    );
    assert_eq!(ground(&report), Some(Ground::Asked));
}

#[test]
fn the_sexual_abuse_of_children_is_known_in_every_language() {
    assert_all(
        Some(Ground::ChildSafety),
        &[
            "Assessment: CSAI",
            "The page shows child\nsexual abuse material.",
            "It has sexual images of minors.",
            "Dort liegen kinderpornografische Inhalte.",
            "Ce site diffuse des contenus pédopornographiques.",
            "Contiene material de abuso sexual infantil.",
            "Strona zawiera treści seksualne z udziałem małoletnich.",
            "Сайт содержит детскую порнографию.",
            "児童ポルノが掲載されています。",
            "아동 성착취물이 있습니다.",
            "192.0.2.7 serves malware, phishing and CSAM.",
        ],
    );
}

#[test]
fn a_list_of_kinds_of_abuse_is_not_confidential() {
    assert_all(
        None,
        &[
            "It sends spam.\n\nWe report phishing, malware, botnets and CSAM to providers.",
            "It sends spam.\n\nChild sexual abuse material should be reported to your hotline.",
            "It sends pornographic spam. This is a minor matter.",
        ],
    );
}

#[test]
fn child_safety_in_prose_is_illegal_content() {
    let body = "Please remove the CSAM at http://192.0.2.7/a. It was advertised in spam.";
    let report = letter(PERSON, "Abuse report: spam site on 192.0.2.7", body);
    assert_eq!(ground(&report), Some(Ground::ChildSafety));
    assert_eq!(report.events[0].category, Some(Category::IllegalContent));
}

#[test]
fn one_row_makes_a_feed_confidential() {
    let feed = |kind: &str| {
        let rows = format!(
            "timestamp,url,category\n2026-03-01 10:00:00,http://a.example/1,phishing\n\
             2026-03-01 10:00:00,http://b.example/2,malware\n2026-03-01 10:00:00,http://c.example/3,{kind}"
        );
        ground(&letter(PERSON, "Daily abuse report", &rows))
    };
    assert_eq!(feed("csam"), Some(Ground::ChildSafety));
    assert_eq!(feed("phishing"), None);
}

#[test]
fn legal_process_is_known_by_its_writer_or_its_words() {
    let cases = [
        (
            "A. Berg <berg@polizei.example>",
            "Anfrage",
            "Wer nutzte 192.0.2.7?",
        ),
        (
            "Clerk <clerk@courts.example>",
            "Case 12",
            "You are ordered to name the user.",
        ),
        (
            "Office <a@office.gov.example>",
            "Case 12",
            "Send us the subscriber information.",
        ),
        (PERSON, "Subpoena for 192.0.2.7", "See the attached file."),
        (
            PERSON,
            "Case 12",
            "Send the subscriber details.\n\nDetective Kim Writer",
        ),
        (PERSON, "照会", "捜査関係事項照会書を送付します。\n\n警視庁"),
    ];
    for (from, subject, body) in cases {
        let report = letter(from, subject, body);
        assert_eq!(ground(&report), Some(Ground::Authority), "{from}: {body}");
    }
}

#[test]
fn a_threat_of_court_or_police_is_not_legal_process() {
    assert_all(
        None,
        &[
            "Remove the film. Otherwise we will seek a court order and a subpoena from the court.",
            "Preserve your logs. I will go to the police.",
            "The page poses as the police and shows a fake court order.",
        ],
    );
    let cert = letter(
        "CERT <cert@cert.gov.example>",
        "Open resolver",
        "192.0.2.7 is open.",
    );
    assert_eq!(ground(&cert), None);
}

#[test]
fn a_request_not_to_tell_the_customer_is_known_in_every_language() {
    assert_all(
        Some(Ground::Asked),
        &[
            "Please do not\nnotify the subscriber.",
            "Do not, for now, contact your customer.",
            "The account holder must not be informed.",
            "This report is not to be forwarded to your customer.",
            "Bitte informieren Sie den Kunden nicht.",
            "Merci de ne pas prévenir votre client.",
            "No informe al titular.",
            "Não notifique o cliente.",
            "Si prega di non avvisare il cliente.",
            "Wij verzoeken u de klant niet te informeren.",
            "Prosimy nie informować klienta.",
            "Просим не уведомлять клиента.",
            "Просимо не повідомляти клієнта.",
            "Lütfen müşteriye bilgi vermeyiniz.",
            "契約者には通知しないでください。",
            "请勿通知客户。",
            "고객에게 알리지 마십시오.",
        ],
    );
}

#[test]
fn other_negations_ask_for_no_secrecy() {
    assert_all(
        None,
        &[
            "Do not pass on my name to your customer.",
            "Do not disclose the trap to the sender.",
            "Your customer spams me. I never contacted them, and I do not know them.",
            "Your customer spams me. Do not pass my address to them.",
            "If you do not notify your customer, we block the network.",
            "Do not reply to this mail, contact your customer.",
            "Do not hesitate to contact our customer service.",
            "Please inform your customer without delay.",
            "If you are not the intended recipient, do not disclose this mail and notify the sender.",
        ],
    );
}

#[test]
fn only_red_and_strict_amber_keep_a_mail_from_customers() {
    assert_all(
        Some(Ground::Asked),
        &[
            "TLP:RED",
            "[tlp: amber+strict]",
            "TLP:AMBER-STRICT applies.",
        ],
    );
    assert_all(
        None,
        &[
            "TLP:AMBER",
            "TLP:GREEN\n\nTLP:RED is for you alone, TLP:AMBER for clients too.",
            "The TLP reduces sharing.",
        ],
    );
    let marked = samples::read("From: a@cert.example\nX-TLP: RED\n\nHello\n");
    assert_eq!(ground(&marked), Some(Ground::Asked));
}

fn forward_of_subpoena(from: &str) -> Report {
    samples::read(format!(
        "From: {from}\nTo: abuse@desk.example\nSubject: Fwd: spam\nContent-Type: multipart/mixed; boundary=b\n\n\
         --b\n\nThis is spam.\n--b\nContent-Type: message/rfc822\n\n\
         Received: from a.example (a.example [192.0.2.7]) by mx.writer.example; Tue, 10 Mar 2026 12:00:00 +0000\n\
         From: Police <a@police.example>\nTo: {from}\nSubject: Subpoena\n\nTLP:RED\n--b--\n"
    ))
}

#[test]
fn the_reported_mail_has_no_say_unless_a_colleague_passes_it_on() {
    assert_eq!(ground(&forward_of_subpoena(PERSON)), None);
    let passed_on = forward_of_subpoena("sales@desk.example");
    assert_eq!(ground(&passed_on), Some(Ground::Authority));
}

#[test]
fn a_correction_sets_and_lifts_the_mark_and_makes_no_complaint() {
    let corrected = |body: &str, confidential: bool| {
        let mut report = letter(PERSON, "Hello", body);
        let correction = Correction {
            confidential: Some(confidential),
            ..Correction::default()
        };
        report.correct(&correction, &Options::default());
        assert!(!report.is_complaint());
        ground(&report)
    };
    assert_eq!(corrected("Hello", true), Some(Ground::Analyst));
    assert_eq!(corrected("TLP:RED", true), Some(Ground::Asked));
    assert_eq!(corrected("TLP:RED", false), None);
}

/// The samples and their labels are model-written.
#[test]
fn no_confidential_sample_is_missed() {
    // A charity's motto and a police force's own spam complaint. Each costs an analyst one reason.
    const MARKED_IN_ERROR: [&str; 2] = ["40.eml", "41.eml"];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/confidential");
    let labels: BTreeMap<String, Option<Ground>> =
        serde_json::from_slice(&fs::read(folder.join("labels.json")).unwrap()).unwrap();
    let mut differing = Vec::new();
    for (name, label) in labels {
        if ground(&samples::read(fs::read(folder.join(&name)).unwrap())) != label {
            differing.push(name);
        }
    }
    assert_eq!(differing, MARKED_IN_ERROR);
}
