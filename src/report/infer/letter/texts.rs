//! Gathers the text of a mail from its parts.

use std::sync::Arc;

use hashbrown::HashMap;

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
const MOST_ANCHORS: usize = 50;
const ANCHOR_BYTES: usize = 60;

/// The decoded text parts of a message, without those of the messages that it encloses.
#[derive(Default)]
pub struct Texts {
    pub body: String,
    pub attached: String,
    pub anchors: Vec<Anchor>,
    pub is_cut: bool,
}

/// A link whose text is not its target, as in "the page is here".
#[derive(Debug)]
pub struct Anchor {
    /// The link's text, with some of the line before it.
    pub words: String,
    pub target: String,
}

impl Texts {
    pub fn gather(&mut self, entity: &Entity, budget: &mut Budget) {
        if entity.media_type == "multipart/alternative" && !entity.parts.is_empty() {
            self.gather_best_alternative(&entity.parts, budget);
        } else if !entity.children().is_empty() {
            for part in entity.children() {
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
        self.anchors.extend(best.anchors);
        self.is_cut |= best.is_cut;
    }

    fn add(&mut self, part: &Entity, budget: &mut Budget) {
        let has_room = self.body.len() + self.attached.len() < limits::PROSE_BYTES;
        if !has_room || !budget.search(part.body.len().min(limits::PROSE_BYTES)) {
            self.is_cut = true;
            return;
        }
        let text = if part.media_type == "text/html" {
            let page = Prose::of(part, limits::PROSE_BYTES);
            self.is_cut |= page.is_cut;
            visible_text(&page, &mut self.anchors).into()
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

/// Rendered HTML has each link's target behind it, defanged by us and not by the writer. Most are
/// trackers and footers, so they are taken out of the text and kept in `anchors`.
fn visible_text(page: &Prose, anchors: &mut Vec<Anchor>) -> String {
    let links = page.links.iter();
    let targets: HashMap<_, _> = links
        .map(|link| (links::defang(&link.target), link))
        .collect();
    let mut pieces = page.text.split('<');
    let mut visible = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let split = piece.split_once('>');
        let Some((link, after)) =
            split.and_then(|(target, after)| Some((targets.get(target)?, after)))
        else {
            visible.extend(["<", piece]);
            continue;
        };
        if !link.is_image && anchors.len() < MOST_ANCHORS {
            let before = visible.trim_end();
            let start = before.ceil_char_boundary(before.len().saturating_sub(ANCHOR_BYTES));
            let words = before[start..].rsplit('\n').next().unwrap_or_default();
            anchors.push(Anchor {
                words: words.trim().to_owned(),
                target: link.target.clone(),
            });
        }
        visible.push_str(after);
    }
    visible
}
