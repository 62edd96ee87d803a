//! How many cells text takes. Terminals disagree about that: some measure a whole grapheme and some
//! add up its characters, and each goes by its own version of Unicode.
//!
//! A grapheme gets the most cells that a terminal is known to give it, so that none of it is drawn
//! over. Where a terminal gives it fewer, `runtime/terminal/repaint.rs` keeps the row in place.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The cells to set aside for one grapheme.
pub fn widest(grapheme: &str) -> usize {
    let added_up = grapheme.chars().map(widest_of_char).sum();
    grapheme.width().max(added_up)
}

/// The exceptions are where glibc's `wcwidth`, which tmux uses, gives more than unicode-width.
fn widest_of_char(c: char) -> usize {
    match c {
        '\u{302e}' | '\u{302f}' | '\u{3248}'..='\u{324f}' | '\u{16ff0}' | '\u{16ff1}' => 2,
        _ if is_spacing_sign(c) => 1,
        _ => c.width().unwrap_or(0),
    }
}

/// Vowel signs and the like that extend a grapheme, yet get a cell of their own from `wcwidth`.
fn is_spacing_sign(c: char) -> bool {
    matches!(c,
        '\u{9be}' | '\u{9d7}' | '\u{b3e}' | '\u{b57}' | '\u{bbe}' | '\u{bd7}'
        | '\u{cc0}' | '\u{cc2}' | '\u{cc7}'..='\u{cc8}' | '\u{cca}'..='\u{ccb}'
        | '\u{cd5}'..='\u{cd6}' | '\u{d3e}' | '\u{d4e}' | '\u{d57}' | '\u{dcf}'
        | '\u{ddf}' | '\u{1715}' | '\u{1734}' | '\u{1b35}' | '\u{1b3b}' | '\u{1b3d}'
        | '\u{1b43}'..='\u{1b44}' | '\u{1baa}' | '\u{1bf2}'..='\u{1bf3}' | '\u{a8fa}'
        | '\u{a953}' | '\u{a9c0}' | '\u{111c0}' | '\u{111c2}'..='\u{111c3}'
        | '\u{11235}' | '\u{1133e}' | '\u{1134d}' | '\u{11357}' | '\u{114b0}'
        | '\u{114bd}' | '\u{115af}' | '\u{116b6}' | '\u{11930}' | '\u{1193d}'
        | '\u{1193f}' | '\u{11941}' | '\u{11a84}'..='\u{11a89}' | '\u{11d46}'
        | '\u{1d165}'..='\u{1d166}' | '\u{1d16d}'..='\u{1d172}')
}

/// Whether a terminal may draw `c` into the cell before it.
pub fn joins_previous_cell(c: char) -> bool {
    c.width() == Some(0) || matches!(c, '\u{2d7f}' | '\u{1171e}')
}

/// Whether terminals agree on the width of a cell's symbol: it is one long-established character.
pub fn is_agreed(symbol: &str) -> bool {
    let mut chars = symbol.chars();
    let (Some(c), None) = (chars.next(), chars.next()) else {
        return false;
    };
    match c {
        // Latin and Cyrillic, and the Greek letters.
        ' '..='\u{24f}' | '\u{400}'..='\u{45f}' | 'Α'..='Ρ' | 'Σ'..='ώ' => true,
        // Punctuation, arrows, lines, blocks and the console's own symbols.
        '‐'..='‧' | '‹' | '›' | '€' | '←'..='↓' | '─'..='◯' | '⚠' | '✗' | '✎' => {
            true
        }
        // Kana, the common ideographs and Hangul syllables.
        'ぁ'..='ん' | 'ァ'..='ー' | '\u{4e00}'..='\u{9fa5}' | '\u{ac00}'..='\u{d7a3}' => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grapheme_gets_the_most_cells_that_a_terminal_gives_it() {
        for (grapheme, cells) in [
            ("e\u{301}", 1),
            ("日", 2),
            ("❤\u{fe0f}", 2),
            ("👍🏽", 4),
            ("কা", 2),
            ("ｶﾞ", 2),
            ("㉈", 2),
        ] {
            assert_eq!(widest(grapheme), cells, "{grapheme}");
        }
    }
}
