//! A draft's life: started from messages, resumed, reviewed, and put in the outbox as a batch.

use std::path::Path;

use anyhow::{Context, ensure};
use jiff::{SignedDuration, tz::TimeZone};

pub use super::from_messages::MOST_IN_A_BATCH;
use super::{
    composing::{self, About, Ready, Subject},
    forwarding::{self, Forwarder},
    from_messages,
    incidents::{self, Named},
    recipients::{self, Reach},
    source_hop::{self, Chain},
};
use crate::{
    compose::{
        Draft, Item, Purpose,
        checks::{Check, Level},
    },
    config::Config,
    desk::{Desk, cases::CaseId},
    disk,
    index::{
        columns::Column,
        replies::{Link, Relation},
        shared::SharedTable,
    },
    mailbox,
    present::{
        document::{Document, Tone},
        panes::{self, Header},
    },
    report::{Report, content::Content, links},
    send::{
        contact::Findings,
        outbox::{Claim, Outbox},
    },
    text,
    workflow::{
        cases::{
            acknowledging,
            casework::Casework,
            delivery, notifying, replies,
            writing::{self, Addressee},
        },
        sending,
        triage::targets::Targets,
    },
};

const LONGEST_PREVIEW: usize = 8192;
const FACT_LABEL_WIDTH: usize = 11;

#[derive(Clone, Debug)]
pub enum Start {
    FromMessages {
        purpose: Purpose,
        targets: Targets,
        about: About,
    },
    /// What was typed or pasted: a mail, a log, URLs or addresses, or the path of a file with any of those.
    FromText(String),
    /// One notice for each case.
    Notice {
        table: SharedTable,
        cases: Vec<CaseId>,
        /// The time to answer, unless that is the policy's.
        within: Option<SignedDuration>,
    },
    /// One notice for each offender among the events of a group.
    NoticeForGroup {
        targets: Targets,
    },
    AnswerReporters {
        table: SharedTable,
        case: CaseId,
    },
    /// A blank mail in a case.
    Message {
        table: SharedTable,
        case: CaseId,
        addressee: Addressee,
    },
    Resume {
        id: String,
    },
    /// Takes an entry out of the outbox, as a draft.
    TakeBack {
        id: String,
    },
}

/// What is known about one item of a draft.
#[derive(Debug, Default)]
pub struct DraftItemInfo {
    pub preview: Document,
    pub findings: Findings,
    pub chain: Chain,
}

#[derive(Debug)]
pub struct OpenDraft {
    pub id: String,
    pub draft: Draft,
    /// One for each item.
    pub backgrounds: Vec<DraftItemInfo>,
    /// What the items turned out to be about, if they came from the list.
    pub about: Option<About>,
    pub is_stored: bool,
}

/// With `may_flag`, the messages that it is written from get their flag once it is sent.
pub fn open(
    config: &Config,
    desk: &Desk,
    start: &Start,
    may_flag: bool,
) -> anyhow::Result<OpenDraft> {
    let config = &source_hop::with_remembered_relays(config)?;
    let decisions = &desk.decisions();
    let casework = |table| Casework {
        table,
        desk,
        config,
    };
    let mut opened = OpenDraft {
        id: disk::unique_id(),
        draft: Draft::default(),
        backgrounds: Vec::new(),
        about: None,
        is_stored: matches!(start, Start::Resume { .. } | Start::TakeBack { .. }),
    };
    match start {
        Start::FromMessages {
            purpose,
            targets,
            about,
        } => {
            let batch =
                from_messages::gather(config, decisions, *purpose, *about, targets, may_flag)?;
            opened.about = Some(batch.found);
            opened.draft = composing::draft(config, *purpose, batch.items);
            if *purpose == Purpose::Reply {
                put_reply_in_case(casework(&targets.table), targets, &mut opened.draft)?;
            }
        }
        Start::FromText(typed) => opened.draft = draft_about(config, typed)?,
        Start::Notice {
            table,
            cases,
            within,
        } => {
            opened.draft = notifying::draft_for_cases(casework(table), cases)?;
            opened.draft.set_time_to_answer(*within);
        }
        Start::NoticeForGroup { targets } => {
            let events = targets.counted_events();
            opened.draft = notifying::draft_for_events(casework(&targets.table), &events)?;
        }
        Start::AnswerReporters { table, case } => {
            opened.draft = acknowledging::draft(casework(table), *case)?;
        }
        Start::Message {
            table,
            case,
            addressee,
        } => {
            opened.draft = writing::draft(casework(table), *case, addressee)?;
        }
        Start::Resume { id } => {
            opened.draft = config.drafts().load(id)?;
            opened.id.clone_from(id);
        }
        Start::TakeBack { id } => {
            let outbox = config.outbox();
            let claim = claim(&outbox, id)?;
            opened.draft = delivery::draft_again(&claim)?;
            delivery::record_withdrawal(config, desk, &claim, "it was taken back")?;
            opened.id.clone_from(id);
            config.drafts().save(id, &opened.draft)?;
            claim.remove()?;
        }
    }
    if opened.draft.purpose == Purpose::Forward {
        Forwarder::new(config, decisions)?.upgrade(&mut opened.draft)?;
    }
    let Draft {
        items,
        purpose,
        feedback_type,
        ..
    } = &mut opened.draft;
    for item in items {
        opened
            .backgrounds
            .push(background(config, *purpose, feedback_type, item));
    }
    Ok(opened)
}

fn draft_about(config: &Config, typed: &str) -> anyhow::Result<Draft> {
    let path = config.dirs.expand(Path::new(typed.trim()));
    let is_one_word = !typed.trim().contains(char::is_whitespace);
    ensure!(
        path.is_file() || !is_one_word || Named::in_text(typed).log.is_none(),
        "{} is not a file, a URL or an address",
        path.display()
    );
    let bytes = if path.is_file() {
        mailbox::read_one(&path)?
    } else {
        typed.as_bytes().to_vec()
    };
    if Report::read_as_original(bytes.clone(), &config.index.reader)
        .message
        .headers
        .is_of_a_mail()
    {
        let item = composing::start_item(
            config,
            Purpose::Report,
            About::Message,
            Subject::file(bytes),
        )
        .item;
        return Ok(composing::draft(config, Purpose::Report, vec![item]));
    }
    let mut incident =
        incidents::incident(config, &Named::in_text(&text::decode(&bytes, None)), None)?;
    // The form starts on the zone, for the operator to confirm it.
    incident.zone = TimeZone::system()
        .iana_name()
        .unwrap_or_default()
        .to_owned();
    Ok(incidents::draft_for_each_source(config, incident))
}

/// A reply to one mail of a case belongs to that case. To a report it is a receipt or a result, and to anything else it
/// is a blank mail.
fn put_reply_in_case(
    casework: Casework,
    targets: &Targets,
    draft: &mut Draft,
) -> anyhow::Result<()> {
    let ([message], [item]) = (targets.messages.as_slice(), draft.items.as_mut_slice()) else {
        return Ok(());
    };
    let (link, content, receipt) = casework.with_planner(|planner| {
        let table = planner.table;
        let mut events = table.message(*message).events();
        let case = events.find_map(|event| Some((event, planner.cases.case_of(event, table)?)));
        let receipt = case.map(|(event, case)| {
            acknowledging::for_reporter(
                acknowledging::case_mail(planner, case),
                table.text(event, Column::Reporter),
            )
        });
        let link = Link::of_event(table, table.first_event(*message), planner.book);
        (link, table.message(*message).content, receipt)
    });
    item.case = receipt;
    if let Some(link) =
        link.filter(|link| item.case.is_none() && link.relation != Relation::OwnCopy)
    {
        let source = item.source.clone();
        replies::take_in(casework)?;
        *draft = writing::draft(casework, link.case, &Addressee::WriterOf(content))?;
        draft
            .items
            .iter_mut()
            .for_each(|item| item.source.clone_from(&source));
    }
    Ok(())
}

/// Also gives the item its best contact, unless it has a recipient.
fn background(
    config: &Config,
    purpose: Purpose,
    feedback_type: &str,
    item: &mut Item,
) -> DraftItemInfo {
    let mut info = DraftItemInfo {
        preview: preview(config, purpose, item),
        ..DraftItemInfo::default()
    };
    if purpose == Purpose::Report
        || item
            .forward
            .as_ref()
            .is_some_and(|forward| forward.is_passed_on)
    {
        info.findings = recipients::find(config, item, feedback_type, Reach::Offline);
        if let Some(best) = info
            .findings
            .suggestions
            .first()
            .filter(|_| item.to.is_empty())
        {
            item.to.clone_from(&best.address);
        }
    }
    if purpose == Purpose::Report && item.incident.is_none() {
        info.chain = source_hop::chain(item, &config.index.reader);
    }
    info
}

/// What stands beside the form.
fn preview(config: &Config, purpose: Purpose, item: &Item) -> Document {
    let mut preview = Document::default();
    let of_forward = item.forward.as_ref().map(|forward| &forward.facts);
    if let Some(message) = item.message().filter(|_| purpose == Purpose::Message) {
        preview.lines(Tone::Plain, &message.quotation);
    } else if let Some(facts) = item.notice().map(|notice| &notice.facts).or(of_forward) {
        for fact in facts {
            preview
                .label(Tone::Label, &fact.label, FACT_LABEL_WIDTH)
                .line(Tone::Plain, &fact.value);
        }
    } else if let Some(incident) = &item.incident {
        for sighting in &incident.sightings {
            preview.line(
                Tone::Accent,
                &sighting
                    .url
                    .as_deref()
                    .map_or_else(|| sighting.source(), links::defang),
            );
            preview.lines(Tone::Plain, &sighting.log_lines.join("\n"));
        }
    } else {
        let original = config.index.read(Ok(item.original.to_vec())).report.message;
        let mut content = Content::of(&original);
        content.text = text::clip(&content.text, LONGEST_PREVIEW).to_owned();
        preview = panes::original(Some(&original), &content, Header::Main);
    }
    preview
}

/// An item of a draft that cannot be built.
#[derive(Debug)]
pub struct Unfit {
    pub item: usize,
    pub problem: String,
}

/// Builds and checks every message of a draft.
pub fn prepare_all(config: &Config, desk: &Desk, draft: &Draft) -> Result<Vec<Ready>, Unfit> {
    if let Some(problem) = forwarding::misdirection(draft) {
        return Err(Unfit { item: 0, problem });
    }
    let is_skipped = |item: &Item| item.to.is_empty() && draft.skips_unaddressed();
    let mut messages = Vec::new();
    for (index, item) in draft
        .items
        .iter()
        .enumerate()
        .filter(|(_, item)| !is_skipped(item))
    {
        let ready = composing::prepare(config, desk, draft, item);
        messages.push(ready.map_err(|error| Unfit {
            item: index,
            problem: error.to_string(),
        })?);
    }
    let skipped = draft.items.iter().filter(|item| is_skipped(item));
    let skipped: Vec<_> = skipped.map(what_it_is_about).collect();
    if let Some(first) = messages.first_mut().filter(|_| !skipped.is_empty()) {
        first.checks.push(Check {
            name: "left-out",
            level: Level::Warning,
            message: format!(
                "Not sent, since no contact is known: {}",
                skipped.join("; ")
            ),
        });
        first.checks.sort_by_key(|check| check.level);
    }
    Ok(messages)
}

fn what_it_is_about(item: &Item) -> &str {
    let customer = item
        .screening
        .as_ref()
        .and_then(|screening| screening.customer.as_deref());
    let mut facts = item.forward.iter().flat_map(|forward| &forward.facts);
    let sources = facts
        .find(|fact| fact.label == "Sources")
        .map(|fact| fact.value.as_str());
    customer.or(sources).unwrap_or(&item.subject)
}

/// Puts the messages in the outbox in place of their draft. It is all or none, so that asking again after a failure
/// sends nothing twice. Their copies go to the Sent folder beside `mailbox`, if that is given and can be written.
pub fn queue_all(
    config: &Config,
    draft_id: &str,
    messages: &[Ready],
    mailbox: Option<&Path>,
) -> anyhow::Result<()> {
    let outbox = config.outbox();
    let sent_folder = sending::sent_folder(config, mailbox)?;
    // The claims keep senders off until the last message is on disk.
    let mut claims = Vec::new();
    let mut queue = || -> anyhow::Result<()> {
        for ready in messages {
            claims.push(sending::queue(config, &outbox, ready, sent_folder.clone())?);
        }
        Ok(config.drafts().remove(draft_id)?)
    };
    let Err(error) = queue() else {
        return Ok(());
    };
    let mut stuck = 0;
    for claim in claims {
        stuck += usize::from(claim.remove().is_err());
    }
    if stuck == 0 {
        return Err(error);
    }
    Err(error.context(format!(
        "{} could not be taken out of the outbox again, and will be sent unless discarded there",
        text::counted(stuck, "message")
    )))
}

/// Removes a draft or an outbox entry for good.
pub fn discard(config: &Config, desk: &Desk, id: &str) -> anyhow::Result<()> {
    let drafts = config.drafts();
    if drafts.list()?.iter().any(|(known, _)| known == id) {
        return Ok(drafts.remove(id)?);
    }
    discard_entry(config, desk, claim(&config.outbox(), id)?)
}

pub fn discard_entry(config: &Config, desk: &Desk, claim: Claim) -> anyhow::Result<()> {
    delivery::record_withdrawal(config, desk, &claim, "it was discarded")?;
    Ok(claim.remove()?)
}

pub fn claim<'a>(outbox: &'a Outbox, id: &str) -> anyhow::Result<Claim<'a>> {
    outbox
        .claim(id)?
        .context("that entry is being sent right now, or has left")
}
