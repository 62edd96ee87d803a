//! Drafts the mail that tells a customer of a measure. It has what Article 17 of the Digital Services Act lists.

use std::collections::BTreeMap;

use jiff::Timestamp;

use super::targets;
use crate::{
    compose::{StatedMeasure, facts_table, in_utc, template},
    desk::cases::{
        CaseId,
        measure::{Approval, Direction},
    },
    disk,
    index::{cases::Case, columns::Column, records::instant},
    report::links,
    text::{self, thousands},
    workflow::{
        cases::{
            actions::Planner,
            casework::Casework,
            notifying::Refusal,
            writing::{self, Addressee},
        },
        disclosure::facts::Facts,
    },
};

/// Gives the id of the draft, which is saved.
pub fn draft(casework: Casework, case: &Case, approval: &Approval) -> Result<String, Refusal> {
    let config = casework.config;
    let id = case.id;
    let present_id = case
        .offender()
        .customer()
        .and_then(|name| config.index.owners.id_of(name));
    let has_same_id =
        approval.customer_id.is_some() && approval.customer_id.as_deref() == present_id.as_deref();
    let whom = if has_same_id {
        case.offender().name()
    } else {
        approval.offender.name()
    };
    if whom != case.offender().name() {
        return Err(Refusal::NothingToSay(format!(
            "case {id} is no longer about {whom}, so write to them yourself"
        )));
    }
    let mut draft = writing::draft(casework, id, &Addressee::Customer)?;
    let facts = casework
        .with_planner(|planner| facts(planner, id, approval))
        .map_err(Refusal::Trouble)?;
    let case_id = id.to_string();
    let facts = facts_table(&facts.0);
    let reason = match approval.reason.trim() {
        "" => String::new(),
        reason => format!("Our reason: {reason}"),
    };
    let values = BTreeMap::from([
        ("measure", approval.measure.as_str()),
        ("offender", whom),
        ("category", case.category().name()),
        ("case", &case_id),
        ("facts", &facts),
        ("reason", &reason),
    ]);
    let past = approval.direction.past();
    draft.note = template::fill(&format!("measure-{past}"), &config.templates, &values)
        .map_err(Refusal::trouble)?;
    for item in &mut draft.items {
        if let Some(message) = item.case.as_mut().and_then(|mail| mail.message.as_mut()) {
            message.measure = Some(StatedMeasure {
                name: approval.measure.clone(),
                is_in_force: approval.direction == Direction::Apply,
            });
        }
        item.subject = text::safe(&format!(
            "Measure {past}: {}, {whom} [case {id}]",
            approval.measure
        ))
        .into_owned();
    }
    let draft_id = disk::unique_id();
    config
        .drafts()
        .save(&draft_id, &draft)
        .map_err(Refusal::trouble)?;
    Ok(draft_id)
}

/// A URL may name whoever got it, so only its site is given.
fn facts(planner: &Planner, id: CaseId, approval: &Approval) -> Result<Facts, String> {
    let (case, events) = planner.find(id)?;
    let table = planner.table;
    let mut facts = Facts::default();
    facts.add("Measure", Some(approval.measure.clone()));
    facts.add(
        "Targets",
        Some(approval.targets.join(", ")).filter(|targets| !targets.is_empty()),
    );
    let mut standing = case.standing_measures().into_iter();
    let since = standing
        .find(|standing| standing.applied.approval == *approval)
        .map_or_else(Timestamp::now, |standing| standing.applied.at);
    let when = if approval.direction == Direction::Apply {
        "From"
    } else {
        "Lifted"
    };
    facts.add(when, Some(in_utc(since)));
    if approval.direction == Direction::Lift {
        return Ok(facts);
    }
    facts.add("Problem", Some(case.category().name().to_owned()));
    let reports = match case.figures.reports {
        0 => "none; this rests on our own findings".to_owned(),
        count => format!("{}, from third parties", thousands(count)),
    };
    facts.add("Reports", Some(reports));
    let times = events
        .iter()
        .map(|&event| instant(table.event(event).happened));
    facts.add("First", times.clone().min().map(in_utc));
    facts.add("Last", times.max().map(in_utc));
    let sources = targets::of_case(table, case, events, planner.owners);
    if sources != approval.targets {
        facts.add_commonest("Sources", sources.into_iter());
    }
    let urls = events
        .iter()
        .flat_map(|&event| table.text(event, Column::Url).lines());
    let is_theirs = |host: &&str| {
        planner
            .owners
            .customer_with_domain(host)
            .is_some_and(|holder| Some(holder.as_str()) == case.offender().customer())
    };
    facts.add_commonest(
        "Sites",
        urls.filter_map(links::host)
            .filter(is_theirs)
            .map(links::defang),
    );
    let last_notice = case.record.as_ref().and_then(|record| record.last_notice());
    facts.add("Our notice", last_notice.map(|sent| in_utc(sent.queued_at)));
    Ok(facts)
}
