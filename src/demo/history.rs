//! Acts the demo's stories out: backdated entries in its desk, and the customers' replies in its mailbox.

use std::path::Path;

use anyhow::Context;
use jiff::{SignedDuration, Timestamp};

use super::{
    mail::{self, Mail, ReceivedNotice},
    stories::{CASES_BEGAN, STORIES, Story},
};
use crate::{
    config::Config,
    desk::{
        Act, Change, Desk, Entry, Subject,
        cases::{
            CaseChange, CustomerNotice, Outcome, ReportSet, Stage,
            measure::{Approval, Direction, RunResult},
        },
    },
    index::view::Scope,
    text::counted,
    workflow::{
        cases::{actions::Planner, casework::Casework, replies},
        measures,
        queries::opened::{Opened, ScanObserver},
    },
};

/// Nobody watches the demo being set up.
struct Unobserved;

impl ScanObserver for Unobserved {
    fn listed(&self, _entries: usize) {}
    fn found(&self, _messages: usize, _read_anew: usize) {}
    fn skipped(&self, _sentence: &str) {}
}

/// The desk's past, as far as it has been made up.
struct Past {
    now: Timestamp,
    entries: Vec<Entry>,
    replies: Vec<Mail>,
}

/// Stores the stories, and gives the replies that belong in the Inbox with them.
pub fn store_stories(inbox: &Path, config: &Config, now: Timestamp) -> anyhow::Result<Vec<Mail>> {
    let mut past = Past {
        now,
        entries: Vec::new(),
        replies: Vec::new(),
    };
    let since = past.hours_ago(CASES_BEGAN);
    past.add(
        Act::new(Subject::Desk, Change::CasesBegin { since }),
        STORIES[0].analyst,
        since,
    );
    let desk = Desk::new(&config.desk);
    desk.add_entries(&std::mem::take(&mut past.entries))?;
    with_casework(inbox, config, &desk, |casework| {
        casework.with_planner(|planner| {
            for story in &STORIES {
                past.act_out(story, planner, config)?;
            }
            Ok(())
        })
    })?;
    desk.add_entries(&past.entries)?;
    Ok(past.replies)
}

/// Puts the replies on their cases, so that the queue is right from its first frame.
pub fn take_replies_in(inbox: &Path, config: &Config) -> anyhow::Result<()> {
    with_casework(inbox, config, &Desk::new(&config.desk), |casework| {
        replies::take_in(casework)?;
        Ok(())
    })
}

pub(super) fn with_casework(
    inbox: &Path,
    config: &Config,
    desk: &Desk,
    work: impl FnOnce(Casework) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let opened = Opened::at(inbox, config)?;
    opened.load(
        Scope::ALL_FOLDERS,
        config,
        desk.current_decisions()?.as_ref(),
        &Unobserved,
    )?;
    work(Casework {
        table: &opened.table,
        desk,
        config,
    })
}

impl Past {
    fn hours_ago(&self, hours: i64) -> Timestamp {
        self.now - SignedDuration::from_hours(hours)
    }

    fn add(&mut self, act: Act, analyst: &str, at: Timestamp) {
        self.entries.push(Entry {
            act,
            at,
            analyst: analyst.to_owned(),
            position: at.as_microsecond() + self.entries.len() as i64,
        });
    }

    fn act_out(&mut self, story: &Story, planner: &Planner, config: &Config) -> anyhow::Result<()> {
        let Story {
            customer, analyst, ..
        } = *story;
        let category = story.category.name();
        let mut cases = planner.cases.iter();
        let (case, events) = cases
            .find(|(case, _)| {
                case.offender().name() == customer && case.category() == story.category
            })
            .with_context(|| format!("the demo's mail has no {category} by {customer}"))?;
        let contact = config.index.owners.contact_of(customer);
        let contact = contact.with_context(|| format!("the demo's {customer} has no contact"))?;
        let id = case.id;

        let notified = self.hours_ago(story.notified);
        let table = planner.table;
        let known = events
            .iter()
            .filter(|&&event| table.event(event).reported < notified.as_second());
        let new_reports: ReportSet = known.map(|&event| table.content_of(event)).collect();
        let due = notified + planner.settings.time_to_answer(story.category);
        let bare_id = format!("case-{id}.{}@desk.example", notified.as_second());
        let notice = CustomerNotice {
            message_id: bare_id.clone(),
            stage: Stage::First,
            copies: Vec::new(),
            references: Vec::new(),
            recipients: vec![contact.clone()],
            subject: format!("Abuse notice: {category} reports about {customer} [case {id}]"),
            text: format!(
                "We have had {} about your service ({category}).\n\
                 Please stop this, and tell us what you have done by {}.",
                counted(new_reports.len(), "report"),
                due.strftime("%F %R UTC")
            ),
            new_reports,
            new_events: ReportSet::default(),
        };
        if let Some(reply) = &story.reply {
            let received = ReceivedNotice {
                message_id: &bare_id,
                recipient: &contact,
                subject: &notice.subject,
                text: &notice.text,
            };
            let sent = self.hours_ago(reply.hours_ago).as_second();
            self.replies
                .push(mail::reply(&received, reply.reaction, sent)?);
        }

        for act in (Planner {
            now: notified,
            ..*planner
        })
        .opening(case)
        {
            self.add(act, analyst, notified);
        }
        let message_id = notice.message_id.clone();
        for change in [
            CaseChange::Assigned {
                owner: Some(analyst.to_owned()),
            },
            CaseChange::NoticeQueued {
                notice: Box::new(notice),
            },
            CaseChange::NoticeSent {
                message_id,
                due,
                refused: Vec::new(),
            },
        ] {
            self.add(Act::on_case(id, change), analyst, notified);
        }
        if let Some(measure) = &story.measure {
            let at = self.hours_ago(measure.hours_ago);
            let approval = Box::new(Approval {
                measure: measure.name.to_owned(),
                direction: Direction::Apply,
                offender: case.offender().clone(),
                customer_id: None,
                targets: measures::default_targets(table, case, events, planner.owners),
                reason: measure.reason.to_owned(),
            });
            let approved = Act::on_case(id, CaseChange::MeasureApproved { approval });
            let ended = CaseChange::MeasureEnded {
                run: approved.id,
                result: RunResult::Succeeded,
                detail: String::new(),
                due: Some(at + planner.settings.time_to_answer(story.category)),
            };
            self.add(approved, analyst, at);
            self.add(Act::on_case(id, ended), analyst, at);
        }
        if let Some(hours) = story.resolved {
            let resolved = Act::on_case(
                id,
                CaseChange::Resolved {
                    foreseen: ReportSet::default(),
                    events: ReportSet::default(),
                    outcome: Some(Outcome::Fixed),
                },
            );
            self.add(resolved, analyst, self.hours_ago(hours));
        }
        Ok(())
    }
}
