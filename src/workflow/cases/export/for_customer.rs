//! A case as its customer may see it. The evidence is that of a notice, and passes the same screening.

use std::fmt::Write;

use jiff::Timestamp;

use super::{Contents, zip::Zip};
use crate::{
    compose::{Evidence, in_utc},
    desk::cases::{CaseId, CaseRecord, Delivery, Party, measure::RunResult},
    text,
    workflow::{
        cases::{casework::Casework, notifying},
        drafts::composing,
    },
};

pub fn fill(zip: &mut Zip, id: CaseId, casework: Casework) -> anyhow::Result<Contents> {
    let decisions = casework.desk.decisions();
    let (scope, case, state) = casework.with_planner(|planner| {
        let scope = notifying::scope_of_whole_case(planner, &decisions, id)?;
        let (case, _) = planner.find(id).map_err(anyhow::Error::msg)?;
        anyhow::Ok((
            scope,
            case.clone(),
            case.state(planner.settings, planner.now),
        ))
    })?;
    let mut summary = format!(
        "Case {}\n\nAbout: {}\nCategory: {}\nState: {}\n",
        case.id,
        case.offender().name(),
        case.category().name(),
        state.name()
    );
    let mut gaps = Vec::new();
    let mut evidence = Evidence::default();
    if !scope.reports.is_empty() || !scope.allegations.is_empty() {
        let key = composing::redaction_key(&casework.config.redaction_key_file)?;
        let item = notifying::notice_item(&scope, casework.config, &decisions, &key)?;
        for fact in item.notice().iter().flat_map(|notice| &notice.facts) {
            writeln!(summary, "{}: {}", fact.label, fact.value)?;
        }
        gaps.extend(item.case.into_iter().flat_map(|mail| mail.omissions));
        gaps.extend(
            item.screening
                .into_iter()
                .flat_map(|screening| screening.warnings),
        );
        evidence = Evidence::unpack(item.original);
    }
    if scope.reports.len() < case.figures.reports {
        let missing = text::counted(case.figures.reports - scope.reports.len(), "report");
        writeln!(summary, "Not included: {missing} that we no longer hold")?;
        gaps.push(format!("{missing} could not be included"));
    }
    summary += "\nAny mails here are samples. What would name a complainant is withheld.\n";
    zip.add("summary.txt", text::safe_lines(&summary).as_bytes())?;
    zip.add(
        "timeline.txt",
        text::safe_lines(&case.record.as_deref().map(timeline).unwrap_or_default()).as_bytes(),
    )?;
    zip.add("events.csv", &evidence.table)?;
    if !evidence.log_lines.is_empty() {
        zip.add("log.txt", evidence.log_lines.join("\n").as_bytes())?;
    }
    let mails = Vec::from_iter(evidence.samples.iter().chain(&evidence.whole_complaints));
    for (number, mail) in (1..).zip(&mails) {
        zip.add(&format!("mail/{number:04}.eml"), &mail.bytes)?;
    }
    Ok(Contents {
        mails: mails.len(),
        gaps,
    })
}

/// Only what the customer has been sent, and what was done to their service.
fn timeline(record: &CaseRecord) -> String {
    let mut steps: Vec<(Timestamp, String)> = Vec::new();
    let notices = record
        .notices
        .iter()
        .filter(|sent| sent.counts() && sent.is_address_certain)
        .map(|sent| (&sent.delivery, &sent.notice.subject, &sent.notice.text));
    let messages = record
        .messages
        .iter()
        .filter(|sent| sent.message.party == Party::Customer && !sent.is_to_former_party)
        .map(|sent| (&sent.delivery, &sent.message.subject, &sent.message.text));
    for (delivery, subject, text) in notices.chain(messages) {
        if let Delivery::Sent { at } = delivery {
            steps.push((*at, format!("We wrote: {subject}\n\n{}", text.trim_end())));
        }
    }
    for run in record
        .measure_runs
        .iter()
        .filter(|run| run.result == Some(RunResult::Succeeded) && !run.is_for_former_party)
    {
        steps.push((
            run.at,
            format!(
                "We {} the measure {}",
                run.approval.direction.past(),
                run.approval.measure
            ),
        ));
    }
    steps.extend(record.answered_at.map(|at| (at, "You answered".to_owned())));
    steps.extend(
        record
            .resolution
            .as_ref()
            .map(|resolution| (resolution.at, "We resolved the case".to_owned())),
    );
    steps.sort();
    steps
        .into_iter()
        .map(|(at, words)| format!("{}  {words}\n\n", in_utc(at)))
        .collect()
}
