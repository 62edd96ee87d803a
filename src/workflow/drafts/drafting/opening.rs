//! Opens a draft: a new one from messages, text or cases, or one that is stored or in the outbox.

use std::path::Path;

use anyhow::ensure;
use jiff::{SignedDuration, tz::TimeZone};

use super::{
    discarding::claim,
    item_info::{self, DraftItemInfo},
};
use crate::{
    compose::{Draft, Purpose},
    config::Config,
    desk::{Desk, cases::CaseId},
    disk,
    index::{
        columns::Column,
        replies::{Link, Relation},
        shared::SharedTable,
    },
    mailbox,
    report::Report,
    text,
    workflow::{
        cases::{
            acknowledging,
            casework::Casework,
            delivery, notifying, replies,
            writing::{self, Addressee},
        },
        drafts::{
            composing::{self, About, Subject},
            forwarding::Forwarder,
            from_messages,
            incidents::{self, Named},
            source_hop,
        },
        triage::targets::Targets,
    },
};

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
            .push(item_info::look_up(config, *purpose, feedback_type, item));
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
    ensure!(
        !incident.sightings.is_empty(),
        "that is empty, so there is nothing to report"
    );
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
