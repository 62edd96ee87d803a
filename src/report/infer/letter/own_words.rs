//! What the writer of a reply says themselves, apart from what they quote.

use super::{Letter, layout::OwnAndQuoted, signs::Sign, texts::Texts};
use crate::report::{limits::Budget, mime::Entity};

/// A machine says what it is for within this much of its start.
const OPENING_BYTES: usize = 600;

/// The text on one line, without the quotation, the line that introduces it, and the signature.
pub fn own_words(message: &Entity) -> String {
    let mut texts = Texts::default();
    texts.gather(message, &mut Budget::default());
    // Gmail wraps the line that introduces a quotation, at either end of the address.
    let body = texts
        .body
        .replace('\r', "")
        .replace("<\n", "<")
        .replace(">\nwrote:", "> wrote:");
    let own_and_quoted = OwnAndQuoted::of(&body);
    let above_signature = own_and_quoted
        .own
        .lines()
        .take_while(|line| line.trim_end() != "--");
    let words: Vec<_> = above_signature.flat_map(str::split_whitespace).collect();
    words.join(" ")
}

/// Whether the words are those of an absence note, or of a ticket system that only confirms receipt.
pub fn is_worded_as_automatic(message: &Entity) -> bool {
    let letter = Letter::of(message, &mut Budget::default());
    let signs = &letter.signs;
    let own = &letter.own_words;
    if signs.has(Sign::Resolution, own) {
        return false;
    }
    let opening = &letter.opening(OPENING_BYTES);
    // People also thank us and promise to get back, so those words need a second sign of a machine.
    let precedence = message.headers.get("Precedence").unwrap_or_default();
    let is_bulk = precedence.eq_ignore_ascii_case("bulk");
    let own_text = letter.folded.get(own.clone()).unwrap_or_default();
    let names_ticket = own_text.contains("ticket") || own_text.contains('#');
    signs.has(Sign::Automatic, opening)
        || (signs.has(Sign::TicketOpened, opening) && (is_bulk || names_ticket))
        || (signs.has(Sign::Acknowledgement, opening) && is_bulk)
}
