//! Builds the message for one item of a draft, and checks it against the desk, the outbox and the customers table.

use jiff::{Timestamp, ZonedDateTime};

use super::redaction_key;
use crate::{
    compose::{
        self, Composed, Draft, Enclosure, Item, Purpose,
        checks::{self, Check, DeskFacts, EarlierReport, Level},
    },
    config::Config,
    desk::{self, Decisions, Desk},
    disk, present,
    report::address,
    send::outbox,
    sorting::Sorting,
    text,
    workflow::{
        cases::snapshot::CaseSnapshot,
        disclosure::{
            attachments, note,
            premises::{self, Premises},
            recipient,
        },
        error::Result,
    },
};

const DESK_AWAY: &str = "desk-away";

/// One message as it would leave.
#[derive(Clone, Debug)]
pub struct Ready {
    /// The id that its outbox entry will have.
    pub id: String,
    /// The draft for this message alone, from which it can be edited again.
    pub draft: Draft,
    pub composed: Composed,
    pub checks: Vec<Check>,
}

impl Ready {
    pub fn is_blocked(&self) -> bool {
        self.checks.iter().any(|check| check.level == Level::Block)
    }

    /// Whether the desk was away, so that the recipient may be one who wants no reports.
    pub fn is_unchecked(&self) -> bool {
        self.checks.iter().any(|check| check.name == DESK_AWAY)
    }

    /// What the recipient gets besides our own words, and what was left out.
    pub fn what_goes(&self) -> String {
        let draft = &self.draft;
        let screening = draft.items.first().and_then(|item| item.screening.as_ref());
        let extent = match draft.enclosure {
            Enclosure::HeadersOnly => "The header of the original",
            Enclosure::Whole | Enclosure::SevenBit => "The whole original",
        };
        match draft.incident() {
            Some(incident) if incident.has_log() => {
                return "The letter below, with this source's lines of the log".into();
            }
            Some(_) => return "The letter below".into(),
            None => {}
        }
        match (draft.purpose, screening.filter(|_| draft.redact)) {
            (Purpose::Message, _) if draft.attachments.is_empty() => "Only the text below".into(),
            (Purpose::Message, _) => format!(
                "The text below, and {}",
                text::counted(draft.attachments.len(), "file")
            ),
            (_, Some(screening)) if draft.enclosure == Enclosure::HeadersOnly => {
                format!("{}. Of each mail, only the header", screening.summary)
            }
            (_, Some(screening)) if note::has_their_words(&draft.note) => {
                format!("{}, but for those in the note", screening.summary)
            }
            (_, Some(screening)) => screening.summary.clone(),
            (Purpose::Reply, None) => "Only the text below".into(),
            (Purpose::Notice, None) => "The events and samples below".into(),
            (_, None) if self.composed.tokens.is_empty() => format!("{extent}, not redacted"),
            (_, None) => format!("{extent}, with its recipients redacted"),
        }
    }

    /// Whether a check says more than what is routine.
    pub fn has_check_to_read(&self) -> bool {
        self.checks
            .iter()
            .any(|check| check.level != Level::Routine)
    }
}

/// Builds and checks the message for one item of a draft.
pub fn prepare(config: &Config, desk: &Desk, draft: &Draft, item: &Item) -> Result<Ready> {
    let mut draft = draft.narrowed_to(item);
    if draft.purpose == Purpose::Report
        && draft.as_xarf.is_none()
        && all_want_xarf(&draft.to, config)
    {
        draft.as_xarf = Some(true);
    }
    let id = disk::unique_id();
    let now = ZonedDateTime::now();
    for mail in draft.items.iter_mut().filter_map(|item| item.case.as_mut()) {
        let deadline = config
            .index
            .cases
            .deadline_from(now.timestamp(), mail.answer_within);
        if let Some(notice) = &mut mail.notice {
            notice.deadline = deadline;
        }
        if let Some(message) = &mut mail.message {
            message.deadline = draft.wants_answer.then_some(deadline);
        }
    }
    let attachments = attachments::read(&draft.attachments)?;
    let copies = recipient::copies(config, &draft);
    let key = if draft.redact {
        redaction_key(&config.redaction_key_file)?
    } else {
        Vec::new()
    };
    let settings = compose::Settings {
        templates: &config.templates,
        redaction_key: &key,
        now: now.timestamp(),
        id: &id,
        attachments: &attachments,
        copies: &copies,
    };
    let (composed, original) = compose::build(&draft, &settings)?;
    let mut desk_facts = DeskFacts {
        blocked: Vec::new(),
        earlier_reports: Vec::new(),
        signing_domain: config.send.dkim.as_ref().map(|dkim| dkim.domain.clone()),
    };
    let mut checks = Vec::new();
    match add_stored_facts(desk, item, &now, &mut desk_facts) {
        Ok(()) => {}
        // The mail may still go to the outbox, since the list is checked again before it leaves.
        Err(error) if error.is_away() => checks.push(Check {
            name: DESK_AWAY,
            level: Level::Warning,
            message: format!(
                "The do-not-report list and earlier reports cannot be checked: {error}"
            ),
        }),
        Err(error) => return Err(error.into()),
    }
    desk_facts
        .earlier_reports
        .extend(queued_reports(config, item));
    // The item may have been started from a bare file, or before the mark was set.
    for item in &mut draft.items {
        item.is_confidential |= premises::is_marked_confidential(item, &desk.decisions());
    }
    let item = draft.items.first().unwrap_or(item);
    checks.extend(checks::run(&draft, &composed, &original, &desk_facts));
    checks.extend(recipient::checks(config, &draft, item, &composed));
    checks.extend(attachments::checks(
        &attachments,
        &draft,
        config,
        &desk.decisions(),
    ));
    checks.extend(note::checks(&draft, item, &config.index.owners));
    checks.extend(resolved_since(&draft, item, &desk.decisions())?);
    checks.extend(measure_changed(item, &desk.decisions()));
    if let Some(reason) = premises::why_stale(&draft, config, &desk.decisions()) {
        checks.push(Check {
            name: "out-of-date",
            level: Level::Block,
            message: reason,
        });
    }
    checks.order_by(|check| check.level);
    if draft.purpose == Purpose::Notice
        && let Some(snapshot) = CaseSnapshot::of(&draft)?
        && let Some(message) = snapshot.why_overtaken(desk.decisions().cases(), &id)
    {
        let overtaken = Check {
            name: "already-notified",
            level: Level::Block,
            message,
        };
        checks.insert(0, overtaken);
    }
    Ok(Ready {
        id,
        draft,
        composed,
        checks,
    })
}

fn measure_changed(item: &Item, decisions: &Decisions) -> Option<Check> {
    let stated = item.message()?.measure.as_ref()?;
    let book = decisions.cases();
    let id = book.after_merges(item.case.as_ref()?.case.parse().ok()?);
    let mut records = book
        .records()
        .filter(|(part, _)| book.after_merges(*part) == id);
    let is_in_force = records.any(|(_, record)| {
        record
            .standing_measures()
            .iter()
            .any(|standing| standing.name() == stated.name)
    });
    let since = if is_in_force {
        "applied again"
    } else {
        "lifted"
    };
    (is_in_force != stated.is_in_force).then(|| Check {
        name: "out-of-date",
        level: Level::Block,
        message: format!(
            "{} has been {since} since this was drafted. Discard it",
            stated.name
        ),
    })
}

fn all_want_xarf(to: &str, config: &Config) -> bool {
    let wants_it = |recipient: &String| {
        config
            .contact
            .table
            .iter()
            .any(|contact| contact.wants_xarf && address::is_same(&contact.address, recipient))
    };
    address::list(to).iter().all(wants_it)
}

/// A warning for each case that was resolved after its notice was drafted.
fn resolved_since(draft: &Draft, item: &Item, decisions: &Decisions) -> Result<Vec<Check>> {
    let snapshot = CaseSnapshot::of(draft)?.filter(|_| draft.purpose == Purpose::Notice);
    let drafted_at = Premises::of(item).map(|premises| premises.drafted_at);
    let mut checks = Vec::new();
    for case in snapshot.iter().flat_map(|snapshot| &snapshot.cases) {
        let record = decisions.cases().record(case.id);
        let resolution = record.and_then(|record| record.resolution.as_ref());
        // The journal may keep its times only to the second.
        let is_later = |at: Timestamp| Some(at.as_second()) >= drafted_at.map(Timestamp::as_second);
        if resolution.is_some_and(|resolution| is_later(resolution.at)) {
            checks.push(Check {
                name: "case-resolved",
                level: Level::Warning,
                message: format!(
                    "Case {} has been resolved, and sending this reopens it",
                    case.id
                ),
            });
        }
    }
    Ok(checks)
}

fn add_stored_facts(
    desk: &Desk,
    item: &Item,
    now: &ZonedDateTime,
    facts: &mut DeskFacts,
) -> std::result::Result<(), desk::Error> {
    let blocked = desk.current_decisions()?.blocked();
    facts.blocked = blocked.into_iter().map(|entry| entry.recipient).collect();
    for sent in desk.reports_about(&item.original_key)? {
        facts.earlier_reports.push(EarlierReport {
            recipient: sent.recipient,
            when: format!("{} by {}", present::local_time(sent.at, now), sent.analyst),
        });
    }
    Ok(())
}

/// The messages about the same original that wait in the outbox.
fn queued_reports(config: &Config, item: &Item) -> Vec<EarlierReport> {
    let mut reports = Vec::new();
    // What cannot be read is no reason to hold up this message, and the outbox screen shows it.
    let entries = config.outbox().list().unwrap_or_default();
    for entry in entries.into_iter().flatten() {
        let mut queued_items = entry.draft.draft.items.iter();
        let is_about_item = queued_items.any(|queued| queued.original_key == item.original_key);
        if !is_about_item || entry.state == outbox::State::Refused {
            continue;
        }
        for recipient in entry.recipients {
            reports.push(EarlierReport {
                recipient,
                when: "still in the outbox".to_owned(),
            });
        }
    }
    reports
}
