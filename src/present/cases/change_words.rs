//! A change to a case, in words.

use jiff::ZonedDateTime;

use crate::{
    desk::cases::{
        CaseChange, MessageKind, Party, RefusedRecipient, Reply, ReplyKind, Stage, WrittenMessage,
        measure::{Approval, RunResult},
    },
    present::words::local_time,
    report::links,
    text::{self, counted},
};

/// The start of a message is shown where there is no room for all of it.
const EXCERPT_BYTES: usize = 300;

/// What was done. Most of these follow an analyst's name.
pub fn change_in_words(change: &CaseChange) -> String {
    let when = |time| local_time(time, &ZonedDateTime::now());
    match change {
        CaseChange::Opened { .. } => "opened".into(),
        CaseChange::Assigned { owner: Some(owner) } => format!("assigned it to {owner}"),
        CaseChange::Assigned { owner: None } => "left it to anyone".into(),
        CaseChange::Noted { text } => format!("noted: {text}"),
        CaseChange::Tagged { tag } => format!("tagged {tag}"),
        CaseChange::Untagged { tag } => format!("untagged {tag}"),
        CaseChange::Resolved { outcome: None, .. } => "resolved it".into(),
        CaseChange::Resolved {
            outcome: Some(outcome),
            ..
        } => format!("resolved it: {}", outcome.name()),
        CaseChange::OutcomeChanged { outcome } => {
            format!("changed the outcome to {}", outcome.name())
        }
        CaseChange::DueSet { due } => format!("set the deadline to {}", when(*due)),
        CaseChange::Snoozed { until } => format!("snoozed it until {}", when(*until)),
        CaseChange::MeasureProposed { measure } => format!("proposed {measure}"),
        CaseChange::MeasureApproved { approval } => approval_in_words(approval),
        CaseChange::MeasureEnded { result, detail, .. } => {
            result_in_words("the measure", *result, detail)
        }
        CaseChange::ActionStarted { name } => format!("started the action {name}"),
        CaseChange::ActionEnded {
            name,
            result,
            detail,
        } => result_in_words(&format!("the action {name}"), *result, detail),
        CaseChange::Reopened => "reopened it".into(),
        CaseChange::MergedInto { case } => format!("merged it into case {case}"),
        CaseChange::TookReport {
            from: Some(case), ..
        } => format!("moved a report here from case {case}"),
        CaseChange::TookReport { from: None, .. } => "moved a report here".into(),
        CaseChange::NoticeQueued { notice } => format!(
            "wrote the {} to {}, with {}",
            stage_in_words(notice.stage),
            notice.recipients.join(", "),
            counted(notice.new_reports.len(), "new report")
        ),
        CaseChange::NoticeSent { refused, .. } => {
            format!("the notice was sent{}", refusals_in_words(refused))
        }
        CaseChange::MessageQueued { message } => message_in_words(message),
        CaseChange::MessageSent { refused, .. } => {
            format!("the mail was sent{}", refusals_in_words(refused))
        }
        CaseChange::MessageFailed {
            cause,
            is_uncertain: true,
            ..
        } => format!("it is unknown whether the mail arrived: {cause}"),
        CaseChange::MessageFailed { cause, .. } => format!("the mail was not sent: {cause}"),
        CaseChange::OpenedByHand(allegation) => {
            let source = allegation.source_ip.map(|ip| ip.to_string());
            let what = allegation.url.as_deref().map(links::defang).or(source);
            format!(
                "entered it by hand{}",
                what.map(|what| format!(", about {what}"))
                    .unwrap_or_default()
            )
        }
        CaseChange::CustomerIdentified { id } => format!("noted the customer's id, {id}"),
        CaseChange::Reattributed(change) => {
            let ending = if change.is_other_party {
                "; earlier notices went to somebody else"
            } else {
                ""
            };
            format!(
                "its reports are now about {}, {}{ending}",
                change.key.offender.name(),
                change.key.category.name()
            )
        }
        CaseChange::ReplyJudged {
            is_answer: true, ..
        } => "counted a reply as an answer".into(),
        CaseChange::ReplyJudged {
            is_answer: false, ..
        } => "counted a reply as no answer".into(),
        CaseChange::NoticeUncertain { cause, .. } => {
            format!("it is unknown whether the notice arrived: {cause}")
        }
        CaseChange::NoticeNotSent { cause, .. } => format!("the notice was not sent: {cause}"),
        CaseChange::Replied { reply } => reply_in_words(reply, reply.kind, true),
        CaseChange::AnswerQueued { recipient, .. } => {
            format!("wrote an answer to the reporter {recipient}")
        }
        CaseChange::ReporterAnswered { recipient, .. } => {
            format!("answered the reporter {recipient}")
        }
        CaseChange::ReportsRemoved {
            removed,
            is_erasure,
        } => {
            let reports = crate::text::counted(removed.reports.len(), "report");
            if *is_erasure {
                format!("erased {reports}")
            } else {
                format!("let {reports} expire")
            }
        }
        CaseChange::Retracted { .. } => "undid a change".into(),
    }
}

fn approval_in_words(approval: &Approval) -> String {
    let mut words = format!(
        "approved: {} {}",
        approval.direction.verb(),
        approval.measure
    );
    if !approval.targets.is_empty() {
        words += &format!(" on {}", approval.targets.join(", "));
    }
    if !approval.reason.is_empty() {
        words += &format!(". Reason: {}", approval.reason);
    }
    words
}

/// `what` names what was run.
pub(super) fn result_in_words(what: &str, result: RunResult, detail: &str) -> String {
    let words = match result {
        RunResult::Succeeded => format!("{what} succeeded"),
        RunResult::Failed => format!("{what} failed"),
        RunResult::Unknown => format!("the result of {what} is unknown"),
    };
    if detail.is_empty() {
        words
    } else {
        format!("{words}: {detail}")
    }
}

pub fn stage_in_words(stage: Stage) -> &'static str {
    match stage {
        Stage::First => "first notice",
        Stage::Reminder => "reminder",
        Stage::FinalWarning => "final warning",
    }
}

/// Without `has_excerpt`, the reply's words are left for the lines below.
pub(super) fn reply_in_words(reply: &Reply, kind: ReplyKind, has_excerpt: bool) -> String {
    let Reply { from, excerpt, .. } = reply;
    let said = if has_excerpt {
        format!(": \"{excerpt}\"")
    } else {
        String::new()
    };
    match kind {
        ReplyKind::Answer => format!("reply from {from}{said}"),
        ReplyKind::AutoReply => format!("auto-reply from {from}, which is no answer"),
        ReplyKind::Delay => format!("the notice is delayed: {excerpt}"),
        ReplyKind::Bounce if reply.failed.is_empty() || excerpt.contains('@') => {
            format!("the notice bounced: {excerpt}")
        }
        ReplyKind::Bounce => format!(
            "the notice bounced for {}: {excerpt}",
            reply.failed.join(", ")
        ),
        ReplyKind::FromStranger => {
            format!("{from} named this case in a complaint about somebody else, which is no answer")
        }
        ReplyKind::FromReporter => format!("mail from the reporter {from}{said}"),
        ReplyKind::FromOther => format!("mail from {from}{said}"),
    }
}

pub(super) fn message_in_words(message: &WrittenMessage) -> String {
    let to = message.recipients.join(", ");
    let mut words = match (message.kind, message.party) {
        (MessageKind::Receipt, _) => format!("answered the reporter {to} with a receipt"),
        (MessageKind::Result, _) => format!("answered the reporter {to} with the result"),
        (MessageKind::Written, Party::Reporter) => format!("wrote to the reporter {to}"),
        (MessageKind::Written, Party::Customer | Party::Other) => format!("wrote to {to}"),
    };
    if !message.attachments.is_empty() {
        words += &format!(", with {}", message.attachments.join(", "));
    }
    words
}

pub(super) fn refusals_in_words(refused: &[RefusedRecipient]) -> String {
    let refusals = refused
        .iter()
        .map(|one| format!(", but not to {} ({})", one.address, one.cause));
    refusals.collect()
}

/// The start of a text on one line, in quotation marks.
pub(super) fn excerpt(whole: &str) -> String {
    let words = Vec::from_iter(whole.split_whitespace()).join(" ");
    let start = text::clip(&words, EXCERPT_BYTES);
    let cut = if start.len() < words.len() { "…" } else { "" };
    format!("\"{start}{cut}\"")
}
