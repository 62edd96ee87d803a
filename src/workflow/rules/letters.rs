//! The mails that a rule writes in a case: a notice at its first turn, one for each later step of a policy, and one
//! answer for each reporter.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    choosing::ChosenCase,
    rule_run::{ANALYST_PREFIX, Mode, RuleRun},
    unattended,
};
use crate::{
    compose::Draft,
    config::rules::{Action, Rule},
    desk::{
        self, Act, Decisions, Desk, EntryId, Subject,
        cases::{CaseChange, CaseId, Delivery, MessageKind, Stage},
    },
    index::cases::{
        Case, NextStep, PolicyStep,
        reporters::{self, Reporters},
    },
    workflow::cases::{
        acknowledging,
        actions::Planner,
        notifying::{self, News, NoticeScope, Refusal},
    },
};

const DRAFT_ID_PREFIX: &str = "rule-";

pub enum Content {
    /// With its scope, if that was worked out together with those of other cases.
    Notice(Option<Box<Result<NoticeScope, Refusal>>>),
    Answer {
        reporter: String,
        kind: MessageKind,
    },
}

/// Who may draft a letter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Drafting {
    /// This run has won the claim already.
    Won,
    ByClaim,
    /// It was drafted at the rule's one turn, and can only be sent now.
    Past,
}

pub struct Letter {
    pub case: CaseId,
    offender: String,
    pub content: Content,
    /// Stands for drafting it, and names the draft.
    draft_marker: EntryId,
    drafting: Drafting,
    /// Stands for sending it. A letter that is not the case's next step has none, and is never sent by a rule.
    send_marker: Option<EntryId>,
}

impl Letter {
    /// The notice of a rule's first turn at a case, whose claim is `marker`.
    pub fn at_first_turn(
        run: &RuleRun,
        case: &Case,
        marker: EntryId,
        planner: &Planner,
        decisions: &Decisions,
    ) -> Self {
        let content = Content::Notice(Some(Box::new(notifying::scope_of_case(
            planner, decisions, case.id,
        ))));
        match Self::due_notice(run, case, marker, planner) {
            Some(due) if due.drafting == Drafting::ByClaim => Self { content, ..due },
            due => Self {
                case: case.id,
                offender: case.offender().name().to_owned(),
                content,
                draft_marker: marker,
                drafting: Drafting::Won,
                send_marker: due.and_then(|due| due.send_marker),
            },
        }
    }

    /// Without a policy, a rule writes one notice in a case and no more.
    fn due_notice(
        run: &RuleRun,
        case: &Case,
        first_marker: EntryId,
        planner: &Planner,
    ) -> Option<Self> {
        let record = case.record.as_deref();
        let last = record.and_then(|record| record.last_attempt());
        // A notice that has not arrived needs a person, or the rule would write to a dead address every day.
        let has_failed = last.is_some_and(|last| !matches!(last.delivery, Delivery::Sent { .. }));
        let is_due = match case.next_step(planner.settings, planner.now) {
            NextStep::Notify(_) => true,
            NextStep::Wait { .. } => has_further_host(case, planner),
            _ => false,
        };
        if has_failed || !is_due {
            return None;
        }
        let follows_policy = planner.settings.policies.contains_key(&case.category());
        let after = last.filter(|_| follows_policy).map(|last| {
            let resolution = record.and_then(|record| record.resolution.as_ref());
            format!(
                "{} {}",
                last.notice.message_id,
                resolution.map_or(0, |resolution| resolution.at.as_second())
            )
        });
        let (draft_marker, drafting) = match &after {
            Some(after) => (run.turn_id(case.id, &["draft", after]), Drafting::ByClaim),
            None => (first_marker, Drafting::Past),
        };
        Some(Self {
            case: case.id,
            offender: case.offender().name().to_owned(),
            content: Content::Notice(None),
            draft_marker,
            drafting,
            send_marker: Some(send_marker(draft_marker)),
        })
    }

    fn answer(run: &RuleRun, case: &Case, reporter: &str) -> Self {
        let kind = reporters::kind_for(case);
        let occasion = format!("{} {}", name_of(kind), reporter.to_lowercase());
        let draft_marker = run.turn_id(case.id, &["draft", &occasion]);
        Self {
            case: case.id,
            offender: case.offender().name().to_owned(),
            content: Content::Answer {
                reporter: reporter.to_owned(),
                kind,
            },
            draft_marker,
            drafting: Drafting::ByClaim,
            send_marker: Some(send_marker(draft_marker)),
        }
    }

    /// The markers of what this run may still do with it.
    fn open_markers(&self, run: &RuleRun) -> impl Iterator<Item = EntryId> + use<> {
        let draft = (self.drafting == Drafting::ByClaim).then_some(self.draft_marker);
        draft
            .into_iter()
            .chain(self.send_marker.filter(|_| run.context.sends))
    }

    pub fn name(&self) -> &'static str {
        match self.content {
            Content::Notice(_) => "notice",
            Content::Answer { kind, .. } => name_of(kind),
        }
    }

    pub fn draft_id(&self) -> String {
        draft_id(self.draft_marker)
    }

    fn build(&mut self, run: &RuleRun) -> Result<Draft, Refusal> {
        let casework = run.context.casework;
        let note = note_for_notice(run.rule).unwrap_or_default();
        match &mut self.content {
            Content::Notice(scope) => match scope.take() {
                Some(scope) => notifying::draft_for_scope(casework, self.case, *scope, note),
                None => notifying::draft(casework, self.case, note),
            },
            Content::Answer { reporter, .. } => {
                acknowledging::draft_for_one(casework, self.case, reporter)
            }
        }
    }
}

/// A host that is new in a feed does not wait for the reminder. Under any other policy, that would hasten its measures.
fn has_further_host(case: &Case, planner: &Planner) -> bool {
    let only_reminds = planner.settings.steps_of(case.category()).last()
        == Some(&PolicyStep::Notice(Stage::Reminder));
    let Some((_, events)) = planner
        .cases
        .get(case.id)
        .filter(|_| only_reminds && case.figures.new_reports > 0)
    else {
        return false;
    };
    let untold: Vec<_> = events
        .iter()
        .copied()
        .filter(|&event| !case.has_told(planner.table, event))
        .collect();
    News::of(planner.table, case, events, &untold) == News::NewTargets
}

/// The words are part of a marker, and so of a stored format.
fn name_of(kind: MessageKind) -> &'static str {
    if kind == MessageKind::Result {
        "result"
    } else {
        "receipt"
    }
}

/// The id of the entry that stands for sending what `draft_marker` stands for drafting.
pub fn send_marker(draft_marker: EntryId) -> EntryId {
    EntryId::derived_from(&[b"send", String::from(draft_marker).as_bytes()])
}

/// A rule's draft is named after its claim, so that sending and undoing can find it.
pub fn draft_id(marker: EntryId) -> String {
    format!("{DRAFT_ID_PREFIX}{}", String::from(marker))
}

/// If the draft `id` is a rule's, takes the claim for sending it, so that no run on any host writes it anew and sends
/// it. `draft` is `None` if it cannot be read.
pub fn note_discarded_draft(
    desk: &Desk,
    id: &str,
    draft: Option<&Draft>,
) -> Result<(), desk::Error> {
    let hex = id.strip_prefix(DRAFT_ID_PREFIX);
    let Some(marker) = hex.and_then(|hex| EntryId::try_from(hex.to_owned()).ok()) else {
        return Ok(());
    };
    let case = match draft.and_then(|draft| draft.case_mail()?.case.parse().ok()) {
        Some(case) => case,
        None => {
            let entries = desk.history_by(ANALYST_PREFIX, Timestamp::UNIX_EPOCH)?;
            let claim = entries.into_iter().find(|entry| entry.act.id == marker);
            let Some(Subject::Case(case)) = claim.map(|entry| entry.act.subject) else {
                return Ok(());
            };
            case
        }
    };
    let text = "a rule's draft was discarded".to_owned();
    desk.record(vec![Act {
        id: send_marker(marker),
        ..Act::on_case(case, CaseChange::Noted { text })
    }])?;
    Ok(())
}

/// `None` if the rule writes no notice.
pub fn note_for_notice(rule: &Rule) -> Option<&str> {
    rule.actions.iter().find_map(|action| match action {
        Action::DraftNotice { note } => Some(note.as_str()),
        _ => None,
    })
}

/// Writes what has become due since the rule's first turn. `done` has the markers that are known to be taken.
pub fn write_those_due(
    run: &mut RuleRun,
    chosen: &[ChosenCase],
    done: &mut HashSet<EntryId>,
) -> Result<(), desk::Error> {
    let notifies = note_for_notice(run.rule).is_some();
    let answers = run
        .rule
        .actions
        .iter()
        .any(|action| matches!(action, Action::Acknowledge));
    if chosen.is_empty() || !(notifies || answers) {
        return Ok(());
    }
    let mut letters = Vec::new();
    run.context.casework.with_planner(|planner| {
        for chosen in chosen {
            let Some((case, events)) = planner.cases.get(chosen.id) else {
                continue;
            };
            if answers {
                let reporters = Reporters::of(planner.table, events);
                letters.extend(
                    reporters
                        .untold(case)
                        .map(|person| Letter::answer(run, case, &person.address)),
                );
            }
            if notifies {
                letters.extend(Letter::due_notice(run, case, chosen.marker, planner));
            }
        }
    });
    let markers = letters.iter().flat_map(|letter| letter.open_markers(run));
    let unknown: Vec<_> = markers.filter(|marker| !done.contains(marker)).collect();
    done.extend(run.desk.stored_among(&unknown)?);
    for mut letter in letters {
        if (run.context.is_ending)() {
            break;
        }
        letter.send_marker.take_if(|marker| done.contains(marker));
        if done.contains(&letter.draft_marker) {
            letter.drafting = Drafting::Past;
        }
        if letter.open_markers(run).next().is_none() {
            continue;
        }
        match run.context.mode {
            Mode::DryRun => run.note_case(letter.case, &letter.offender),
            Mode::Act => write(run, letter)?,
        }
    }
    Ok(())
}

/// Sends the letter if that is asked for and safe, and otherwise drafts it.
pub fn write(run: &mut RuleRun, mut letter: Letter) -> Result<(), desk::Error> {
    let draft = letter.build(run);
    if let (Ok(draft), Some(marker), true) = (&draft, letter.send_marker, run.context.sends)
        && unattended::send(run, &letter, marker, draft)?
    {
        run.note_case(letter.case, &letter.offender);
        return Ok(());
    }
    let is_ours = match letter.drafting {
        Drafting::Won => true,
        Drafting::ByClaim => run.wins(Subject::Case(letter.case), letter.draft_marker)?,
        Drafting::Past => false,
    };
    if is_ours {
        run.note_case(letter.case, &letter.offender);
        let text = save(run, &letter, draft);
        run.desk
            .record(vec![Act::on_case(letter.case, CaseChange::Noted { text })])?;
    }
    Ok(())
}

/// Gives the words for the timeline, which must say so too when no draft came of it.
fn save(run: &mut RuleRun, letter: &Letter, draft: Result<Draft, Refusal>) -> String {
    let casework = run.context.casework;
    let name = letter.name();
    let problem = match draft.map(|draft| casework.config.drafts().save(&letter.draft_id(), &draft))
    {
        Ok(Ok(())) => {
            run.outcome.drafts += 1;
            return format!(
                "a {name} waits among the drafts of {}",
                casework.desk.analyst()
            );
        }
        Ok(Err(error)) => error.to_string(),
        Err(Refusal::NothingToSay(reason)) => return format!("no {name} was drafted: {reason}"),
        Err(Refusal::Trouble(problem)) => problem,
    };
    run.note_problem(format!(
        "no {name} was drafted for case {}: {problem}",
        letter.case
    ));
    format!("no {name} was drafted: {problem}")
}
