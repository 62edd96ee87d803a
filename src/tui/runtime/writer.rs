//! Starts, saves and reviews drafts, and puts messages in the outbox. It never waits on the network.

use std::sync::mpsc::{Receiver, Sender};

use anyhow::Context;
use jiff::ZonedDateTime;

use super::{Shared, sender};
use crate::{
    compose::{Draft, Item, Purpose, Source},
    config::{Config, relays::RememberedRelays},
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
        event::{Event, Opened, Originals, Reblamed, Writing},
        reviewed::Reviewed,
    },
    workflow::{
        composing::{self, About},
        recipients::{self, Reach},
        sending, source_hop,
    },
};

/// The latest state of a draft whose save failed.
struct Unsaved {
    id: String,
    draft: Draft,
}

pub fn run(shared: &Shared, jobs: &Receiver<Writing>, sending: &Sender<sender::Order>) {
    let mut desk = Desk::new(&shared.config.desk);
    let mut unsaved = None;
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
            match perform(shared, &mut desk, &mut unsaved, job) {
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

fn perform(
    shared: &Shared,
    desk: &mut Desk,
    unsaved: &mut Option<Unsaved>,
    job: Writing,
) -> anyhow::Result<Option<Event>> {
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
            let config = source_hop::with_remembered_relays(config)?;
            let (items, about) = items(&config, purpose, originals)?;
            let draft = composing::draft(&config, purpose, items);
            open_form(shared, &config, disk::unique_id(), draft, about, false)
        }
        Writing::Resume(id) => {
            // Changes that the analyst chose to leave behind must not come back.
            *unsaved = None;
            let config = source_hop::with_remembered_relays(config)?;
            open_form(shared, &config, id.clone(), drafts.load(&id)?, None, true)
        }
        Writing::EditEntry(id) => {
            let config = source_hop::with_remembered_relays(config)?;
            let claim = claim(&id)?;
            let draft = claim.draft()?;
            drafts.save(&id, &draft)?;
            claim.remove()?;
            open_form(shared, &config, id, draft, None, true)
        }
        Writing::ConfirmSaved { id, leaving } => {
            let failed = unsaved.take_if(|unsaved| unsaved.id == id);
            match failed.map(|failed| save(config, failed.id, failed.draft, unsaved)) {
                None | Some(Ok(())) => Event::DraftKept(leaving),
                Some(Err(error)) => {
                    shared.tell(Event::Failed(format!("The draft is not saved: {error}")));
                    Event::DraftNotKept(leaving)
                }
            }
        }
        Writing::NextHop { draft, item } => next_hop(config, &draft, item)?,
        Writing::RememberRelay { draft, item } => remember_relay(shared, &draft, item)?,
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
            *unsaved = None;
            Event::Queued(claims.len())
        }
        Writing::Save(id, draft) => return Ok(save(config, id, draft, unsaved).map(|()| None)?),
        Writing::Discard(id) if drafts.list()?.iter().any(|(known, _)| *known == id) => {
            return Ok(drafts.remove(&id).map(|()| None)?);
        }
        Writing::Discard(id) => return Ok(claim(&id)?.remove().map(|()| None)?),
        Writing::List => return Ok(None),
    }))
}

fn save(
    config: &Config,
    id: String,
    draft: Draft,
    unsaved: &mut Option<Unsaved>,
) -> disk::Result<()> {
    let outcome = config.drafts().save(&id, &draft);
    *unsaved = outcome.is_err().then_some(Unsaved { id, draft });
    outcome
}

fn chains(config: &Config, draft: &Draft) -> Event {
    let mut chains = Vec::new();
    if draft.purpose == Purpose::Report {
        for item in &draft.items {
            chains.push(source_hop::chain(item, &config.index.reader));
        }
    }
    Event::Chains(chains)
}

fn reblamed(config: &Config, draft: &Draft, index: usize, item: Item) -> Reblamed {
    let findings = recipients::find(config, &item, &draft.feedback_type, Reach::Offline);
    Reblamed {
        index,
        item,
        findings,
    }
}

fn next_hop(config: &Config, draft: &Draft, index: usize) -> anyhow::Result<Event> {
    let config = source_hop::with_remembered_relays(config)?;
    let mut item = draft
        .items
        .get(index)
        .context("The draft is empty")?
        .clone();
    let chain = source_hop::chain(&item, &config.index.reader);
    let next = chain
        .next_for(&item)
        .context("No other Received line names a public address that is not ours")?;
    source_hop::blame(&mut item, next.peer, &config.index.reader);
    Ok(Event::SourcesChanged {
        changes: vec![reblamed(&config, draft, index, item)],
        remembered: None,
    })
}

fn remember_relay(shared: &Shared, draft: &Draft, index: usize) -> anyhow::Result<Event> {
    let shown = draft.items.get(index).context("The draft is empty")?;
    let chain = source_hop::chain(shown, &shared.config.index.reader);
    let relay = chain
        .blamed_in(shown)
        .context("Nothing is remembered: Source-IP is no hop of the Received chain")?;
    RememberedRelays::in_directory(&shared.config.dirs.data)
        .add(relay.peer, relay.peer_name.as_deref())
        .with_context(|| format!("{} is not remembered", relay.peer))?;

    let config = source_hop::with_remembered_relays(&shared.config)?;
    let mut changes = Vec::new();
    for (index, item) in draft.items.iter().enumerate() {
        let mut item = item.clone();
        if source_hop::pass_over(&mut item, relay.peer, &config.index.reader) {
            changes.push(reblamed(&config, draft, index, item));
        }
    }
    shared.tell(chains(&config, draft));
    Ok(Event::SourcesChanged {
        changes,
        remembered: Some(relay.peer),
    })
}

fn items(
    config: &Config,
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
                        config,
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
            config,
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

/// Opens the form, and gives the event that then tells it of the Received chains.
fn open_form(
    shared: &Shared,
    config: &Config,
    id: String,
    mut draft: Draft,
    about: Option<About>,
    is_saved: bool,
) -> Event {
    let (mut previews, mut findings) = (Vec::new(), Vec::new());
    for item in &mut draft.items {
        let (report, _) = config.index.read(Ok(item.original.to_vec()));
        let mut content = Content::of(&report.message);
        content.text = text::clip(&content.text, 8192).to_owned();
        previews.push(panes::original(
            Some(&report.message),
            &content,
            Header::Main,
        ));
        let found = match draft.purpose {
            Purpose::Report => composing::contacts(config, item, &draft.feedback_type, false),
            _ => Default::default(),
        };
        if let Some(best) = found.suggestions.first().filter(|_| item.to.is_empty()) {
            item.to = best.address.clone();
        }
        findings.push(found);
    }
    let chains = chains(config, &draft);
    shared.tell(Event::Opened(Box::new(Opened {
        id,
        draft,
        previews,
        findings,
        about,
        is_saved,
    })));
    chains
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
