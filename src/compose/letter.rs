//! The subject and the body of a notice or a forward, which tell a customer of complaints.

use std::collections::BTreeMap;

use mail_builder::mime::MimePart;

use super::{
    case_mail::{Fact, Notice, Stage, in_utc},
    composed::Settings,
    customer_mail::Forward,
    draft::{Draft, Enclosure, Item},
    enclose::{Enclosed, enclose},
    error::Error,
    evidence::{Evidence, Sample},
    mime_body,
    redaction::RemainingAddress,
    screening, template,
};
use crate::{
    report::{Category, mime::Entity},
    text,
};

const REDACTED: &str = "We have removed personal details from the evidence.";

pub struct Written {
    pub subject: String,
    pub body: MimePart<'static>,
    pub changes: Vec<String>,
    pub tokens: Vec<String>,
    /// The addresses in the note that may be a person's. The evidence has none.
    pub remaining: Vec<RemainingAddress>,
}

/// What differs between a notice and a forward.
pub struct Letter<'a> {
    template: &'static str,
    subject: String,
    facts: &'a [Fact],
    complainants: &'a [String],
    tokens: &'a [String],
    /// The placeholders that only its template has.
    values: Vec<(&'static str, String)>,
}

impl<'a> Letter<'a> {
    pub fn of_notice(
        notice: &'a Notice,
        draft: &Draft,
        settings: &Settings,
    ) -> Result<Self, Error> {
        if notice.needs_note && draft.note.trim().is_empty() {
            let problem = "the customer has heard of every report, so only a note would be new";
            return Err(Error::in_field("Note", problem.into()));
        }
        let words = notice.category.split([',', ' ']);
        let mut categories: Vec<Category> = words.filter_map(|word| word.parse().ok()).collect();
        categories.dedup();
        let problem = text::enumerated(&Vec::from_iter(
            categories.iter().copied().map(problem_in_words),
        ));
        let advice = categories.iter().map(|category| {
            template::find(&format!("advice-{}", category.name()), settings.templates)
                .trim()
                .replace("\r\n", "\n")
        });
        let has_reports = notice.facts.iter().any(|fact| fact.label == "Reports");
        let finding = if has_reports {
            "received reports of"
        } else {
            "learned of"
        };
        Ok(Self {
            template: template_name(notice.stage),
            subject: subject(notice),
            facts: &notice.facts,
            complainants: &notice.complainants,
            tokens: &notice.tokens,
            values: vec![
                ("case", notice.cases.join(", ")),
                ("offender", text::safe(&notice.offender).into_owned()),
                ("category", notice.category.clone()),
                ("finding", format!("{finding} {problem}")),
                ("problem", problem),
                ("advice", advice.collect::<Vec<_>>().join("\n\n")),
                ("deadline", in_utc(notice.deadline)),
            ],
        })
    }

    pub fn of_forward(forward: &'a Forward, draft: &Draft, item: &Item) -> Result<Self, Error> {
        if forward.facts.is_empty() && draft.note.trim().is_empty() {
            let problem = "this mail is no complaint, so nothing of it goes. Write a note, add their words, or turn \
                           Redact off";
            return Err(Error::in_field("Note", problem.into()));
        }
        let field = |name| text::safe(item.field(name)).into_owned();
        let subject = text::safe(&forward.subject).into_owned();
        Ok(Self {
            template: if forward.is_passed_on {
                "pass-on"
            } else {
                "forward"
            },
            subject: format!("FW: {subject}"),
            facts: &forward.facts,
            complainants: &forward.complainants,
            tokens: &forward.tokens,
            values: vec![
                ("type", draft.feedback_type.clone()),
                ("subject", subject),
                ("source_ip", field("Source-IP")),
                ("arrival_date", field("Arrival-Date")),
                ("domain", field("Reported-Domain")),
            ],
        })
    }

    pub fn write(
        self,
        draft: &Draft,
        evidence: &Evidence,
        from: &str,
        settings: &Settings,
    ) -> Result<Written, Error> {
        let note = screening::redact_note(draft, self.complainants, settings.redaction_key);
        let mut changes = Vec::new();
        if evidence.whole_complaints.is_empty() {
            changes.push(REDACTED.to_owned());
        }
        let mut mails = Vec::new();
        for mail in evidence.samples.iter().chain(&evidence.whole_complaints) {
            mails.push(enclose_sample(mail, draft.enclosure, &mut changes)?);
        }

        let facts = facts_table(self.facts);
        let attachments = describe_attachments(evidence);
        let all_changes = changes.join("\n");
        let mut placeholders = BTreeMap::from([
            ("note", note.text.trim()),
            ("facts", &facts),
            ("changes", &all_changes),
            ("attachments", &attachments),
            ("from", from),
        ]);
        placeholders.extend(
            self.values
                .iter()
                .map(|(name, value)| (*name, value.as_str())),
        );
        let words = template::fill(self.template, settings.templates, &placeholders)?;
        let words = template::signed(words, settings.templates);
        Ok(Written {
            subject: self.subject,
            body: mime_body::letter(&words, evidence, mails, settings.id),
            changes,
            tokens: self.tokens.to_vec(),
            remaining: note.remaining,
        })
    }
}

/// It completes "We have received reports of".
fn problem_in_words(category: Category) -> &'static str {
    match category {
        Category::Spam => "spam",
        Category::Phishing => "phishing",
        Category::Malware => "malware",
        Category::Botnet => "a botnet infection",
        Category::Scan => "network scans",
        Category::LoginAttack => "password guessing",
        Category::WebAttack => "attacks on web sites",
        Category::Ddos => "a denial-of-service attack",
        Category::Vulnerable => "an open or vulnerable service",
        Category::Compromised => "a compromised machine or site",
        Category::Copyright => "copyright infringement",
        Category::Trademark => "trademark infringement",
        Category::Fraud => "fraud",
        Category::IllegalContent => "unlawful content",
        Category::Blocklist => "a blocklist entry",
        Category::AuthFailure | Category::Other => "abuse",
    }
}

fn template_name(stage: Stage) -> &'static str {
    match stage {
        Stage::First => "notice",
        Stage::Reminder => "reminder",
        Stage::FinalWarning => "final-warning",
    }
}

fn subject(notice: &Notice) -> String {
    let start = match notice.stage {
        Stage::First => "Abuse notice",
        Stage::Reminder => "Reminder",
        Stage::FinalWarning => "Final warning",
    };
    let offender = text::safe(&notice.offender);
    let mut subject = format!("{start}: {} reports about {offender}", notice.category);
    for case in &notice.cases {
        subject += &format!(" [case {case}]");
    }
    subject
}

pub fn facts_table(facts: &[Fact]) -> String {
    let mut table = String::new();
    for fact in facts {
        let label = format!("{}:", fact.label);
        // A fact without a label goes on from the one above it.
        let label = if fact.label.is_empty() { "" } else { &label };
        table += &format!("  {label:<12} {}\n", text::safe(&fact.value));
    }
    table
}

fn describe_attachments(evidence: &Evidence) -> String {
    let mut sentences = Vec::new();
    if !evidence.table.is_empty() {
        sentences.push("The attached events.csv lists the events.".to_owned());
    }
    if !evidence.log_lines.is_empty() {
        sentences.push("log.txt has some lines from the reporters' logs.".into());
    }
    let has_only_headers = evidence.samples.iter().all(|sample| sample.is_header_only);
    match evidence.samples.len() {
        0 => {}
        1 if has_only_headers => {
            sentences.push("The header of a reported message is attached.".into())
        }
        count if has_only_headers => sentences.push(format!(
            "The headers of {count} reported messages are attached."
        )),
        1 => sentences.push("A reported message is attached as text, without its files.".into()),
        count => sentences.push(format!(
            "{count} reported messages are attached as text, without their files."
        )),
    }
    match evidence.whole_complaints.len() {
        0 => {}
        1 => sentences.push("The rights holder's complaint is attached.".into()),
        count => sentences.push(format!(
            "{count} complaints by rights holders are attached."
        )),
    }
    sentences.join(" ")
}

/// A sample that SMTP cannot carry must not hold the mail up, so its header goes alone.
fn enclose_sample(
    sample: &Sample,
    enclosure: Enclosure,
    changes: &mut Vec<String>,
) -> Result<Enclosed, Error> {
    let mail = Entity::parse(sample.bytes.clone().into(), &mut Default::default());
    let mut own_changes = Vec::new();
    if sample.is_header_only {
        return enclose(&mail, Enclosure::HeadersOnly, &mut own_changes);
    }
    let enclosed = match enclose(&mail, enclosure, &mut own_changes) {
        Ok(enclosed) => enclosed,
        Err(_) => {
            own_changes = vec!["Of some messages we attached only the header.".into()];
            enclose(&mail, Enclosure::HeadersOnly, &mut own_changes)?
        }
    };
    own_changes.retain(|change| !changes.contains(change));
    changes.extend(own_changes);
    Ok(enclosed)
}
