//! Rows of two addresses under a heading that says which is the source, in a table that is too ragged to be read as one.

use hashbrown::HashMap;

use crate::report::infer::letter::{Letter, ip_tokens::IpToken};

/// A heading stands at most this many lines above its first row, with only rules or blank lines between.
const MOST_LINES_ABOVE: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
}

/// The side of each address in such rows, by its offset. `sides_in` gives the sides that some folded words name, in
/// their order.
pub fn sides(
    letter: &Letter,
    tokens: &[IpToken],
    sides_in: fn(&str) -> Vec<Side>,
) -> HashMap<usize, Side> {
    let line_of = |token: &IpToken| letter.line_number(token.place.start);
    let mut sides = HashMap::new();
    let mut heading: Option<[Side; 2]> = None;
    let mut previous_line = 0;
    for row in tokens.chunk_by(|one, next| line_of(one) == line_of(next)) {
        let line = line_of(&row[0]);
        let between = &letter.lines[(previous_line + 1).min(line)..line];
        let mut above = between.iter().rev().take(MOST_LINES_ABOVE);
        let with_words = above.find(|line| letter.text(line).contains(char::is_alphabetic));
        if let Some(words) = with_words {
            heading = order_in(&letter.folded[words.place.clone()], sides_in);
        }
        previous_line = line;
        if let (Some(order), [first, second]) = (heading, row) {
            sides.insert(first.place.start, order[0]);
            sides.insert(second.place.start, order[1]);
        }
    }
    sides
}

/// `None` for a sentence, and for a line that does not name both sides.
fn order_in(folded: &str, sides_in: fn(&str) -> Vec<Side>) -> Option<[Side; 2]> {
    const LONGEST_HEADING: usize = 400;
    let is_sentence = folded.trim_end().ends_with(['.', ':'])
        || folded.contains(". ")
        || folded.contains(" the ");
    if is_sentence || folded.len() > LONGEST_HEADING {
        return None;
    }
    let named = sides_in(folded);
    let first = *named.first()?;
    let second = named.into_iter().find(|&side| side != first)?;
    Some([first, second])
}
