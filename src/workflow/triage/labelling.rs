//! Notes, tags and corrections: for each message the change to store, and the one that takes it back.

use super::{correcting::Request, targets::Targets};
use crate::{
    content_id::ContentId,
    desk::{Act, Change, Decisions, EntryId, Note},
    present::history,
    text::counted,
    workflow::plan::Plan,
};

/// What to do to one message, and how to take that back.
pub struct Step {
    pub change: Change,
    pub back: Change,
}

impl Plan {
    /// `step_for` gives `None` for a message that is as asked already.
    fn for_messages(
        targets: &Targets,
        words: String,
        undo_words: String,
        step_for: impl Fn(ContentId) -> Option<Step>,
    ) -> Self {
        let mut plan = Self {
            acts: Vec::new(),
            undo: Vec::new(),
            words,
            undo_words,
        };
        for content in targets.contents() {
            if let Some(step) = step_for(content) {
                plan.acts.push(Act::on_message(content, step.change));
                plan.undo.push(Act {
                    is_undo: true,
                    ..Act::on_message(content, step.back)
                });
            }
        }
        plan
    }
}

/// A tag as it is stored: one word in lower case.
pub fn tag_from(typed: &str) -> String {
    typed
        .split_whitespace()
        .collect::<Vec<_>>()
        .join("-")
        .to_lowercase()
}

/// The distinct notes on these messages, the newest first.
pub fn notes_on(targets: &Targets, decisions: &Decisions) -> Vec<Note> {
    let mut notes = std::collections::BTreeMap::new();
    for label in targets
        .contents()
        .into_iter()
        .filter_map(|content| decisions.label(content))
    {
        notes.extend(label.notes().map(|note| ((note.at, note.id), note)));
    }
    notes.into_values().rev().cloned().collect()
}

pub fn add_note(targets: &Targets, text: &str) -> Plan {
    let note = EntryId::fresh();
    let messages = counted(targets.len(), "message");
    let words = format!("Noted on {messages}");
    let undo_words = format!("The note is taken off {messages} (undone)");
    Plan::for_messages(targets, words, undo_words, |_| {
        Some(Step {
            change: Change::NoteAdded {
                note,
                text: text.to_owned(),
            },
            back: Change::NoteDeleted { note },
        })
    })
}

/// Gives a note a new text, or with `None` deletes it.
pub fn rewrite_note(
    targets: &Targets,
    decisions: &Decisions,
    note: EntryId,
    text: Option<&str>,
) -> Plan {
    let change = match text {
        Some(text) => Change::NoteEdited {
            note,
            text: text.to_owned(),
        },
        None => Change::NoteDeleted { note },
    };
    let mut plan = Plan::for_messages(
        targets,
        String::new(),
        "The note is as it was (undone)".into(),
        |content| {
            let before = decisions
                .label(content)?
                .notes()
                .find(|other| other.id == note)?;
            Some(Step {
                change: change.clone(),
                back: Change::NoteEdited {
                    note,
                    text: before.text.clone(),
                },
            })
        },
    );
    let messages = counted(plan.acts.len(), "message");
    plan.words = match text {
        _ if plan.acts.is_empty() => "That note has been deleted".into(),
        Some(_) => format!("Changed the note on {messages}"),
        None => format!("Deleted the note on {messages}"),
    };
    plan
}

pub fn tag(targets: &Targets, decisions: &Decisions, tag: &str) -> Plan {
    let words = format!("Tagged {}: {tag}", counted(targets.len(), "message"));
    Plan::for_messages(
        targets,
        words,
        format!("The tag {tag} is off again (undone)"),
        |content| {
            let step = Step {
                change: Change::Tagged { tag: tag.into() },
                back: Change::Untagged { tag: tag.into() },
            };
            (!has_tag(decisions, content, tag)).then_some(step)
        },
    )
}

pub fn untag(targets: &Targets, decisions: &Decisions, tag: &str) -> Plan {
    let words = format!("Untagged {}: {tag}", counted(targets.len(), "message"));
    Plan::for_messages(
        targets,
        words,
        format!("The tag {tag} is back (undone)"),
        |content| {
            let step = Step {
                change: Change::Untagged { tag: tag.into() },
                back: Change::Tagged { tag: tag.into() },
            };
            has_tag(decisions, content, tag).then_some(step)
        },
    )
}

pub fn correct(targets: &Targets, decisions: &Decisions, request: &Request) -> Plan {
    let undo_words = "The correction is taken back (undone)".into();
    let mut plan = Plan::for_messages(targets, String::new(), undo_words, |content| {
        request.step_for(content, decisions)
    });
    let messages = counted(plan.acts.len(), "message");
    plan.words = if plan.acts.is_empty() {
        "That changes nothing".into()
    } else if request.changes.is_empty() {
        format!("Cleared the correction of {messages}")
    } else {
        format!(
            "Corrected {messages}: {}",
            history::correction(&request.changes)
        )
    };
    let is_marked = |content| {
        decisions
            .correction(content)
            .is_some_and(|correction| correction.confidential == Some(true))
    };
    if request.clears && targets.contents().into_iter().any(is_marked) {
        plan.words += "; the confidential mark stays, since lifting it needs a reason";
    }
    plan
}

pub fn has_tag(decisions: &Decisions, content: ContentId, tag: &str) -> bool {
    decisions
        .label(content)
        .is_some_and(|label| label.tags.contains(tag))
}
