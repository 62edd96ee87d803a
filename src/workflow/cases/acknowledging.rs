//! Drafts the receipt or the result for each person who has reported a case.

use super::{
    actions::Planner,
    casework::Casework,
    conversation::Conversation,
    notifying::{self, Refusal},
    snapshot::CaseSnapshot,
};
use crate::{
    compose::{CaseMail, CaseMessage, Draft, Item, Purpose, Thread},
    desk::cases::{CaseId, Outcome},
    index::cases::{
        Case,
        reporters::{self, Reporters},
    },
    text::counted,
    workflow::drafts::composing::{self, About, Subject},
};

/// Each mail is held in memory with its report.
pub const MOST_MAILS: usize = 500;

/// For all who have yet to hear.
pub fn draft(casework: Casework, id: CaseId) -> Result<Draft, Refusal> {
    draft_among(casework, id, None)
}

pub fn draft_for_one(casework: Casework, id: CaseId, reporter: &str) -> Result<Draft, Refusal> {
    draft_among(casework, id, Some(reporter))
}

fn draft_among(casework: Casework, id: CaseId, only: Option<&str>) -> Result<Draft, Refusal> {
    let config = casework.config;
    notifying::catch_up(casework)?;
    let decisions = casework.desk.decisions();
    let found = casework.with_planner(|planner| {
        let (case, events) = planner.find(id)?;
        Ok::<_, String>((
            case.clone(),
            Reporters::of(planner.table, events),
            case_mail(planner, case),
        ))
    });
    let (case, reporters, case_mail) = found.map_err(Refusal::Trouble)?;
    let untold: Vec<_> = reporters
        .untold(&case)
        .filter(|person| only.is_none_or(|only| only == person.address))
        .collect();
    if untold.len() > MOST_MAILS {
        return Err(Refusal::Trouble(format!(
            "Case {} has more than {MOST_MAILS} reporters to answer",
            case.id
        )));
    }
    let mut items = Vec::new();
    for reporter in &untold {
        let subject = Subject {
            event: reporter.event,
            decisions: Some(&decisions),
            ..Subject::file(reporter.handle.read().map_err(Refusal::trouble)?)
        };
        let mut item = composing::start_item(config, Purpose::Reply, About::Message, subject).item;
        item.case = Some(CaseMail {
            thread: Conversation::with_address(&case, decisions.cases(), &reporter.address)
                .thread(),
            ..for_reporter(case_mail.clone(), &reporter.address)
        });
        if !items
            .iter()
            .any(|earlier: &Item| earlier.to.eq_ignore_ascii_case(&item.to))
        {
            items.push(item);
        }
    }
    let mut omissions = Vec::new();
    if reporters.by_programs > 0 {
        let count = counted(reporters.by_programs, "report");
        omissions.push(format!(
            "{count} from feedback loops, feeds or no-reply addresses"
        ));
    }
    if reporters.people.len() > untold.len() {
        let count = counted(reporters.people.len() - untold.len(), "reporter");
        omissions.push(format!("{count} answered already"));
    }
    let Some(first) = items.first_mut().and_then(|item| item.case.as_mut()) else {
        omissions.insert(0, format!("Case {} has nobody to answer", case.id));
        return Err(Refusal::NothingToSay(omissions.join("; ")));
    };
    if !omissions.is_empty() && only.is_none() {
        first.omissions = vec![format!("Left out: {}", omissions.join("; "))];
    }
    Ok(composing::draft(config, Purpose::Reply, items))
}

/// What makes a reply to a report a receipt or a result in its case.
pub fn case_mail(planner: &Planner, case: &Case) -> CaseMail {
    CaseMail {
        case: case.id.to_string(),
        notice: None,
        message: Some(CaseMessage {
            kind: reporters::kind_for(case),
            outcome: case
                .outcome()
                .and_then(Outcome::for_reporter)
                .map(str::to_owned),
            ..CaseMessage::default()
        }),
        thread: Thread::default(),
        answer_within: None,
        omissions: Vec::new(),
        snapshot: CaseSnapshot::for_message(planner, case).stored(),
    }
}

pub fn for_reporter(mut mail: CaseMail, reporter: &str) -> CaseMail {
    if let Some(message) = &mut mail.message {
        message.reporter = Some(reporter.to_owned());
    }
    mail
}
