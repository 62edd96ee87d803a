//! All of a case, with every mail as it is on disk.

use std::collections::{BTreeMap, HashSet};

use jiff::{Timestamp, ZonedDateTime, tz::TimeZone};

use super::{Contents, zip::Zip};
use crate::{
    content_id::ContentId,
    desk::{
        Change, Subject,
        cases::{CaseChange, CaseId, Delivery},
    },
    index::{threads, tray::Tray},
    mailbox::{
        Mailbox,
        archive::{Archive, Role},
    },
    present::{
        cases::{self, Reports},
        tabular::{self, Format},
        values::Output,
    },
    sorting::Sorting,
    text::{self, counted},
    workflow::{
        cases::{casework::Casework, own_mail, whole_replies},
        mail_file,
    },
};

/// The mail that has yet to be found.
#[derive(Default)]
struct Wanted {
    received: HashSet<ContentId>,
    /// Ours, by the hash of the Message-ID.
    sent: BTreeMap<u64, String>,
}

pub fn fill(
    zip: &mut Zip,
    id: CaseId,
    casework: Casework,
    archive: &Archive,
) -> anyhow::Result<Contents> {
    let options = &casework.config.index;
    let decisions = casework.desk.decisions();
    let now = ZonedDateTime::new(Timestamp::now(), TimeZone::UTC);
    let found = casework.with_planner(|planner| {
        planner
            .find(id)
            .map(|(case, events)| (case.clone(), events.to_vec()))
    });
    let (case, events) = found.map_err(anyhow::Error::msg)?;
    let replies = whole_replies::read(&case, casework.table, &decisions, options);

    let table = casework.table.read();
    let mut summary = format!(
        "Case {}  {}  {}  {}\nExported at {} by {}. Times are in UTC. Nothing here is redacted.\n\n{}",
        case.id,
        case.state(&options.cases, now.timestamp()).name(),
        case.offender().name(),
        case.category().name(),
        now.timestamp().strftime("%F %T"),
        casework.desk.analyst(),
        cases::evidence(
            &table,
            &case,
            &events,
            options.volumes.as_deref(),
            None,
            &now
        )
        .text()
    );
    let reports = Reports::of(&table, &events);
    let timeline = cases::whole_timeline(&case, &reports, &decisions, &replies, &now);
    let (output, tray) = (
        Output::of_events(),
        Tray::new(&table, decisions.cases(), options, now.timestamp()),
    );
    let mut csv = Vec::new();
    tabular::write(
        &mut csv,
        Format::Csv,
        &output.keys(),
        events
            .iter()
            .map(|&event| output.values(&table, &tray, event)),
    )?;
    let mut wanted = Wanted {
        received: table.contents_of(&events).into_iter().collect(),
        ..Wanted::default()
    };
    for record in case.ids().filter_map(|id| decisions.cases().record(id)) {
        for (_, change) in record.changes_in_force() {
            match change {
                CaseChange::Replied { reply } => wanted.received.insert(reply.message),
                CaseChange::TookReport {
                    message,
                    from: None,
                } => wanted.received.insert(*message),
                _ => false,
            };
        }
        let notices = record
            .notices
            .iter()
            .map(|sent| (&sent.notice.message_id, &sent.delivery));
        let messages = record
            .messages
            .iter()
            .map(|sent| (&sent.message.message_id, &sent.delivery));
        let has_left = |(_, delivery): &(_, &Delivery)| {
            !matches!(delivery, Delivery::Queued | Delivery::NotSent)
        };
        notices
            .chain(messages)
            .filter(has_left)
            .for_each(|(message_id, _)| wanted.add_sent(message_id));
    }
    let mut messages =
        own_mail::messages_with(&table, &Vec::from_iter(wanted.received.iter().copied()));
    messages.order_by(|&message| table.event(table.first_event(message)).reported);
    let handles = Vec::from_iter(messages.into_iter().map(|message| table.handle(message)));
    drop(table);
    for content in wanted.received.clone() {
        for entry in casework.desk.history(&Subject::Message(content))? {
            if let Change::Sent { message_id, .. } = entry.act.change {
                wanted.add_sent(&message_id);
            }
        }
    }

    let mut count = 0;
    let mut add_if_wanted = |wanted: &mut Wanted, mail: Vec<u8>, may_be_ours: bool| {
        let kind = if wanted.received.remove(&ContentId::of(&mail)) {
            "received"
        } else if may_be_ours
            && message_id_hash(&mail).is_some_and(|hash| wanted.sent.remove(&hash).is_some())
        {
            "sent"
        } else {
            return Ok(());
        };
        count += 1;
        zip.add(&format!("mail/{count:04}-{kind}.eml"), &mail)
    };
    for handle in handles {
        add_if_wanted(&mut wanted, handle.read()?, false)?;
    }
    // The index may not have these folders, and has no reason to.
    let uncounted = archive
        .folders()
        .into_iter()
        .filter(|folder| folder.role != Role::Ordinary);
    let mut others =
        Vec::from_iter(uncounted.map(|folder| (folder.mailbox, folder.role == Role::Sent)));
    others.extend(Mailbox::open(&casework.config.own_sent_folder()).map(|mailbox| (mailbox, true)));
    for (mailbox, is_sent) in others {
        for name in mailbox.list()?.iter() {
            if wanted.received.is_empty() && (wanted.sent.is_empty() || !is_sent) {
                break;
            }
            add_if_wanted(&mut wanted, mailbox.read(name)?, is_sent)?;
        }
    }

    let mut gaps = Vec::new();
    let removed = case
        .record
        .as_ref()
        .map_or(0, |record| record.removed.reports.len());
    if removed + wanted.received.len() > 0 {
        gaps.push(format!(
            "Missing: {} that expired, were erased or are not on this host",
            counted(removed + wanted.received.len(), "received mail")
        ));
    }
    gaps.extend(wanted.sent.values().map(|id| {
        format!("Missing: our mail {id}, which has expired, was erased or is not on this host")
    }));
    summary.extend(gaps.iter().map(|gap| format!("\n{gap}")));
    zip.add("summary.txt", text::safe_lines(&summary).as_bytes())?;
    zip.add("timeline.txt", text::safe_lines(timeline.text()).as_bytes())?;
    zip.add("events.csv", &csv)?;
    Ok(Contents { mails: count, gaps })
}

impl Wanted {
    fn add_sent(&mut self, message_id: &str) {
        self.sent.extend(
            threads::hashes_in(message_id)
                .next()
                .map(|hash| (hash, message_id.to_owned())),
        );
    }
}

fn message_id_hash(mail: &[u8]) -> Option<u64> {
    let message = mail_file::parse(mail.to_vec().into());
    threads::hashes_in(message.headers.get("Message-ID")?).next()
}
