//! Opens a case that has no mail, as after a phone call or an alert from our own monitoring.

use std::net::IpAddr;

use jiff::Timestamp;

use super::{actions::Planner, casework::Casework};
use crate::{
    desk::{
        Act,
        cases::{Allegation, CaseChange, CaseId, CaseKey, Offender, Origin},
    },
    index::{
        cases::{Case, State},
        owners::Owners,
    },
    report::{Category, Event, Report, address, links, refang},
    text,
    workflow::{customer_lookup::ReportLookups, plan::Plan},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Accused {
    Customer(String),
    Address(IpAddr),
    Url(String),
}

pub struct NewCase {
    pub category: Category,
    pub accused: Accused,
    pub note: String,
}

pub struct Opening {
    pub id: CaseId,
    pub plan: Plan,
    /// What the analyst should know, a sentence each.
    pub remarks: Vec<String>,
}

impl Accused {
    /// Takes typed text for an address or a URL where it can, and else for a customer's name.
    pub fn from_typed(typed: &str) -> Self {
        let plain = refang(typed);
        match address::ip(&plain) {
            Some(ip) => Self::Address(ip),
            None if plain.contains("://") => Self::Url(plain.to_string()),
            None => Self::Customer(typed.to_owned()),
        }
    }

    /// The event that a report of the same would have.
    fn to_event(&self, category: Category, now: Timestamp) -> Result<Event, String> {
        let mut event = Event {
            category: Some(category),
            arrival_date: Some(now),
            ..Event::default()
        };
        match self {
            Self::Customer(name) if name.trim().is_empty() => {
                return Err("The customer's name is empty".into());
            }
            Self::Customer(name) => event.customer = Some(text::safe(name.trim()).into_owned()),
            Self::Address(ip) => event.source_ip = Some(ip.to_canonical()),
            Self::Url(url) => {
                let url = refang(url).to_string();
                let host =
                    links::host(&url).ok_or_else(|| format!("`{url}` is no URL with a host"))?;
                match address::ip(host) {
                    Some(ip) => event.source_ip = Some(ip),
                    None => event.sender_domains = vec![address::ascii_domain(host)],
                }
                event.reported_uris = vec![url];
            }
        }
        Ok(event)
    }
}

/// An offender has one unsettled case of a category, so this adds to that if there is one.
pub fn open(casework: Casework, new: &NewCase) -> Result<Opening, String> {
    if new.category == Category::AuthFailure {
        return Err("Authentication failures open no case".into());
    }
    let owners = &casework.config.index.owners;
    let event = new.accused.to_event(new.category, Timestamp::now())?;
    let mut report = Report::default();
    report.events.push(event.clone());
    let mut remarks = ReportLookups::new(owners).ask_about(&report);
    let offender = offender_of(&event, owners);
    remarks.extend(doubt_about(&new.accused, &event, &offender, owners));
    let key = CaseKey {
        offender,
        category: new.category,
        confidential: None,
    };
    let allegation = Allegation {
        source_ip: event.source_ip,
        url: event.reported_uris.first().cloned(),
    };
    let (id, plan, is_new) =
        casework.with_planner(|planner| plan(planner, key, allegation, &new.note));
    if !is_new {
        remarks.push(plan.words.clone());
    }
    Ok(Opening { id, plan, remarks })
}

fn offender_of(event: &Event, owners: &Owners) -> Offender {
    match (
        owners.of_event(event).and_then(|owner| owner.customer),
        event.source(),
    ) {
        (Some(customer), _) => Offender::Customer(customer),
        (None, Some(source)) => Offender::Address(source),
        (None, None) => Offender::Domain(event.domain().unwrap_or_default().to_owned()),
    }
}

fn doubt_about(
    accused: &Accused,
    event: &Event,
    offender: &Offender,
    owners: &Owners,
) -> Option<String> {
    let name = offender.name();
    if !matches!(accused, Accused::Customer(_)) {
        let is_foreign = owners.is_configured() && owners.ownership(event).is_ours() == Some(false);
        return is_foreign.then(|| {
            format!(
                "{name} is in none of your networks and customers, so no report will join the case"
            )
        });
    }
    if owners.listed_name(name).is_some() || owners.contact_of(name).is_some() {
        return None;
    }
    let guess =
        text::misspelt(name, owners.customer_names()).map(|near| format!("; did you mean {near}?"));
    Some(format!(
        "No customer called {name} is known{}",
        guess.unwrap_or_default()
    ))
}

/// It also says whether the case is a new one.
fn plan(
    planner: &Planner,
    key: CaseKey,
    allegation: Allegation,
    note: &str,
) -> (CaseId, Plan, bool) {
    let state = |case: &Case| case.state(planner.settings, planner.now);
    let latest = planner.latest_case_of(&key).map(|(case, _)| case);
    let case = match latest {
        Some(case) if state(case) != State::Closed => case.clone(),
        _ => planner.new_case(Origin {
            key,
            follows: latest.map(|closed| closed.id),
            from: latest
                .and_then(Case::resolution)
                .map(|resolution| resolution.at.as_second()),
        }),
    };
    let is_new = latest.is_none_or(|latest| latest.id != case.id);
    let mut plan = Plan {
        acts: planner.opening(&case),
        ..Plan::default()
    };
    if state(&case).is_settled() {
        plan.acts.push(Act::on_case(case.id, CaseChange::Reopened));
    }
    plan.acts
        .push(Act::on_case(case.id, CaseChange::OpenedByHand(allegation)));
    if !note.trim().is_empty() {
        let text = note.trim().to_owned();
        plan.acts
            .push(Act::on_case(case.id, CaseChange::Noted { text }));
    }
    let about = format!("{}, {}", case.offender().name(), case.category().name());
    plan.words = match is_new {
        true => format!("Opened case {} about {about}", case.id),
        false => format!("Added to case {}, which is about {about} already", case.id),
    };
    (case.id, plan, is_new)
}
