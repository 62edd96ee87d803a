//! Sends a rule's mail with no person having seen it. Whatever is in any doubt stays a draft.

use super::{
    letters::{Content, Letter},
    rule_run::RuleRun,
};
use crate::{
    compose::{Draft, checks::Level},
    config::Config,
    desk::{
        self, Act, EntryId, Subject,
        cases::{CaseChange, MessageKind, Stage},
    },
    index::{columns::Column, ids::EventId},
    report::{
        Report, address,
        warning::{Code, Severity},
    },
    send::Outcome,
    workflow::{
        drafts::composing::{self, Ready},
        sending,
    },
};

/// The mails that all rules together may send to one address in a day, by UTC.
const DAILY_CAP: usize = 5;

/// Says whether the letter is dealt with. If it is not, it is for a person.
pub fn send(
    run: &mut RuleRun,
    letter: &Letter,
    marker: EntryId,
    draft: &Draft,
) -> Result<bool, desk::Error> {
    if run.is_server_away {
        return Ok(false);
    }
    let (case, name) = (letter.case, letter.name());
    let ready = match prepare(run, letter, draft) {
        Ok(ready) => ready,
        Err(doubt) => {
            let text = format!("the {name} is left to a person: {doubt}");
            let claim = run.claim_on(
                Subject::Case(case),
                marker,
                vec![Act::on_case(case, CaseChange::Noted { text: text.clone() })],
            );
            if !run.win(&[claim])?.is_empty() {
                run.remarks
                    .push(format!("Rule {}, case {case}: {text}", run.rule.name));
            }
            return Ok(false);
        }
    };
    for recipient in &ready.composed.recipients {
        if !run.desk.claim_daily_slot("rules", recipient, DAILY_CAP)? {
            let remark = format!(
                "Rule {}: {recipient} has had {DAILY_CAP} mails today, so further ones wait",
                run.rule.name
            );
            if !run.remarks.contains(&remark) {
                run.remarks.push(remark);
            }
            return Ok(false);
        }
    }
    if !run.wins(Subject::Case(case), marker)? {
        return Ok(true);
    }
    let config = run.context.casework.config;
    let outbox = config.outbox();
    let queued = sending::sent_folder(config, run.context.archive.lasting_root())
        .and_then(|folder| sending::queue(config, &outbox, &ready, folder));
    let claim = match queued {
        Ok(claim) => claim,
        Err(error) => {
            run.note_problem(format!("the {name} for case {case} was not sent: {error}"));
            return Ok(false);
        }
    };
    if let Err(error) = config.drafts().remove(&letter.draft_id()) {
        run.note_problem(error);
    }
    match sending::attempt(config, &run.desk, claim) {
        Ok(attempt) => {
            run.is_server_away = matches!(attempt.outcome, Outcome::Outage(_));
            let is_accepted = matches!(attempt.outcome, Outcome::Accepted(_));
            run.outcome.sent += usize::from(is_accepted);
            if !is_accepted || attempt.trouble.is_some() {
                run.note_problem(format!("case {case}: {}", attempt.describe()));
            }
        }
        Err(error) => run.note_problem(format!(
            "the {name} for case {case} waits in the outbox: {error}"
        )),
    }
    Ok(true)
}

/// The error says why a person must look at it.
fn prepare(run: &RuleRun, letter: &Letter, draft: &Draft) -> Result<Ready, String> {
    let config = run.context.casework.config;
    let [item] = draft.items.as_slice() else {
        return Err("it is more than one mail".into());
    };
    if item.to.is_empty() {
        return Err("no contact is known".into());
    }
    if item
        .notice()
        .is_some_and(|notice| notice.stage == Stage::FinalWarning)
    {
        return Err("it is a final warning".into());
    }
    if let Content::Answer { reporter, kind } = &letter.content {
        if *kind == MessageKind::Result {
            return Err("it tells of a decision".into());
        }
        // The Reply-To of an authenticated mail may still name a victim.
        if !address::is_same(reporter, &item.to) {
            return Err(format!(
                "it would go to {}, and not to the reporter",
                item.to
            ));
        }
    }
    match config.drafts().load(&letter.draft_id()) {
        Ok(stored) if !has_same_choices(&stored, draft) => {
            return Err("its draft has other words, addresses or settings".into());
        }
        Err(error) if !error.is_not_found() => return Err(error.to_string()),
        _ => {}
    }
    if let Some(omission) = item.case.iter().flat_map(|mail| &mail.omissions).next() {
        return Err(omission.clone());
    }
    check_reports(run, letter)?;
    let draft = Draft {
        is_automatic: true,
        ..draft.clone()
    };
    let ready =
        composing::prepare(config, &run.desk, &draft, item).map_err(|error| error.to_string())?;
    match ready
        .checks
        .iter()
        .find(|check| check.level != Level::Routine)
    {
        Some(check) => Err(check.message.clone()),
        None => Ok(ready),
    }
}

/// Whether the stored draft is still what the rule would write, in all that an analyst can change. Its evidence may be
/// older, and it may have been drafted while no contact was known.
fn has_same_choices(stored: &Draft, fresh: &Draft) -> bool {
    let without_items = |draft: &Draft| Draft {
        items: Vec::new(),
        ..draft.clone()
    };
    let mut items = stored.items.iter().zip(&fresh.items);
    without_items(stored) == without_items(fresh)
        && items.all(|(stored, fresh)| stored.to.is_empty() || stored.to == fresh.to)
}

/// A notice rests on the reports that the customer has not heard of, and a receipt on its reporter's.
fn check_reports(run: &RuleRun, letter: &Letter) -> Result<(), String> {
    let casework = run.context.casework;
    let handles = casework.with_planner(|planner| {
        let (case, events) = planner.find(letter.case)?;
        if case.confidential().is_some() {
            return Err("the case is confidential".to_owned());
        }
        let table = planner.table;
        let is_meant = |&event: &EventId| match &letter.content {
            Content::Notice(_) => !case.has_told(table, event),
            Content::Answer { reporter, .. } => {
                address::is_same(reporter, table.text(event, Column::Reporter))
            }
        };
        let meant: Vec<_> = events.iter().copied().filter(is_meant).collect();
        Ok(Vec::from_iter(
            table
                .messages_of(&meant)
                .map(|message| table.handle(message)),
        ))
    })?;
    let decisions = casework.desk.decisions();
    for handle in handles {
        let file = handle.read().map_err(|error| error.to_string())?;
        let report = casework
            .config
            .index
            .read_corrected(Ok(file), &decisions)
            .report;
        check_report(&report, casework.config)?;
    }
    Ok(())
}

fn check_report(report: &Report, config: &Config) -> Result<(), String> {
    let reporter = report.facts.reporter.as_deref().unwrap_or("nobody");
    let domain = address::domain_of(reporter);
    let is_listed = |trusted: &String| {
        address::is_same(trusted, reporter) || trusted.eq_ignore_ascii_case(&domain)
    };
    if report.authenticated != Some(true) && !config.trusted_reporters.iter().any(is_listed) {
        return Err(format!(
            "a report from {reporter} is neither authenticated nor from one of desk.trusted_reporters"
        ));
    }
    let mut warnings = report
        .warnings
        .iter()
        .filter(|warning| warning.code != Code::Unauthenticated);
    match warnings.find(|warning| warning.code.severity() != Severity::Note) {
        Some(warning) => Err(format!(
            "a report from {reporter} has the warning {}",
            warning.code.name()
        )),
        None => Ok(()),
    }
}
