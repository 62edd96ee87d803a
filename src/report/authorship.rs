//! Which words of a complaint are its writer's, and which are those of the mail that it reports.

use std::sync::Arc;

use super::{
    infer::letter::layout::OwnAndQuoted,
    limits,
    mime::Entity,
    model::{Format, Report},
    part_text,
};

/// How much of an original is surely not the complainant's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// It was attached, or a program has set it apart.
    Whole,
    /// A mail program has put it below the complainant's words, and perhaps their signature below it.
    UpToSignature,
    /// It was pasted by hand, and nothing shows where the complainant goes on.
    HeaderOnly,
}

impl Report {
    pub fn extent_of(&self, original: &Arc<Entity>) -> Extent {
        let is_by_hand = matches!(self.format, Format::Forwarded | Format::Other);
        if !is_by_hand || has_part(&self.message, original) {
            return Extent::Whole;
        }
        if self.own_and_quoted().has_divider {
            Extent::UpToSignature
        } else {
            Extent::HeaderOnly
        }
    }

    /// What the complainant has written, with their signature and without what they quote.
    pub fn own_words(&self) -> String {
        if self.is_own_original() {
            return String::new();
        }
        self.own_and_quoted().own.trim().to_owned()
    }

    fn own_and_quoted(&self) -> OwnAndQuoted {
        let first_text = self.carrier.first_text_leaf();
        let words = first_text.map(|leaf| part_text::start_of(leaf, limits::PROSE_BYTES));
        OwnAndQuoted::of(&words.unwrap_or_default())
    }
}

fn has_part(entity: &Arc<Entity>, wanted: &Arc<Entity>) -> bool {
    let mut inner = entity.children().iter().chain(&entity.enclosed);
    Arc::ptr_eq(entity, wanted) || inner.any(|part| has_part(part, wanted))
}
