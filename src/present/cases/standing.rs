//! Where a case stands, in the few words that a list has room for.

use jiff::ZonedDateTime;

use crate::{
    desk::cases::Delivery,
    index::cases::{Case, State},
    present::{document::Tone, words::duration},
};

pub struct Words {
    pub tone: Tone,
    pub text: String,
}

pub fn state_tone(state: State) -> Tone {
    match state {
        State::Overdue => Tone::Error,
        State::Answered => Tone::Accent,
        State::Open => Tone::Warning,
        State::Waiting => Tone::Plain,
        State::Resolved => Tone::Good,
        State::Closed => Tone::Dim,
    }
}

/// When the answer is due. While the latest notice has not reached the customer, or somebody waits for our answer, that is
/// said instead.
pub fn due(case: &Case, now: &ZonedDateTime) -> Option<Words> {
    if !case.waiting_for_us().is_empty() {
        return Some(Words {
            tone: Tone::Accent,
            text: "they wait".into(),
        });
    }
    if let Some(trouble) = undelivered(case) {
        return Some(Words {
            tone: trouble.tone,
            text: trouble.word.into(),
        });
    }
    let seconds_left = case.due()?.as_second() - now.timestamp().as_second();
    Some(if case.due()? < now.timestamp() {
        Words {
            tone: Tone::Error,
            text: format!("{} ago", duration(-seconds_left)),
        }
    } else {
        Words {
            tone: Tone::Plain,
            text: format!(
                "in {}{}",
                duration(seconds_left),
                if has_auto_reply(case) { " auto" } else { "" }
            ),
        }
    })
}

/// Whether only a machine has replied to the notice that the case waits on.
pub(super) fn has_auto_reply(case: &Case) -> bool {
    case.due().is_some()
        && case
            .record
            .as_ref()
            .is_some_and(|record| record.has_auto_reply)
}

/// What has become of a notice that is not known to have arrived.
pub(super) struct Undelivered {
    pub tone: Tone,
    pub word: &'static str,
    pub sentence: &'static str,
}

/// About the latest notice. Once the case is answered or resolved, that no longer matters.
pub(super) fn undelivered(case: &Case) -> Option<Undelivered> {
    let record = case.record.as_ref()?;
    let (tone, word, sentence) = match record.last_attempt()?.delivery {
        Delivery::Queued => (Tone::Warning, "queued", "in the outbox, and not sent yet"),
        _ if record.is_answered || record.resolution.is_some() => return None,
        Delivery::Sent { .. } => return None,
        Delivery::Uncertain => (
            Tone::Error,
            "uncertain",
            "it may or may not have arrived; see the outbox",
        ),
        Delivery::NotSent => (Tone::Error, "not sent", "it was not sent"),
        Delivery::Bounced => (Tone::Error, "bounced", "it bounced"),
    };
    Some(Undelivered {
        tone,
        word,
        sentence,
    })
}
