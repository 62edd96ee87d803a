//! Starts, saves and reviews drafts, and puts messages in the outbox. It never waits on the network.

use std::sync::mpsc::{Receiver, Sender};

use anyhow::Context;
use jiff::ZonedDateTime;

use super::{Shared, sender};
use crate::{
    compose::{Draft, Item, Purpose, Source},
    desk::Desk,
    disk, mailbox,
    present::{
        document::Tone,
        panes::{self, Header},
    },
    report::content::Content,
    send::outbox::Claim,
    text,
    tui::state::{
        event::{Event, Opened, Originals, Writing},
        reviewed::Reviewed,
    },
    workflow::{
        composing::{self, About},
        sending,
    },
};

pub fn run(shared: &Shared, jobs: &Receiver<Writing>, sending: &Sender<sender::Order>) {
    let mut desk = Desk::new(&shared.config.desk);
    while let Ok(first) = jobs.recv() {
        let mut waiting = std::iter::once(first).chain(jobs.try_iter()).peekable();
        while let Some(job) = waiting.next() {
            // Of a burst of keystrokes, only the last state is worth writing.
            if matches!((&job, waiting.peek()), (Writing::Save(id, _), Some(Writing::Save(next, _))) if id == next)
            {
                continue;
            }
            let (is_awaited, queues) = (
                !matches!(job, Writing::Save(..)),
                matches!(job, Writing::Queue(..)),
            );
            match perform(shared, &mut desk, job) {
                Ok(event) => event.into_iter().for_each(|event| shared.tell(event)),
                Err(error) if is_awaited => shared.tell(Event::Failed(format!("{error:#}"))),
                Err(error) => shared.say(Tone::Error, format!("The draft is not saved: {error:#}")),
            }
            shared.tell(Event::Outbox(sender::pending(&shared.config)));
            if queues {
                let _ = sending.send(sender::Order::Flush);
            }
        }
    }
}

fn perform(shared: &Shared, desk: &mut Desk, job: Writing) -> anyhow::Result<Option<Event>> {
    let (config, drafts, outbox) = (
        &shared.config,
        shared.config.drafts(),
        shared.config.outbox(),
    );
    let claim = |id: &str| {
        outbox
            .claim(id)?
            .context("that entry is being sent right now, or has left")
    };
    Ok(Some(match job {
        Writing::Start(purpose, originals) => {
            let (items, about) = items(shared, purpose, originals)?;
            opened(
                shared,
                disk::unique_id(),
                composing::draft(config, purpose, items),
                about,
                false,
            )
        }
        Writing::Resume(id) => opened(shared, id.clone(), drafts.load(&id)?, None, true),
        Writing::EditEntry(id) => {
            let claim = claim(&id)?;
            let draft = claim.draft()?;
            drafts.save(&id, &draft)?;
            claim.remove()?;
            opened(shared, id, draft, None, true)
        }
        Writing::Review(draft) => review(shared, desk, &draft),
        Writing::ReviewEntry(id) => Event::Reviewed(vec![Reviewed::queued(
            claim(&id)?.entry,
            outbox.message(&id)?,
            &ZonedDateTime::now(),
        )]),
        Writing::Queue(id, messages) => {
            let open = shared
                .catalogue()
                .filter(|catalogue| catalogue.folder.read_only.is_none());
            let sent_folder = sending::sent_folder(
                config,
                open.as_ref()
                    .map(|catalogue| catalogue.folder.mailbox.path.as_path()),
            )?;
            // All or none, so that a second `y` after a failure sends nothing twice. The claims keep senders off meanwhile.
            let mut claims = Vec::new();
            let queued = messages.iter().try_for_each(|ready| {
                sending::queue(config, &outbox, ready, sent_folder.clone())
                    .map(|claim| claims.push(claim))
            });
            if let Err(error) = queued.and_then(|()| Ok(drafts.remove(&id)?)) {
                claims.into_iter().try_for_each(Claim::remove)?;
                return Err(error.into());
            }
            Event::Queued(claims.len())
        }
        Writing::Save(id, draft) => return Ok(drafts.save(&id, &draft).map(|()| None)?),
        Writing::Discard(id) if drafts.list()?.iter().any(|(known, _)| *known == id) => {
            return Ok(drafts.remove(&id).map(|()| None)?);
        }
        Writing::Discard(id) => return Ok(claim(&id)?.remove().map(|()| None)?),
        Writing::List => return Ok(None),
    }))
}

fn items(
    shared: &Shared,
    purpose: Purpose,
    originals: Originals,
) -> anyhow::Result<(Vec<Item>, Option<About>)> {
    let (targets, wanted) = match originals {
        Originals::Rows(targets, about) => (targets, about),
        Originals::File(path) => {
            anyhow::ensure!(path.is_file(), "{} is not a file", path.display());
            return Ok((
                vec![
                    composing::item(
                        &shared.config,
                        purpose,
                        About::Message,
                        mailbox::read_one(&path)?.into(),
                        None,
                    )
                    .0,
                ],
                None,
            ));
        }
    };
    let (folder, mut items, mut about) = (&targets.folder, Vec::new(), About::Message);
    for &row in targets.rows.iter() {
        let (name, summary) = folder.entry(row);
        let mailbox = std::path::absolute(&folder.mailbox.path)?
            .to_string_lossy()
            .into_owned()
            .into();
        let source = Source {
            mailbox,
            name: String::from_utf8_lossy(&name).into_owned(),
            key: summary.id.0,
            is_writable: folder.read_only.is_none(),
        };
        let (item, found) = composing::item(
            &shared.config,
            purpose,
            wanted,
            folder.mailbox.read_renamed(&name)?.into(),
            Some(source),
        );
        about = if found == About::Enclosed {
            found
        } else {
            about
        };
        items.push(item);
    }
    Ok((items, Some(about)))
}

fn opened(
    shared: &Shared,
    id: String,
    mut draft: Draft,
    about: Option<About>,
    is_saved: bool,
) -> Event {
    let (mut previews, mut findings) = (Vec::new(), Vec::new());
    for item in &mut draft.items {
        let (report, _) = shared.config.index.read(Ok(item.original.to_vec()));
        let mut content = Content::of(&report.message);
        content.text = text::clip(&content.text, 8192).to_owned();
        previews.push(panes::original(
            Some(&report.message),
            &content,
            Header::Main,
        ));
        let found = match draft.purpose {
            Purpose::Report => {
                composing::contacts(&shared.config, item, &draft.feedback_type, false)
            }
            _ => Default::default(),
        };
        if let Some(best) = found.suggestions.first().filter(|_| item.to.is_empty()) {
            item.to = best.address.clone();
        }
        findings.push(found);
    }
    Event::Opened(Box::new(Opened {
        id,
        draft,
        previews,
        findings,
        about,
        is_saved,
    }))
}

fn review(shared: &Shared, desk: &mut Desk, draft: &Draft) -> Event {
    let mut messages = Vec::new();
    for (index, item) in draft.items.iter().enumerate() {
        match composing::prepare(&shared.config, desk, draft, item) {
            Ok(ready) => messages.push(ready),
            Err(error) => return Event::Unfit(index, error.to_string()),
        }
    }
    Event::Reviewed(Reviewed::all(messages, &ZonedDateTime::now()))
}
