//! Finds the messages that were pasted, quoted or forwarded into a text.

mod flattened;
mod header;
mod labels;
mod shape;

use std::{borrow::Cow, sync::Arc};

use self::header::Header;
use crate::report::{headers::Headers, infer::subject::Subject, limits::Budget, mime::Entity};

/// How many blocks of fields that are no message's header are passed over.
const MOST_MISSES: usize = 64;
/// How many lines are tried as the start of a block with unknown labels.
const MOST_LINES_BY_SHAPE: usize = 200;
const MOST_MESSAGES: usize = 1000;

/// What it takes to believe that some lines are a message's header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// Fields that only servers and mail programs write, such as Received.
    TraceFields,
    /// From and Subject are enough, because something has announced an original.
    Labels,
}

pub struct Pasted {
    pub text_before: Arc<Entity>,
    pub message: Arc<Entity>,
    /// The further messages that were pasted below the first.
    pub others: Vec<Arc<Entity>>,
}

/// A header, and the line at which it starts.
struct Block {
    start: usize,
    header: Header,
}

/// The reported messages in the text of a mail with this subject. A full header outranks labels,
/// which then only sum it up or belong to a forward on its way.
pub fn find(text: &str, subject: &Subject, proof: Proof, budget: &mut Budget) -> Option<Pasted> {
    let lines = flattened::lines(text);
    let mut blocks = blocks(&lines, subject, proof, budget);
    let first_start = blocks.first()?.start;
    if blocks.iter().any(|block| block.header.has_trace()) {
        blocks.retain(|block| block.header.has_trace());
    } else if Subject::of(&blocks[0].header.fields).continues_thread() {
        // The further blocks are the earlier mails that this one quotes.
        blocks.truncate(1);
    }
    let blocks = distinct_messages(blocks);

    let mut messages = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let end = blocks.get(index + 1).map_or(lines.len(), |next| next.start);
        messages.push(message(block, &lines[..end], budget));
    }
    Some(Pasted {
        text_before: Entity::from_text(lines[..first_start].concat()),
        message: messages.remove(0),
        others: messages,
    })
}

/// The first message in a text, with all that follows as its body, as a forward holds it.
pub fn outermost(text: &str, subject: &Subject, budget: &mut Budget) -> Option<Pasted> {
    let lines = flattened::lines(text);
    let blocks = blocks(&lines, subject, Proof::Labels, budget);
    let first = blocks.first()?;
    let full_header = blocks.get(1).filter(|next| {
        next.header.has_trace() && is_same_message(&first.header.fields, &next.header.fields)
    });
    Some(Pasted {
        text_before: Entity::from_text(lines[..first.start].concat()),
        message: message(full_header.unwrap_or(first), &lines, budget),
        others: Vec::new(),
    })
}

fn blocks(lines: &[Cow<str>], subject: &Subject, proof: Proof, budget: &mut Budget) -> Vec<Block> {
    let may_be_forward = subject.text.contains([':', '：']) && !subject.is_reply();
    let mut blocks = Vec::new();
    let mut misses = 0;
    let mut start = 0;
    while start < lines.len() && misses < MOST_MISSES {
        let rest = &lines[start..];
        let mut header = Header::read(rest);
        let is_proven = |header: &Header| is_proven(&header.fields, subject, proof);
        if may_be_forward && start < MOST_LINES_BY_SHAPE && !header.as_ref().is_some_and(is_proven)
        {
            header = shape::read(rest, &subject.text).or(header);
        }
        let Some(header) = header else {
            start += 1;
            continue;
        };
        let line_count = header.line_count.max(1);
        if !is_proven(&header) {
            misses += 1;
        } else if budget.allow(
            blocks.len() < MOST_MESSAGES,
            "more than 1,000 pasted messages",
        ) {
            blocks.push(Block { start, header });
        } else {
            break;
        }
        start += line_count;
    }
    blocks
}

fn is_proven(fields: &Headers, outer_subject: &Subject, proof: Proof) -> bool {
    let count = |names: &[&str]| names.iter().filter(|name| fields.has(name)).count();
    let traces = count(&["Received", "Return-Path", "Message-ID"]);
    let labels = count(&["From", "Subject"]);
    let hops = fields.all("Received").filter(|hop| hop.contains("by "));
    if (traces > 0 && traces + labels >= 2) || hops.count() >= 2 {
        return true;
    }
    match proof {
        Proof::Labels => labels == 2 || fields.has("Received"),
        // A prefix that is not listed still announces a forward of the subject that follows it.
        Proof::TraceFields => {
            let subject = fields.get("Subject").unwrap_or_default();
            labels == 2
                && !outer_subject.is_reply()
                && shape::is_forwarded_by(&outer_subject.text, subject)
        }
    }
}

/// Drops the blocks that repeat the one before, and those after the first that only quote a few lines.
fn distinct_messages(blocks: Vec<Block>) -> Vec<Block> {
    let mut distinct: Vec<Block> = Vec::new();
    for block in blocks {
        let fields = &block.header.fields;
        let Some(last) = distinct.last_mut() else {
            distinct.push(block);
            continue;
        };
        if !fields.has("From") {
            continue;
        }
        let last_fields = &last.header.fields;
        let is_excerpt = !last_fields.has("From") && !last_fields.has("Subject");
        if is_excerpt {
            *last = block;
        } else if !is_same_delivery(last_fields, fields) {
            distinct.push(block);
        }
    }
    distinct
}

fn is_same_message(one: &Headers, other: &Headers) -> bool {
    one.text("Subject") == other.text("Subject") && one.address("From") == other.address("From")
}

fn is_same_delivery(one: &Headers, other: &Headers) -> bool {
    let is_same = |name: &&str| one.get(name) == other.get(name);
    is_same_message(one, other) && ["Received", "To", "Date"].iter().all(is_same)
}

/// The message that starts at `block` and ends with `lines`, without the margin of its first line.
fn message(block: &Block, lines: &[Cow<str>], budget: &mut Budget) -> Arc<Entity> {
    let margin = labels::margin(&lines[block.start]);
    let body = &lines[block.start + block.header.line_count..];
    let mut text = block.header.text.clone();
    for (index, line) in body.iter().enumerate() {
        let line = labels::without_margin(line, margin);
        if index == 0 && !line.trim().is_empty() {
            text.push('\n');
        }
        text.push_str(line);
    }
    Entity::parse_found(text.into(), budget)
}
