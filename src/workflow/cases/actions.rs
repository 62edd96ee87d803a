//! What an analyst can do to cases, apart from writing to anyone: the entries to store, and those that take them back.

use std::collections::{BTreeSet, HashSet};

use jiff::{Timestamp, ZonedDateTime};

use crate::{
    config::Config,
    desk::cases::{CaseBook, CaseChange, CaseId, CaseKey, Origin, Outcome},
    index::{
        cases::{Case, Cases, Settings, marks_of},
        columns::Column,
        ids::EventId,
        owners::Owners,
        records::EventTraits,
        table::Table,
        volumes::Volumes,
    },
    present::local_time,
    text::{self, counted},
    workflow::plan::Plan,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CaseAction {
    /// With no name, the case is given up.
    Assign(Option<String>),
    Note(String),
    Tag(String),
    Untag(String),
    Resolve(Option<Outcome>),
    SetDue(Timestamp),
    Snooze(Timestamp),
    /// Asks a person to approve the measure of this name.
    Propose(String),
    Reopen,
    MergeInto(CaseId),
}

/// The cases as they are now. Each method gives a plan, or the reason why it must not be done.
pub struct Planner<'a> {
    pub table: &'a Table,
    pub cases: &'a Cases,
    pub book: &'a CaseBook,
    pub settings: &'a Settings,
    pub owners: &'a Owners,
    pub volumes: Option<&'a Volumes>,
    pub now: Timestamp,
}

impl Planner<'_> {
    /// The id of a case that was merged stands for the one that took it over.
    pub fn find(&self, id: CaseId) -> Result<(&Case, &[EventId]), String> {
        self.cases
            .get(id)
            .ok_or_else(|| format!("There is no case {id}"))
    }

    /// The most urgent case of a key that no other has followed.
    pub fn latest_case_of(&self, key: &CaseKey) -> Option<(&Case, &[EventId])> {
        let is_latest = |(case, _): &(&Case, _)| case.key == *key && case.successor.is_none();
        let of_key = self.cases.iter().filter(is_latest);
        of_key.min_by_key(|(case, _)| case.state(self.settings, self.now))
    }

    /// A case that has no events yet, with an id that no other has.
    pub fn new_case(&self, origin: Origin) -> Case {
        let free = self
            .book
            .free_ids(&origin.key, origin.follows)
            .find(|&id| self.cases.get(id).is_none());
        let id = free.unwrap_or_else(|| self.book.id_for(&origin.key, origin.follows));
        Case::untouched(id, origin)
    }

    /// Cases that are as asked already are left alone.
    pub fn act_on(&self, ids: &[CaseId], action: &CaseAction) -> Result<Plan, String> {
        let mut plan = Plan::default();
        let mut seen = HashSet::new();
        let mut changed = Vec::new();
        for &id in ids {
            let (case, events) = self.find(id)?;
            if seen.insert(case.id)
                && let Some(change) = self.change_for(case, events, action)?
            {
                self.add(case, change, &mut plan);
                changed.push(case.id);
            }
        }
        if let CaseAction::MergeInto(id) = action
            && !changed.is_empty()
        {
            self.prepare_to_take(self.find(*id)?.0, &mut plan);
        }
        let which = match changed.as_slice() {
            [only] => format!("case {only}"),
            several => counted(several.len(), "case"),
        };
        plan.words = if changed.is_empty() {
            "That changes nothing".into()
        } else {
            words(action, &which)
        };
        plan.undo_words = format!("Undone: {}", plan.words);
        Ok(plan)
    }

    /// Moves events to another case. Their siblings in the same case go along, and those in other cases stay. A
    /// mail that is no complaint joins the case without counting as a report.
    pub fn move_reports(&self, events: &[EventId], to: CaseId) -> Result<Plan, String> {
        let (target, _) = self.find(to)?;
        self.refuse_superseded(target)?;
        let mut plan = Plan::default();
        let mut moves = HashSet::new();
        for (event, from) in self.with_their_cases(events) {
            refuse_other_customer(self.table.text(event, Column::Customer), target)?;
            refuse_mixing(
                self.table.event(event).is(EventTraits::CONFIDENTIAL),
                target,
            )?;
            let message = self.table.content_of(event);
            let from_id = from.map(|case| case.id);
            if from_id == Some(target.id) || !moves.insert((message, from_id)) {
                continue;
            }
            if let Some(from) = from {
                self.open(from, &mut plan);
            }
            self.add(
                target,
                CaseChange::TookReport {
                    message,
                    from: from_id,
                },
                &mut plan,
            );
        }
        if !moves.is_empty() {
            self.prepare_to_take(target, &mut plan);
        }
        let are_reports = events
            .iter()
            .all(|&event| self.table.complaints().contains(event));
        plan.words = format!(
            "Moved {} to case {}",
            counted(moves.len(), if are_reports { "report" } else { "mail" }),
            target.id
        );
        plan.undo_words = format!("Undone: {}", plan.words);
        Ok(plan)
    }

    /// The case that all the events are in, if there is one.
    pub fn only_case_of(&self, events: &[EventId]) -> Option<CaseId> {
        let placed = self.with_their_cases(events);
        let mut ids = placed.iter().map(|(_, case)| case.map(|case| case.id));
        let first = ids.next()?;
        first.filter(|_| ids.all(|id| id == first))
    }

    fn with_their_cases(&self, events: &[EventId]) -> Vec<(EventId, Option<&Case>)> {
        let mut unplaced: HashSet<_> = events.iter().copied().collect();
        let mut placed = Vec::new();
        for (case, members) in self.cases.iter() {
            for &event in members.iter().filter(|event| unplaced.remove(event)) {
                placed.push((event, Some(case)));
            }
        }
        placed.extend(unplaced.into_iter().map(|event| (event, None)));
        placed
    }

    fn change_for(
        &self,
        case: &Case,
        events: &[EventId],
        action: &CaseAction,
    ) -> Result<Option<CaseChange>, String> {
        let has_tag = |tag: &str| {
            case.record
                .as_ref()
                .is_some_and(|record| record.tags.contains(tag))
        };
        Ok(match action {
            CaseAction::Assign(owner) => {
                (case.owner() != owner.as_deref()).then(|| CaseChange::Assigned {
                    owner: owner.clone(),
                })
            }
            CaseAction::Note(text) => Some(CaseChange::Noted { text: text.clone() }),
            CaseAction::Tag(tag) => {
                (!has_tag(tag)).then(|| CaseChange::Tagged { tag: tag.clone() })
            }
            CaseAction::Untag(tag) => {
                has_tag(tag).then(|| CaseChange::Untagged { tag: tag.clone() })
            }
            // To resolve it again says that whoever has written since needs no answer.
            CaseAction::Resolve(outcome)
                if !self.is_settled(case) || !case.waiting_for_us().is_empty() =>
            {
                Some(self.resolution(events, outcome.or(case.outcome())))
            }
            CaseAction::Resolve(outcome) => {
                let other = outcome.filter(|_| *outcome != case.outcome());
                other.map(|outcome| CaseChange::OutcomeChanged { outcome })
            }
            CaseAction::SetDue(_) | CaseAction::Snooze(_) if self.is_settled(case) => {
                return Err(format!(
                    "Case {} is {}; reopen it first",
                    case.id,
                    case.state(self.settings, self.now).name()
                ));
            }
            CaseAction::SetDue(due) => Some(CaseChange::DueSet { due: *due }),
            CaseAction::Snooze(until) => Some(CaseChange::Snoozed { until: *until }),
            CaseAction::Propose(measure) => {
                let is_standing = case
                    .standing_measures()
                    .iter()
                    .any(|standing| standing.name() == measure);
                (!is_standing && !self.is_settled(case)).then(|| CaseChange::MeasureProposed {
                    measure: measure.clone(),
                })
            }
            CaseAction::Reopen => {
                self.refuse_superseded(case)?;
                self.is_settled(case).then_some(CaseChange::Reopened)
            }
            CaseAction::MergeInto(id) => {
                let (target, _) = self.find(*id)?;
                self.refuse_superseded(case)?;
                self.refuse_superseded(target)?;
                refuse_other_customer(case.offender().customer().unwrap_or_default(), target)?;
                refuse_mixing(case.confidential().is_some(), target)?;
                (target.id != case.id).then_some(CaseChange::MergedInto { case: target.id })
            }
        })
    }

    fn resolution(&self, events: &[EventId], outcome: Option<Outcome>) -> CaseChange {
        let is_not_past =
            |&&event: &&EventId| self.table.event(event).case_time() >= self.now.as_second();
        let foreseen = events.iter().filter(is_not_past);
        CaseChange::Resolved {
            foreseen: foreseen
                .map(|&event| self.table.content_of(event))
                .collect(),
            events: marks_of(self.table, events),
            outcome,
        }
    }

    /// A case that is given more to do cannot stay resolved, or that work would be hidden.
    fn prepare_to_take(&self, target: &Case, plan: &mut Plan) {
        self.open(target, plan);
        if self.is_settled(target) {
            self.add(target, CaseChange::Reopened, plan);
        }
    }

    fn is_settled(&self, case: &Case) -> bool {
        case.state(self.settings, self.now).is_settled()
    }

    fn refuse_superseded(&self, case: &Case) -> Result<(), String> {
        match case.successor {
            Some(successor) => Err(format!(
                "Case {} is closed, and case {successor} has followed it",
                case.id
            )),
            None => Ok(()),
        }
    }

    fn open(&self, case: &Case, plan: &mut Plan) {
        plan.acts.extend(self.opening(case));
    }

    fn add(&self, case: &Case, change: CaseChange, plan: &mut Plan) {
        self.open(case, plan);
        plan.add_to_case(case.id, change);
    }
}

/// A warning if nobody of this name has worked on the desk, or been given a case.
pub fn doubt_about_owner(name: &str, config: &Config, book: &CaseBook) -> Option<String> {
    let mut known = BTreeSet::from([config.desk.analyst.as_str()]);
    for (_, record) in book.records() {
        known.extend(record.owner.as_deref());
        known.extend(record.entries().iter().map(|entry| entry.analyst.as_str()));
    }
    if known.iter().any(|known| known.eq_ignore_ascii_case(name)) {
        return None;
    }
    let guess = text::misspelt(name, known).map(|near| format!("; did you mean {near}?"));
    Some(format!(
        "the desk has never seen the name {name}{}",
        guess.unwrap_or_default()
    ))
}

/// A notice tells all of a case to one customer, so a case must never hold what is another's.
pub(super) fn refuse_other_customer(customer: &str, target: &Case) -> Result<(), String> {
    if customer.is_empty() || target.offender().customer() == Some(customer) {
        return Ok(());
    }
    Err(format!(
        "That is about {customer}, and case {} is not. If the customer is wrong, correct the report",
        target.id
    ))
}

/// Confidential and ordinary reports never share a case.
pub(super) fn refuse_mixing(is_confidential: bool, target: &Case) -> Result<(), String> {
    let id = target.id;
    match (is_confidential, target.confidential()) {
        (true, None) => Err(format!("That is confidential, and case {id} is not")),
        (false, Some(_)) => Err(format!("Case {id} is confidential, and that is not")),
        (true, Some(_)) | (false, None) => Ok(()),
    }
}

fn words(action: &CaseAction, which: &str) -> String {
    let when = |time| local_time(time, &ZonedDateTime::now());
    match action {
        CaseAction::Assign(Some(owner)) => format!("Assigned {which} to {owner}"),
        CaseAction::Assign(None) => format!("Nobody has {which} now"),
        CaseAction::Note(_) => format!("Noted on {which}"),
        CaseAction::Tag(tag) => format!("Tagged {which}: {tag}"),
        CaseAction::Untag(tag) => format!("Untagged {which}: {tag}"),
        CaseAction::Resolve(None) => format!("Resolved {which}"),
        CaseAction::Resolve(Some(outcome)) => format!("Resolved {which}: {}", outcome.name()),
        CaseAction::SetDue(due) => format!("The answer in {which} is now due by {}", when(*due)),
        CaseAction::Snooze(until) => format!("Snoozed {which} until {}", when(*until)),
        CaseAction::Propose(measure) => format!("Proposed {measure} for {which}"),
        CaseAction::Reopen => format!("Reopened {which}"),
        CaseAction::MergeInto(target) => format!("Merged {which} into case {target}"),
    }
}
