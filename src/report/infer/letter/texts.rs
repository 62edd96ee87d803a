//! Gathers the text of a mail from its parts.

use std::{collections::HashSet, sync::Arc};

use crate::{
    report::{
        limits::{self, Budget},
        links,
        mime::Entity,
        part_text::{self, Prose},
    },
    text,
};

/// A plain alternative that is shorter than this may only say that the mail is in HTML.
const STUB_BYTES: usize = 400;

/// The decoded text parts of a message, without those of the messages that it encloses.
#[derive(Default)]
pub struct Texts {
    pub body: String,
    pub attached: String,
    pub is_cut: bool,
}

impl Texts {
    pub fn gather(&mut self, entity: &Entity, budget: &mut Budget) {
        if entity.media_type == "multipart/alternative" && !entity.parts.is_empty() {
            self.gather_best_alternative(&entity.parts, budget);
        } else if !entity.parts.is_empty() {
            for part in &entity.parts {
                self.gather(part, budget);
            }
        } else if is_readable(entity) {
            self.add(entity, budget);
        }
    }

    fn gather_best_alternative(&mut self, parts: &[Arc<Entity>], budget: &mut Budget) {
        let mut best = Self::default();
        for part in parts {
            let mut other = Self::default();
            other.gather(part, budget);
            if best.body.trim().is_empty() || other.body.len() > 2 * best.body.len() {
                best = other;
            }
            if best.body.len() >= STUB_BYTES {
                break;
            }
        }
        self.body.push_str(&best.body);
        self.attached.push_str(&best.attached);
        self.is_cut |= best.is_cut;
    }

    fn add(&mut self, part: &Entity, budget: &mut Budget) {
        let has_room = self.body.len() + self.attached.len() < limits::PROSE_BYTES;
        if !has_room || !budget.search(part.body.len().min(limits::PROSE_BYTES)) {
            self.is_cut = true;
            return;
        }
        let text = if part.media_type == "text/html" {
            self.is_cut |= part.body.len() > limits::PROSE_BYTES;
            visible_text(part).into()
        } else {
            part_text::start_of(part, limits::PROSE_BYTES)
        };
        let is_attached = !self.body.trim().is_empty() || part.file_name().is_some();
        let gathered = if is_attached {
            &mut self.attached
        } else {
            &mut self.body
        };
        gathered.push_str(&text::replaced(&text, "\u{a0}", " "));
        gathered.push_str("\n\n");
    }
}

fn is_readable(part: &Entity) -> bool {
    let is_named_as_text = |name: String| {
        let name = name.to_ascii_lowercase();
        name.ends_with(".txt") || name.ends_with(".log")
    };
    let is_untyped = part.media_type.ends_with("octet-stream");
    part.is_text() || (is_untyped && part.file_name().is_some_and(is_named_as_text))
}

/// Rendered HTML has each link's target behind it, defanged by us and not by the writer. Those
/// that a notice complains of are also in the text, and the others are trackers and footers.
fn visible_text(part: &Entity) -> String {
    let page = Prose::of(part, limits::PROSE_BYTES);
    let targets: HashSet<String> = page
        .links
        .iter()
        .map(|link| links::defang(&link.target))
        .collect();
    let mut pieces = page.text.split('<');
    let mut visible = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('>') {
            Some((target, after)) if targets.contains(target) => visible.push_str(after),
            _ => visible.extend(["<", piece]),
        }
    }
    visible
}
