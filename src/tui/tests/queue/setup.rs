//! A desk with three cases, and what the keys of the queue mean.

use jiff::{SignedDuration, Timestamp};

use crate::{
    content_id::ContentId,
    desk::{
        Act, Entry,
        cases::{CaseChange, CaseId, CustomerNotice, Reply, ReplyKind, Stage},
    },
    index::cases::{Case, Cases},
    report::samples::now,
    tui::{
        framework::app_state::News,
        tests::{
            bench::Bench,
            mail::{Mail, report_on},
        },
    },
    workflow::cases::casework::Casework,
};

pub const WORST: &str = "192.0.2.17";
pub const NEIGHBOUR: &str = "192.0.2.18";
pub const MILDEST: &str = "198.51.100.5";

pub const REPLY: &str = "From: it@shop.example\nTo: abuse@desk.example\nSubject: Re: complaints\n\
    Date: Tue, 03 Mar 2026 10:00:00 +0000\n\nWe have paused the list.\n\nIt was bought from a broker.\n";

/// The worst offender has four reports, one of them archived, its neighbour two and the mildest one.
pub fn mail() -> Mail {
    let mut mail = Mail::in_inbox(vec![
        report_on(26, WORST),
        report_on(27, WORST),
        report_on(28, WORST),
        report_on(23, NEIGHBOUR),
        report_on(25, NEIGHBOUR),
        report_on(24, MILDEST),
        REPLY.into(),
    ]);
    mail.archive.push(report_on(22, WORST));
    mail
}

pub fn in_the_queue() -> Bench {
    let mut bench = Bench::with(80, 24, "", &mail());
    bench.open_queue();
    bench
}

impl Bench {
    pub fn open_queue(&mut self) -> &mut Self {
        self.press("W")
    }

    /// Presses keys that decide something, and stores that.
    pub fn decide(&mut self, keys: &str) -> &mut Self {
        self.press(keys).carry_out_triage()
    }

    pub fn decide_by_name(&mut self, line: &str) -> &mut Self {
        self.press(":").type_text(line).decide("enter")
    }

    pub fn undo_decision(&mut self) -> &mut Self {
        self.decide("u")
    }

    pub fn case_of(&self, offender: &str) -> Case {
        let table = self.console.app.table.read();
        let decisions = self.services.desk.decisions();
        let cases = Cases::of(
            &table,
            decisions.cases(),
            &self.services.config.index,
            now(),
        );
        let mut all = cases.iter();
        let (case, _) = all
            .find(|(case, _)| case.offender().name() == offender)
            .unwrap();
        case.clone()
    }

    /// Each row of the queue as "state offender reports", with a `▸` before the cursor's.
    pub fn queue_rows(&self) -> Vec<String> {
        let screen = self.screen();
        let lines = screen.lines().skip(3);
        let mut rows = Vec::new();
        for line in lines.take_while(|line| !line.is_empty()) {
            let words: Vec<_> = line
                .trim_start_matches(['▸', '*', ' '])
                .split_whitespace()
                .collect();
            let cursor = if line.starts_with('▸') { "▸" } else { "" };
            rows.push(format!("{cursor}{} {} {}", words[1], words[2], words[4]));
        }
        rows
    }

    /// As if a colleague, or the sending thread, had stored these.
    pub fn store_elsewhere(&mut self, offender: &str, changes: Vec<CaseChange>) -> &mut Self {
        let case = self.case_of(offender);
        let desk = self.services.desk.clone();
        let casework = Casework {
            table: &self.console.app.table,
            desk: &desk,
            config: &self.services.config,
        };
        let mut acts = casework.with_planner_at(now(), |planner| planner.opening(&case));
        acts.extend(
            changes
                .into_iter()
                .map(|change| Act::on_case(case.id, change)),
        );
        let latest = Timestamp::now().as_microsecond();
        let entries = (latest..).zip(acts).map(|(position, act)| Entry {
            act,
            at: now(),
            analyst: desk.analyst().to_owned(),
            position,
        });
        desk.add_entries(&entries.collect::<Vec<_>>()).unwrap();
        self.tell(News::Decisions(desk.decisions())).search_again()
    }

    pub fn id_of(&self, offender: &str) -> CaseId {
        self.case_of(offender).id
    }
}

pub fn notice_queued() -> CaseChange {
    CaseChange::NoticeQueued {
        notice: Box::new(CustomerNotice {
            message_id: "notice@desk.example".into(),
            stage: Stage::First,
            copies: Vec::new(),
            references: Vec::new(),
            recipients: vec!["it@shop.example".into()],
            subject: "Complaints about your mail".into(),
            text: "Please stop this mailing.".into(),
            new_reports: Default::default(),
            new_events: Default::default(),
        }),
    }
}

pub fn hours_from_now(hours: i64) -> Timestamp {
    now() + SignedDuration::from_hours(hours)
}

pub fn notice_due_in(hours: i64) -> Vec<CaseChange> {
    let sent = CaseChange::NoticeSent {
        message_id: "notice@desk.example".into(),
        due: hours_from_now(hours),
        refused: Vec::new(),
    };
    vec![notice_queued(), sent]
}

pub fn replied(kind: ReplyKind, mail: &str) -> CaseChange {
    CaseChange::Replied {
        reply: Box::new(Reply {
            message: ContentId::of(mail.as_bytes()),
            kind,
            from: "it@shop.example".into(),
            date: now(),
            notice: None,
            failed: Vec::new(),
            expects_answer: false,
            header: Default::default(),
            excerpt: "We have paused the list.".into(),
        }),
    }
}
