//! Reads the reports of a matter, and makes a draft's item of them: what happened, how often, when and from where.

use jiff::Timestamp;

use super::{choosing::Matter, refusal::Refusal};
use crate::{
    compose::{CaseMail, Fact, Item, Notice, in_utc},
    config::Config,
    desk::Decisions,
    index::records::instant,
    report::Event,
    text::{self, counted, thousands},
    workflow::disclosure::{
        Exhibits,
        facts::{Facts, commonest},
    },
};

/// Each report is read from disk while the analyst waits. The notice still counts them all.
const MOST_REPORTS: usize = 5000;

/// `key` is the redaction key.
pub fn item(
    matter: &Matter,
    config: &Config,
    decisions: &Decisions,
    key: &[u8],
) -> Result<Item, Refusal> {
    let customer = matter.offender.customer();
    let mut exhibits = Exhibits::for_customer(customer, config, key);
    let failures = read_reports(matter, config, decisions, &mut exhibits);
    if exhibits.events.is_empty() {
        return Err(Refusal::Trouble(format!(
            "There is no evidence to send about {}: {}",
            matter.offender.name(),
            failures
                .first()
                .map_or("the case has no reports in these folders", String::as_str)
        )));
    }
    let mut omissions = matter.left_out.clone();
    if let Some(first) = failures.first() {
        let count = counted(failures.len(), "report");
        omissions.push(format!("events.csv lacks {count}: {first}"));
    }
    let facts = facts(matter, &exhibits.events);
    let gathered = exhibits.gathered();

    let filed = matter.filing.cases.iter();
    let cases: Vec<_> = filed.map(|case| case.id.to_string()).collect();
    let case = cases.first().cloned().unwrap_or_default();
    let offender = matter.offender.name().to_owned();
    let category = text::enumerated(&matter.categories);
    let subject = format!("case {}, {offender}, {category}", text::enumerated(&cases));
    let notice = Notice {
        stage: matter.occasion.stage,
        cases,
        offender,
        category,
        facts,
        deadline: config.index.cases.deadline_from(Timestamp::now()),
        needs_note: matter.occasion.needs_note,
        complainants: gathered.complainants,
        tokens: gathered.tokens,
    };
    let contact = customer.and_then(|name| config.index.owners.contact_of(name));
    Ok(Item {
        original: gathered.evidence.pack(),
        original_key: format!("case-{case}"),
        subject,
        to: contact
            .or(matter.last_recipients.clone())
            .unwrap_or_default(),
        case: Some(CaseMail {
            case,
            notice: Some(notice),
            omissions,
            filing: matter.filing.stored(),
        }),
        screening: Some(gathered.screening),
        ..Item::default()
    })
}

/// Gives why each report that could not be read could not.
fn read_reports(
    matter: &Matter,
    config: &Config,
    decisions: &Decisions,
    exhibits: &mut Exhibits,
) -> Vec<String> {
    let contents = matter.reports.iter().map(|report| report.content);
    exhibits.premises.set_reports(contents, decisions);
    let mut failures = Vec::new();
    for chosen in matter.reports.iter().take(MOST_REPORTS) {
        if exhibits.is_full() {
            break;
        }
        match chosen.handle.read() {
            Ok(bytes) => {
                let report = config.index.read_corrected(Ok(bytes), decisions).report;
                let events: Vec<_> = chosen
                    .events
                    .iter()
                    .filter_map(|&at| report.events.get(at))
                    .collect();
                exhibits.add(&report, &events);
            }
            Err(error) => failures.push(error.to_string()),
        }
    }
    failures
}

/// `listed` are the events of the table.
fn facts(matter: &Matter, listed: &[Event]) -> Vec<Fact> {
    let mut facts = Facts::default();
    let time = |seconds: &i64| in_utc(instant(*seconds));
    facts.add("Reports", Some(how_many(matter)));
    facts.add("First", matter.times.iter().min().map(time));
    facts.add("Last", matter.times.iter().max().map(time));
    facts.add("Sources", commonest(matter.sources.clone()));
    facts.add_evidence(listed);
    if listed.len() < matter.times.len() {
        let all = counted(matter.times.len(), "event");
        facts.add(
            "events.csv",
            Some(format!("{} of the {all}", thousands(listed.len()))),
        );
    }
    facts.0
}

fn how_many(matter: &Matter) -> String {
    let reports = matter.reports.len();
    let mut words = thousands(reports);
    if matter.incidents != reports as u64 {
        words += &format!(" with {}", counted(matter.incidents as usize, "incident"));
    }
    let new = matter.reports.iter().filter(|it| it.is_new).count();
    if new < reports {
        words += &format!(" ({} new since our last notice)", thousands(new));
    }
    words
}
