//! A text part as plain text, for the readers that search it.
//!
//! A dozen readers look at a mail that is in no exact format, so each part is decoded and rendered once and kept.

use std::{borrow::Cow, sync::Arc};

use super::{html, limits, links::Link, mime::Entity};
use crate::text;

/// This much of a text is enough to recognise a format by.
const OPENING_BYTES: usize = 4096;
/// Of a larger part of plain text, a reader that asks for less than the most that is searched decodes only that much.
const KEPT_BYTES: usize = 256 << 10;

#[derive(Clone, Debug)]
pub struct Prose {
    pub text: String,
    /// Those of an HTML part. In the text, each has its target behind it.
    pub links: Vec<Link>,
    /// Whether the part has more text than this.
    pub is_cut: bool,
    has_table: bool,
}

impl Prose {
    /// A small part whole, or else what the first `limit` bytes of a large one give.
    pub fn of(part: &Entity, limit: usize) -> Cow<'_, Self> {
        if is_large(part) && limit != limits::PROSE_BYTES {
            return Cow::Owned(Self::decode(part, limit));
        }
        let decode_all = || Box::new(Self::decode(part, limits::PROSE_BYTES));
        Cow::Borrowed(part.prose.get_or_init(decode_all))
    }

    fn decode(part: &Entity, limit: usize) -> Self {
        let is_html = part.media_type == "text/html";
        let decoded = if is_html && part.body.len() > limit {
            without_inline_files(&part.decoded()).into()
        } else {
            // No encoding takes more than four bytes for one.
            part.decoded_start(limit.saturating_mul(4))
        };
        let is_cut = decoded.len() > limit;
        let text = text::decode(
            &decoded[..decoded.len().min(limit)],
            part.parameter("charset").as_deref(),
        );
        if !is_html {
            return Self {
                text: text.into_owned(),
                links: Vec::new(),
                is_cut,
                has_table: false,
            };
        }
        let page = html::render(&text);
        Self {
            text: page.text,
            links: page.links,
            is_cut,
            has_table: page.has_table,
        }
    }
}

fn is_large(part: &Entity) -> bool {
    part.body.len() > KEPT_BYTES && part.media_type != "text/html"
}

/// A page without the data of its `data:` URIs. One pasted screenshot would use up the limit.
fn without_inline_files(page: &[u8]) -> Vec<u8> {
    const START: &[u8] = b";base64,";
    let is_data = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+/=\r\n".contains(byte);
    let mut kept = Vec::new();
    let mut rest = page;
    while let Some(at) = memchr::memmem::find(rest, START) {
        let (before, data) = rest.split_at(at + START.len());
        kept.extend(before);
        rest = &data[data.iter().take_while(is_data).count()..];
    }
    kept.extend(rest);
    kept
}

/// About `limit` bytes from the start of a text part.
pub fn start_of(part: &Entity, limit: usize) -> Cow<'_, str> {
    match Prose::of(part, limit) {
        // The text of a large part has been cut before decoding, which can make it longer.
        Cow::Borrowed(kept) if is_large(part) => Cow::Borrowed(&kept.text),
        Cow::Borrowed(kept) => Cow::Borrowed(text::clip(&kept.text, limit)),
        Cow::Owned(start) => Cow::Owned(start.text),
    }
}

/// Whether an HTML part may have a table. Only of a small one is that known without a look at all of it.
pub fn may_have_table(part: &Entity) -> bool {
    part.body.len() > KEPT_BYTES || Prose::of(part, KEPT_BYTES).has_table
}

/// The start of the first text part.
pub fn opening(entity: &Arc<Entity>) -> Cow<'_, str> {
    let first = entity.first_text_leaf();
    first.map_or(Cow::Borrowed(""), |leaf| start_of(leaf, OPENING_BYTES))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn html_mail(page: &str) -> Arc<Entity> {
        let mail = format!("Content-Type: text/html\n\n{page}");
        Entity::parse(mail.into(), &mut Default::default())
    }

    #[test]
    fn a_style_sheet_does_not_use_up_the_opening() {
        let style = "p { margin: 0 }\n".repeat(1000);
        let mail = html_mail(&format!("<style>{style}</style><p>This is spam."));
        assert_eq!(opening(&mail), "This is spam.");
    }

    #[test]
    fn an_inline_image_does_not_use_up_the_text() {
        let data = "A".repeat(2 * limits::PROSE_BYTES);
        let mail = html_mail(&format!(
            "<img src='data:image/png;base64,{data}'><p>This is spam."
        ));
        assert!(opening(&mail).contains("This is spam."));
    }

    #[test]
    fn the_opening_of_a_large_part_is_decoded_by_itself() {
        let mail = Entity::from_text("word ".repeat(KEPT_BYTES));
        assert_eq!(start_of(&mail, 9), "word word");
        assert!(mail.prose.get().is_none());
    }
}
