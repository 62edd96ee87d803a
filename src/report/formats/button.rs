//! The report buttons of Outlook and Zimbra, which attach the original and state the user's verdict.

use super::{
    automatic, original,
    parts::{first_enclosed, first_text},
};
use crate::{
    report::{
        address,
        category::Category,
        infer::subject::Subject,
        limits::Budget,
        model::{Format, Report},
        part_text,
    },
    text,
};

#[derive(Clone, Copy)]
enum Verdict {
    Junk,
    NotJunk,
    Phishing,
}

/// How Outlook's subject `verdict|id|address|sender|(subject)` starts.
const OUTLOOK_VERDICTS: [(&str, Verdict); 6] = [
    ("1|", Verdict::Junk),
    ("2|", Verdict::NotJunk),
    ("3|", Verdict::Phishing),
    ("Junk:", Verdict::Junk),
    ("NotJunk:", Verdict::NotJunk),
    ("Phishing:", Verdict::Phishing),
];

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let Some(original) = first_enclosed(&report.carrier) else {
        return false;
    };
    let subject = Subject::of(&report.carrier.headers);
    let Some(verdict) = read_outlook(report, &subject).or_else(|| read_zimbra(report)) else {
        return false;
    };
    let feedback_type = match verdict {
        Verdict::Junk => "abuse",
        Verdict::NotJunk => "not-spam",
        Verdict::Phishing => {
            report.facts.category = Some(Category::Phishing);
            "fraud"
        }
    };
    report.description = first_text(&report.carrier);
    report.original = Some(original);
    report.mark_as_complaint(Format::Forwarded, "forwarded complaint", feedback_type);
    original::add_other_attached(report, budget);
    true
}

fn read_outlook(report: &mut Report, subject: &Subject) -> Option<Verdict> {
    let (rest, verdict) = OUTLOOK_VERDICTS
        .iter()
        .find_map(|&(start, verdict)| Some((subject.after(start)?, verdict)))?;
    let (id, rest) = rest.split_once('|')?;
    if id.trim().contains(' ') || automatic::kind(&report.carrier).is_some() {
        return None;
    }
    let source = rest.split('|').next().and_then(address::ip);
    if let Some(source) = source.filter(|&source| !address::is_private(source)) {
        report.facts.source_ip = Some(source);
        report.facts.derived.push(("source_ip", "the subject"));
    }
    Some(verdict)
}

/// Zimbra's report has the null sender, as a bounce does.
fn read_zimbra(report: &mut Report) -> Option<Verdict> {
    let opening = part_text::opening(&report.carrier);
    if !opening.trim_start().starts_with("Classified-") {
        return None;
    }
    let stated = |label: &str| {
        let mut lines = opening.lines();
        lines.find_map(|line| Some(text::strip_word(line, label)?.trim()))
    };
    let verdict = match stated("Classified-As:")? {
        "spam" => Verdict::Junk,
        "ham" => Verdict::NotJunk,
        _ => return None,
    };
    report.facts.reporter = stated("Classified-By:").and_then(|user| address::list(user).pop());
    Some(verdict)
}
