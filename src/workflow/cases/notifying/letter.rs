//! Reads the reports of a scope, and makes a draft's item of them: what happened, how often, when and from where.

use jiff::Timestamp;

use super::{choosing::NoticeScope, refusal::Refusal};
use crate::{
    compose::{CaseMail, Item, Notice, in_utc, url_without_addresses},
    config::Config,
    desk::Decisions,
    index::records::instant,
    present::rates,
    report::{Event, links},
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
    scope: &NoticeScope,
    config: &Config,
    decisions: &Decisions,
    key: &[u8],
) -> Result<Item, Refusal> {
    let customer = scope.offender.customer();
    let mut exhibits = Exhibits::for_customer(customer, config, key);
    let failures = read_reports(scope, config, decisions, &mut exhibits);
    let is_by_hand = scope.reports.is_empty() && !scope.allegations.is_empty();
    if exhibits.events.is_empty() && !is_by_hand {
        return Err(Refusal::Trouble(format!(
            "There is no evidence to send about {}: {}",
            scope.offender.name(),
            failures.first().map_or(
                "its reports have left the case or these folders, or were erased",
                String::as_str
            )
        )));
    }
    let mut omissions = scope.left_out.clone();
    if let Some(first) = failures.first() {
        let count = counted(failures.len(), "report");
        omissions.push(format!("events.csv lacks {count}: {first}"));
    }
    let mut facts = facts(scope, &exhibits.events);
    facts.add_guessed_zone(&exhibits);
    let gathered = exhibits.gathered();
    facts.add("Rate", scope.rate.and_then(rates::for_customer));
    facts.add("Campaigns", campaigns(scope, &gathered.complainants));

    let drafted = scope.snapshot.cases.iter();
    let cases: Vec<_> = drafted.map(|case| case.id.to_string()).collect();
    let case = cases.first().cloned().unwrap_or_default();
    let offender = scope.offender.name().to_owned();
    let category = text::enumerated(&scope.categories);
    let subject = format!("case {}, {offender}, {category}", text::enumerated(&cases));
    let notice = Notice {
        stage: scope.trigger.stage,
        cases,
        offender,
        category,
        facts: facts.0,
        deadline: config
            .index
            .cases
            .deadline_from(Timestamp::now(), Some(scope.answer_within)),
        needs_note: scope.trigger.needs_note,
        complainants: gathered.complainants,
        tokens: gathered.tokens,
    };
    let contact = customer.and_then(|name| config.index.owners.contact_of(name));
    Ok(Item {
        original: gathered.evidence.pack(),
        original_key: format!("case-{case}"),
        subject,
        to: contact
            .or(scope.last_recipients.clone())
            .unwrap_or_default(),
        case: Some(CaseMail {
            case,
            notice: Some(notice),
            message: None,
            thread: scope.thread.clone(),
            answer_within: Some(scope.answer_within),
            omissions,
            snapshot: scope.snapshot.stored(),
        }),
        screening: Some(gathered.screening),
        ..Item::default()
    })
}

/// Gives the error of each report that could not be read.
fn read_reports(
    scope: &NoticeScope,
    config: &Config,
    decisions: &Decisions,
    exhibits: &mut Exhibits,
) -> Vec<String> {
    let contents = scope.reports.iter().map(|report| report.content);
    exhibits.premises.set_reports(contents, decisions);
    let mut failures = Vec::new();
    for chosen in scope.reports.iter().take(MOST_REPORTS) {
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
fn facts(scope: &NoticeScope, listed: &[Event]) -> Facts {
    let mut facts = Facts::default();
    let time = |seconds: &i64| in_utc(instant(*seconds));
    facts.add(
        "Reports",
        (!scope.reports.is_empty()).then(|| how_many(scope)),
    );
    facts.add("First", scope.times.iter().min().map(time));
    facts.add("Last", scope.times.iter().max().map(time));
    let mut sources = scope.sources.clone();
    for ip in scope
        .allegations
        .iter()
        .filter_map(|allegation| allegation.source_ip)
    {
        sources.entry(ip.to_string()).or_insert(1);
    }
    facts.add("Sources", commonest(sources));
    let urls = scope
        .allegations
        .iter()
        .filter_map(|allegation| allegation.url.as_deref());
    facts.add_commonest(
        "URL",
        urls.map(|url| links::defang(&url_without_addresses(url))),
    );
    facts.add_evidence(listed, scope.times.len());
    facts
}

/// A sender may put a subscriber's id where the campaign belongs, so a value that only one report has must read as a
/// name, and none may spell a complainant.
fn campaigns(scope: &NoticeScope, complainants: &[String]) -> Option<String> {
    const MOST_DIGITS_IN_A_NAME: usize = 4;
    const SHORTEST_LOCAL_PART: usize = 3;
    let local_parts = complainants
        .iter()
        .filter_map(|address| address.split('@').next());
    let local_parts: Vec<_> = local_parts
        .filter(|part| part.len() >= SHORTEST_LOCAL_PART)
        .collect();
    let mut counts = scope.campaigns.clone();
    counts.retain(|campaign, count| {
        let folded = campaign.to_lowercase();
        let digits = campaign.bytes().filter(u8::is_ascii_digit).count();
        let is_name = digits <= MOST_DIGITS_IN_A_NAME
            && (folded == *campaign || digits == 0)
            && campaign.len() <= 30;
        (*count > 1 || is_name)
            && !campaign.contains('@')
            && !local_parts.iter().any(|part| folded.contains(part))
    });
    commonest(counts)
}

fn how_many(scope: &NoticeScope) -> String {
    let reports = scope.reports.len();
    let mut words = thousands(reports);
    if scope.incidents != reports as u64 {
        words += &format!(" with {}", counted(scope.incidents as usize, "incident"));
    }
    let new = scope.reports.iter().filter(|it| it.is_new).count();
    if new < reports {
        words += &format!(" ({} new since our last notice)", thousands(new));
    }
    words
}
