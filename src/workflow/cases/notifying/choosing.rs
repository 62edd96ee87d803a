//! Which cases and reports go into one notice. This looks at the index alone, and reads no file.

use std::collections::{BTreeMap, HashMap, HashSet};

use jiff::SignedDuration;

use super::{
    refusal::Refusal,
    trigger::{self, NoticeTrigger},
};
use crate::{
    compose::{Stage, Thread},
    content_id::ContentId,
    desk::{
        Decisions,
        cases::{Allegation, CaseId, CaseKey, Offender, Origin, ReportSet},
    },
    index::{
        cases::{self, Case},
        columns::Column,
        ids::{EventId, IdSet, MessageId},
        rates::Rate,
        records::EventTraits,
        rereading,
    },
    mailbox::handle::Handle,
    present::{cases::rate, values},
    sorting::Sorting,
    text::counted,
    workflow::cases::{
        actions::Planner,
        conversation::Conversation,
        snapshot::{CaseAsDrafted, CaseSnapshot},
    },
};

/// What one notice is about.
pub struct NoticeScope {
    pub offender: Offender,
    pub categories: Vec<&'static str>,
    pub trigger: NoticeTrigger,
    /// The shortest time that the policy of any of its cases gives.
    pub answer_within: SignedDuration,
    pub snapshot: CaseSnapshot,
    /// Those that the customer has not heard of come first, and then the latest.
    pub reports: Vec<ChosenReport>,
    pub incidents: u64,
    /// When each event happened, in Unix seconds.
    pub times: Vec<i64>,
    /// How many events each source address has.
    pub sources: HashMap<String, usize>,
    /// How many events each of the sender's campaigns has.
    pub campaigns: HashMap<String, usize>,
    pub rate: Option<Rate>,
    /// What analysts have entered by hand.
    pub allegations: Vec<Allegation>,
    pub thread: Thread,
    /// Whom the last notice went to.
    pub last_recipients: Option<String>,
    /// For the analyst: the cases that were chosen too, and that the notice must not tell of.
    pub left_out: Vec<String>,
}

pub struct ChosenReport {
    pub handle: Handle,
    pub content: ContentId,
    /// Which of its events are the customer's, counted from 0.
    pub events: Vec<usize>,
    pub is_new: bool,
    reported: i64,
}

/// A case, with the events to tell of.
struct Share {
    case: Case,
    events: Vec<EventId>,
}

pub fn of_case(
    planner: &Planner,
    decisions: &Decisions,
    id: CaseId,
) -> Result<NoticeScope, Refusal> {
    let (case, events) = planner.find(id).map_err(Refusal::Trouble)?;
    let share = Share {
        case: case.clone(),
        events: events.to_vec(),
    };
    scope(planner, decisions, vec![share])
}

/// All that a notice could tell of the case, whether or not one is due.
pub fn of_whole_case(
    planner: &Planner,
    decisions: &Decisions,
    id: CaseId,
) -> Result<NoticeScope, Refusal> {
    let (case, events) = planner.find(id).map_err(Refusal::Trouble)?;
    if let Some(ground) = case.confidential() {
        let words = format!(
            "Case {} is confidential ({}), so nothing of it goes to its customer",
            case.id,
            ground.in_words()
        );
        return Err(Refusal::NothingToSay(words));
    }
    let mut events = events.to_vec();
    keep_tellable(&mut events, case, planner, decisions);
    let mut scope = NoticeScope::new(
        planner,
        case,
        NoticeTrigger {
            stage: Stage::First,
            needs_note: false,
        },
    );
    let mut reports = BTreeMap::new();
    scope.add_events(
        planner,
        &events,
        &planner.table.contents_of(&events).into_iter().collect(),
        &mut reports,
    );
    scope.add_case(planner, case, ReportSet::default(), ReportSet::default());
    scope.reports = reports.into_values().collect();
    scope
        .reports
        .order_by(|report| std::cmp::Reverse(report.reported));
    Ok(scope)
}

/// One scope for each offender among `chosen`, with the whole of each case that one of them is in. Events that are
/// older than any case are told of under the case that a new event of their kind would be in.
pub fn of_events(
    planner: &Planner,
    decisions: &Decisions,
    chosen: &IdSet<EventId>,
    only_ours: bool,
) -> Vec<Result<NoticeScope, Refusal>> {
    let mut shares: BTreeMap<CaseId, Share> = BTreeMap::new();
    let mut in_a_case = HashSet::new();
    let mut settled = Vec::new();
    for (case, events) in planner.cases.iter() {
        if !events.iter().any(|&event| chosen.contains(event)) {
            continue;
        }
        in_a_case.extend(events.iter().copied());
        let state = case.state(planner.settings, planner.now);
        if state.is_settled() {
            let reason = format!("Case {} is {}", case.id, state.name());
            settled.push(Err(Refusal::NothingToSay(reason)));
            continue;
        }
        let share = Share {
            case: case.clone(),
            events: events.to_vec(),
        };
        shares.insert(case.id, share);
    }

    let mut older: HashMap<CaseKey, Vec<EventId>> = HashMap::new();
    let mut nobodys = 0;
    for event in chosen.iter().filter(|event| !in_a_case.contains(event)) {
        let is_ours = !only_ours || planner.table.event(event).is(EventTraits::OURS);
        let is_complaint = planner.table.complaints().contains(event);
        match cases::key_of(planner.table, event).filter(|_| is_ours && is_complaint) {
            Some(key) => older.entry(key).or_default().push(event),
            None => nobodys += 1,
        }
    }
    for (key, events) in older {
        let share = current_share(planner, key);
        shares
            .entry(share.case.id)
            .or_insert(share)
            .events
            .extend(events);
    }

    let mut by_offender: BTreeMap<Offender, Vec<Share>> = BTreeMap::new();
    for share in shares.into_values() {
        let offender = share.case.offender().clone();
        by_offender.entry(offender).or_default().push(share);
    }
    let mut scopes = Vec::new();
    for shares in by_offender.into_values() {
        scopes.push(scope(planner, decisions, shares));
    }
    scopes.extend(settled);
    if nobodys > 0 {
        scopes.push(Err(Refusal::NothingToSay(format!(
            "No case can take {} (not ours, or accusing nobody)",
            counted(nobodys, "event")
        ))));
    }
    scopes
}

/// The latest case of `key` with its events, or a new one.
fn current_share(planner: &Planner, key: CaseKey) -> Share {
    if let Some((case, events)) = planner.latest_case_of(&key) {
        return Share {
            case: case.clone(),
            events: events.to_vec(),
        };
    }
    let origin = Origin {
        key,
        follows: None,
        from: None,
    };
    Share {
        case: planner.new_case(origin),
        events: Vec::new(),
    }
}

/// The shares are all of one offender. Those with nothing new are left out, unless none has anything.
fn scope(
    planner: &Planner,
    decisions: &Decisions,
    mut shares: Vec<Share>,
) -> Result<NoticeScope, Refusal> {
    shares.order_by(|share| std::cmp::Reverse(share.events.len()));
    let is_alone = shares.len() == 1;
    let mut scope: Option<NoticeScope> = None;
    let mut reports = BTreeMap::new();
    let mut reasons = Vec::new();
    let mut confidential_cases = Vec::new();
    for Share { case, mut events } in shares {
        if let Some(ground) = case.confidential() {
            confidential_cases.push(format!(
                "Case {} is confidential ({}), so its customer gets no notice",
                case.id,
                ground.in_words()
            ));
            continue;
        }
        keep_tellable(&mut events, &case, planner, decisions);
        let table = planner.table;
        let mut untold = events.clone();
        untold.retain(|&event| !case.has_told(table, event));
        let new_reports: ReportSet = untold
            .iter()
            .map(|&event| table.content_of(event))
            .collect();
        let news = trigger::News::of(table, &case, &events, &untold);
        untold.retain(|&event| table.has_siblings(event));
        let trigger = match trigger::of(&case, news, planner.settings, planner.now) {
            Ok(trigger) if trigger.needs_note && !is_alone => {
                reasons.push(format!("Nothing new for case {}", case.id));
                continue;
            }
            Ok(trigger) => trigger,
            Err(reason) => {
                reasons.push(reason);
                continue;
            }
        };
        let scope = scope.get_or_insert_with(|| NoticeScope::new(planner, &case, trigger));
        // The mail must not be sterner than any of its cases has earned.
        scope.trigger.stage = scope.trigger.stage.min(trigger.stage);
        let rate = planner
            .volumes
            .and_then(|volumes| rate(table, &case, &events, volumes));
        scope.rate = scope.rate.or(rate);
        scope.add_events(planner, &events, &new_reports, &mut reports);
        scope.add_case(planner, &case, new_reports, cases::marks_of(table, &untold));
    }
    reasons.extend_from_slice(&confidential_cases);
    let mut scope = scope.ok_or_else(|| Refusal::NothingToSay(reasons.join(". ")))?;
    scope.left_out = confidential_cases;
    scope.reports = reports.into_values().collect();
    scope
        .reports
        .order_by(|report| std::cmp::Reverse((report.is_new, report.reported)));
    Ok(scope)
}

fn keep_tellable(events: &mut Vec<EventId>, case: &Case, planner: &Planner, decisions: &Decisions) {
    // The index may not have caught up with a mark or a correction that was just made.
    events.retain(|&event| {
        rereading::is_in_step(planner.table, planner.table.message_of(event), decisions)
    });
    // A correction may have given a report to another customer after an analyst moved it here.
    events.retain(|&event| {
        let customer = planner.table.text(event, Column::Customer);
        customer.is_empty() || Some(customer) == case.offender().customer()
    });
}

impl NoticeScope {
    fn new(planner: &Planner, case: &Case, trigger: NoticeTrigger) -> Self {
        let known = case
            .record
            .as_ref()
            .and_then(|record| record.known_recipients());
        Self {
            offender: case.offender().clone(),
            categories: Vec::new(),
            trigger,
            answer_within: SignedDuration::MAX,
            snapshot: CaseSnapshot::default(),
            reports: Vec::new(),
            incidents: 0,
            times: Vec::new(),
            sources: HashMap::new(),
            campaigns: HashMap::new(),
            rate: None,
            allegations: Vec::new(),
            thread: Conversation::with_customer(case, planner.book).thread(),
            left_out: Vec::new(),
            last_recipients: known.map(|recipients| recipients.join(", ")),
        }
    }

    fn add_case(
        &mut self,
        planner: &Planner,
        case: &Case,
        new_reports: ReportSet,
        new_events: ReportSet,
    ) {
        self.categories.push(case.category().name());
        self.answer_within = self
            .answer_within
            .min(planner.settings.time_to_answer(case.category()));
        self.allegations.extend(
            case.record
                .iter()
                .flat_map(|record| record.allegations.clone()),
        );
        let notices = case.record.iter().flat_map(|record| &record.notices);
        let known_mails = notices.filter(|known| known.may_arrive());
        self.snapshot.cases.push(CaseAsDrafted {
            id: case.id,
            opening: planner.opening(case),
            known_mails: known_mails
                .map(|known| known.notice.message_id.clone())
                .collect(),
            new_reports,
            new_events,
        });
    }

    fn add_events(
        &mut self,
        planner: &Planner,
        events: &[EventId],
        new_reports: &ReportSet,
        reports: &mut BTreeMap<MessageId, ChosenReport>,
    ) {
        let table = planner.table;
        for &id in events {
            let event = table.event(id);
            self.incidents += u64::from(event.incidents);
            self.times.push(event.happened);
            let source = values::source(table, id);
            if !source.is_empty() {
                *self.sources.entry(source.to_owned()).or_default() += 1;
            }
            let campaign = table.text(id, Column::Campaign);
            if !campaign.is_empty() {
                *self.campaigns.entry(campaign.to_owned()).or_default() += 1;
            }
            let report = reports
                .entry(event.message)
                .or_insert_with(|| ChosenReport {
                    handle: table.handle(event.message),
                    content: table.content_of(id),
                    events: Vec::new(),
                    is_new: false,
                    reported: event.reported,
                });
            report.is_new |= new_reports.contains(table.content_of(id));
            let place = table.place_in_message(id);
            report.events.push(place);
        }
    }
}
