//! The drafts for one case, for several, and for the events of a group.

use std::collections::HashSet;

use super::{
    choosing::{self, NoticeScope},
    letter,
    refusal::Refusal,
};
use crate::{
    compose::{Draft, Enclosure, Item, Purpose},
    desk::cases::CaseId,
    index::ids::{EventId, IdSet},
    send::outbox::State,
    workflow::{
        cases::{casework::Casework, delivery, snapshot::CaseSnapshot},
        drafts::composing,
    },
};

/// Each notice is held in memory with its evidence.
const MOST_NOTICES: usize = 200;

/// The notice for one case. It has no recipient if the customer has no contact. Nothing is stored about it.
pub fn draft(casework: Casework, id: CaseId, note: &str) -> Result<Draft, Refusal> {
    catch_up(casework)?;
    let decisions = casework.desk.decisions();
    let scope = casework.with_planner(|planner| choosing::of_case(planner, &decisions, id));
    draft_for_scope(casework, id, scope, note)
}

/// The same, for a caller that has sized up many cases at once.
pub fn draft_for_scope(
    casework: Casework,
    id: CaseId,
    scope: Result<NoticeScope, Refusal>,
    note: &str,
) -> Result<Draft, Refusal> {
    let mut draft = batch(casework, vec![scope])?;
    let notice = draft.case_mail().and_then(|mail| mail.notice.as_ref());
    if notice.is_some_and(|notice| notice.needs_note) && note.trim().is_empty() {
        return Err(Refusal::NothingToSay(format!(
            "Nothing new for case {id}: the customer has heard of every report; give a note to write to them"
        )));
    }
    note.clone_into(&mut draft.note);
    Ok(draft)
}

/// One notice for each case.
pub fn draft_for_cases(casework: Casework, ids: &[CaseId]) -> Result<Draft, Refusal> {
    catch_up(casework)?;
    let decisions = casework.desk.decisions();
    let scopes = casework.with_planner(|planner| {
        let mut seen = HashSet::new();
        let mut scopes = Vec::new();
        for &id in ids {
            if seen.insert(planner.find(id).map_or(id, |(case, _)| case.id)) {
                scopes.push(choosing::of_case(planner, &decisions, id));
            }
        }
        scopes
    });
    batch(casework, scopes)
}

/// One notice for each offender that the events have.
pub fn draft_for_events(casework: Casework, events: &IdSet<EventId>) -> Result<Draft, Refusal> {
    catch_up(casework)?;
    let only_ours = casework.config.index.owners.is_configured();
    let decisions = casework.desk.decisions();
    let scopes = casework
        .with_planner(|planner| choosing::of_events(planner, &decisions, events, only_ours));
    batch(casework, scopes)
}

/// Brings the desk up to date with the outbox, and this process with the desk.
pub fn catch_up(casework: Casework) -> Result<(), Refusal> {
    delivery::catch_up(casework.config, casework.desk).map_err(Refusal::trouble)?;
    casework
        .desk
        .current_decisions()
        .map_err(Refusal::trouble)?;
    Ok(())
}

/// What cannot be written is named in the first notice's review, and holds none of the others up.
fn batch(casework: Casework, scopes: Vec<Result<NoticeScope, Refusal>>) -> Result<Draft, Refusal> {
    let count = scopes.iter().flatten().count();
    if count > MOST_NOTICES {
        return Err(Refusal::Trouble(format!(
            "That would be more than {MOST_NOTICES} notices at once; choose fewer"
        )));
    }
    let waiting = waiting_in_outbox(casework)?;
    let mut items = Vec::new();
    let mut refusals = Vec::new();
    for scope in scopes {
        let item = scope.and_then(|scope| item(casework, scope, &waiting));
        match item.and_then(|item| if count > 1 { complete(item) } else { Ok(item) }) {
            Ok(item) => items.push(item),
            Err(refusal) => refusals.push(refusal),
        }
    }
    let reasons: Vec<_> = refusals.iter().map(Refusal::to_string).collect();
    let Some(first) = items.first_mut().and_then(|item| item.case.as_mut()) else {
        return Err(match refusals.as_slice() {
            [] => Refusal::Trouble("No case is selected".into()),
            [only] => only.clone(),
            _ => Refusal::NothingToSay(reasons.join(". ")),
        });
    };
    if !reasons.is_empty() {
        first
            .omissions
            .push(format!("Left out: {}", reasons.join(". ")));
    }
    let mut draft = composing::draft(casework.config, Purpose::Notice, items);
    // Any server takes this, and the subcommand has no way to ask for it afterwards.
    draft.enclosure = Enclosure::SevenBit;
    Ok(draft)
}

/// The cases with a notice in this host's outbox, which the desk hears of only at the first attempt.
fn waiting_in_outbox(casework: Casework) -> Result<HashSet<CaseId>, Refusal> {
    let mut cases = HashSet::new();
    let entries = casework.config.outbox().list().map_err(Refusal::trouble)?;
    for entry in entries.into_iter().flatten() {
        let draft = &entry.draft.draft;
        if draft.purpose == Purpose::Notice
            && matches!(entry.state, State::Waiting | State::Sending)
            && let Ok(Some(snapshot)) = CaseSnapshot::of(draft)
        {
            cases.extend(snapshot.cases.iter().map(|case| case.id));
        }
    }
    Ok(cases)
}

fn item(
    casework: Casework,
    scope: NoticeScope,
    waiting: &HashSet<CaseId>,
) -> Result<Item, Refusal> {
    let config = casework.config;
    let mut ids = scope.snapshot.cases.iter().map(|case| case.id);
    if let Some(id) = ids.find(|id| waiting.contains(id)) {
        return Err(Refusal::NothingToSay(format!(
            "A notice for case {id} waits in the outbox; `arfdesk outbox flush` sends it"
        )));
    }
    let key = composing::redaction_key(&config.redaction_key_file).map_err(Refusal::trouble)?;
    letter::item(&scope, config, &casework.desk.decisions(), &key)
}

/// A notice in a batch must need nothing typed.
fn complete(item: Item) -> Result<Item, Refusal> {
    let about = &item.subject;
    if item.notice().is_some_and(|notice| notice.needs_note) {
        return Err(Refusal::NothingToSay(format!("Nothing new for {about}")));
    }
    if item.to.is_empty() {
        return Err(Refusal::Trouble(format!("No contact is known for {about}")));
    }
    Ok(item)
}
