//! A customer's mail is checked against the desk again, at its review and when it leaves.

use std::{fs, sync::Arc};

use jiff::Timestamp;

use super::bench::Bench;
use crate::{
    compose::{Draft, Purpose, checks::Level},
    content_id::ContentId,
    desk::{Act, Change},
    index::{
        owners::{Customer, Owners},
        tests::mail::{ACME_CONTACT, ACME_IP},
    },
    report::Correction,
    workflow::{
        cases::{actions::CaseAction, casework::Casework},
        disclosure::note,
        drafts::{
            composing::About,
            drafting::{self, Start},
        },
        sending::{self, FlushScope},
    },
};

struct Desk {
    bench: Bench,
    mail: String,
}

/// A desk with one complaint about Acme, whose mail ends up in the file `sent`.
fn desk() -> Desk {
    let bench = Bench::sending_with(|root| {
        format!("sh -c 'cat >> {}' sendmail", root.join("sent").display())
    });
    let now = Timestamp::now()
        .checked_sub(jiff::SignedDuration::from_mins(5))
        .unwrap();
    let now = now.strftime("%a, %d %b %Y %H:%M:%S +0000");
    let mail = format!(
        "From: sunflower@home.example\nTo: abuse@desk.example\nDate: {now}\nSubject: SSH brute force from {ACME_IP}\n\n\
         Your host {ACME_IP} attacked our server with SSH login attempts. So does Bolt.\n\n\
         Annika Lindqvist\nStorgatan 4\nPhone 070-174 06 15\n"
    );
    bench.deliver("new/m", &mail);
    Desk { bench, mail }
}

impl Desk {
    fn correct(&mut self, correction: Correction) {
        let act = Act::on_message(
            ContentId::of(self.mail.as_bytes()),
            Change::Corrected { correction },
        );
        self.bench.desk.record(vec![act]).unwrap();
    }

    fn mark_as_confidential(&mut self) {
        self.correct(Correction {
            confidential: Some(true),
            ..Correction::default()
        });
    }

    fn draft_to(&self, purpose: Purpose, to: &str) -> Draft {
        let start = Start::FromMessages {
            purpose,
            targets: self.bench.marked(&self.bench.load(), ""),
            about: About::Message,
        };
        let mut draft = self.bench.open(&start).unwrap();
        draft.items[0].to = to.into();
        draft
    }

    fn give_address_to(&mut self, name: &str, contact: &str) {
        let customer = Customer {
            name: name.into(),
            networks: vec![format!("{ACME_IP}/32").parse().unwrap()],
            contact: Some(contact.into()),
            ..Customer::default()
        };
        let config = Arc::get_mut(&mut self.bench.config).unwrap();
        config.index.owners = Owners::new(&Customer::default(), vec![customer], None);
    }

    fn grave_checks(&self, draft: &Draft) -> Vec<String> {
        let checks = self.bench.reviewed(draft).remove(0).checks.into_iter();
        checks
            .filter(|check| check.level != Level::Routine)
            .map(|check| check.message)
            .collect()
    }
}

#[test]
fn a_change_after_drafting_stops_the_draft_and_the_mail_in_the_outbox() {
    type Happening = fn(&mut Desk);
    let happenings: [(Happening, Option<&str>); 6] = [
        (|_| {}, None),
        (|desk| desk.give_address_to("Acme", ACME_CONTACT), None),
        (
            |desk| {
                desk.correct(Correction {
                    customer: Some("Bolt".into()),
                    ..Correction::default()
                })
            },
            Some("was corrected"),
        ),
        (
            |desk| {
                desk.correct(Correction {
                    confidential: Some(true),
                    ..Correction::default()
                })
            },
            Some("marked as confidential"),
        ),
        (
            |desk| desk.give_address_to("Bolt", "abuse@bolt.example"),
            Some("the customer of"),
        ),
        (
            |desk| desk.give_address_to("Acme", "new@acme.example"),
            Some("the contact of Acme"),
        ),
    ];
    for (happen, reason) in happenings {
        for write in [Bench::try_notices, Bench::try_forwards] {
            let mut desk = desk();
            let draft = write(&desk.bench).unwrap();
            let messages = desk.bench.reviewed(&draft);
            drafting::queue_all(&desk.bench.config, "draft", &messages, None).unwrap();
            happen(&mut desk);

            let bench = &desk.bench;
            assert_eq!(
                bench.reviewed(&draft)[0].is_blocked(),
                reason.is_some(),
                "{reason:?}"
            );
            sending::flush(&bench.config, &bench.desk, FlushScope::All, &mut |_, _| {});
            assert_eq!(
                fs::exists(bench.root.path().join("sent")).unwrap(),
                reason.is_none()
            );
            if let Some(reason) = reason {
                let entry = bench.config.outbox().list().unwrap().remove(0).unwrap();
                assert!(
                    entry.last_outcome.contains(reason),
                    "{}",
                    entry.last_outcome
                );
            }
        }
    }
}

#[test]
fn a_draft_says_so_if_it_would_reopen_its_case() {
    let desk = desk();
    let bench = &desk.bench;
    let draft = bench.try_notices().unwrap();
    assert!(desk.grave_checks(&draft).is_empty());
    let opened = bench.load();
    let casework = Casework {
        table: &opened.table,
        desk: &bench.desk,
        config: &bench.config,
    };
    let id = draft.case_mail().unwrap().case.parse().unwrap();
    let plan = casework.with_planner(|planner| planner.act_on(&[id], &CaseAction::Resolve(None)));
    bench.desk.record(plan.unwrap().acts).unwrap();
    assert_eq!(
        desk.grave_checks(&draft),
        [format!(
            "Case {id} has been resolved, and sending this reopens it"
        )]
    );
}

#[test]
fn the_complainants_words_go_only_in_the_note_and_the_review_points_out_what_they_give_away() {
    let desk = desk();
    let mut draft = desk.bench.try_forwards().unwrap();
    assert!(!desk.bench.text_of(&draft).contains("attacked our server"));
    draft.note = note::with_their_words_toggled("Please read.", &draft.items[0]);
    assert!(desk.bench.text_of(&draft).contains("attacked our server"));
    assert_eq!(
        desk.grave_checks(&draft),
        [
            "The note has a name: Annika Lindqvist",
            "The note has a phone number: 070-174 06 15",
            "The note has a street address: Storgatan 4",
            "The note has another customer: Bolt",
        ]
    );
    assert_eq!(
        note::with_their_words_toggled(&draft.note, &draft.items[0]),
        "Please read."
    );
    draft.note += "\n\nCall us today.";
    assert_eq!(
        note::with_their_words_toggled(&draft.note, &draft.items[0]),
        "Please read.\n\nCall us today."
    );
}

#[test]
fn confidential_mail_is_refused_with_its_ground() {
    let mut desk = desk();
    desk.correct(Correction {
        confidential: Some(true),
        ..Correction::default()
    });
    for write in [Bench::try_notices, Bench::try_forwards] {
        let refusal = write(&desk.bench).unwrap_err().to_string();
        assert!(
            refusal.contains("is confidential (marked by the desk)"),
            "{refusal}"
        );
    }
}

#[test]
fn a_report_on_a_file_that_the_desk_has_marked_as_confidential_cannot_go_to_a_customer() {
    let mut desk = desk();
    let file = desk.bench.maildir().join("new/m");
    let start = Start::FromText(file.display().to_string());
    let mut draft = desk.bench.open(&start).unwrap();
    draft.to = ACME_CONTACT.into();
    assert!(!desk.bench.reviewed(&draft)[0].is_blocked());
    desk.correct(Correction {
        confidential: Some(true),
        ..Correction::default()
    });
    assert_eq!(
        desk.grave_checks(&draft)[0],
        "This mail is confidential, and Acme is a customer"
    );
}

#[test]
fn a_reply_to_confidential_mail_goes_to_its_writer_and_to_no_other_customer() {
    const BLOCKED: &[&str] = &["This mail is confidential, and Acme is a customer"];
    const WARNED: &[&str] = &["This mail is confidential; make sure that the recipient may see it"];
    let writer = "sunflower@home.example";
    let both = format!("{writer}, {ACME_CONTACT}");
    for (from, reply_to, to, expected) in [
        (writer, writer, writer, &[][..]),
        (writer, "work@firm.example", "work@firm.example", &[]),
        (ACME_CONTACT, ACME_CONTACT, ACME_CONTACT, &[]),
        (writer, writer, "tips@hotline.example", WARNED),
        (writer, writer, ACME_CONTACT, BLOCKED),
        (writer, writer, &both, BLOCKED),
        (writer, ACME_CONTACT, ACME_CONTACT, BLOCKED),
    ] {
        let mut desk = desk();
        desk.mail = format!("Reply-To: {reply_to}\n{}", desk.mail.replace(writer, from));
        desk.bench.deliver("new/m", &desk.mail);
        desk.mark_as_confidential();
        let draft = desk.draft_to(Purpose::Reply, to);
        assert_eq!(
            desk.grave_checks(&draft),
            expected,
            "{from} {reply_to} {to}"
        );
    }
}

#[test]
fn a_report_or_a_readdressed_reply_stays_if_its_mail_is_marked_as_confidential_after_the_review() {
    type Write = fn(&Desk) -> Draft;
    let about_a_file = |desk: &Desk| {
        let file = desk.bench.maildir().join("new/m").display().to_string();
        Draft {
            to: "tips@hotline.example".into(),
            ..desk.bench.open(&Start::FromText(file)).unwrap()
        }
    };
    let writes: [(Write, bool); 4] = [
        (
            |desk| desk.draft_to(Purpose::Report, "tips@hotline.example"),
            false,
        ),
        (about_a_file, false),
        (|desk| desk.draft_to(Purpose::Reply, ACME_CONTACT), false),
        (
            |desk| desk.draft_to(Purpose::Reply, "sunflower@home.example"),
            true,
        ),
    ];
    for (number, (write, leaves)) in writes.into_iter().enumerate() {
        let mut desk = desk();
        let messages = desk.bench.reviewed(&write(&desk));
        drafting::queue_all(&desk.bench.config, "draft", &messages, None).unwrap();
        desk.mark_as_confidential();
        let bench = &desk.bench;
        sending::flush(&bench.config, &bench.desk, FlushScope::All, &mut |_, _| {});
        assert_eq!(bench.root.path().join("sent").exists(), leaves, "{number}");
        if !leaves {
            let entry = bench.config.outbox().list().unwrap().remove(0).unwrap();
            assert!(entry.last_outcome.contains("confidential after the review"));
        }
    }
}

#[test]
fn a_report_that_was_reviewed_as_confidential_leaves() {
    let mut desk = desk();
    let draft = desk.draft_to(Purpose::Report, "tips@hotline.example");
    desk.mark_as_confidential();
    let bench = &desk.bench;
    drafting::queue_all(&bench.config, "draft", &bench.reviewed(&draft), None).unwrap();
    sending::flush(&bench.config, &bench.desk, FlushScope::All, &mut |_, _| {});
    assert!(bench.root.path().join("sent").exists());
}
