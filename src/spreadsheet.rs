//! Text that stays text in a spreadsheet.

use crate::text;

/// A spreadsheet runs a cell that starts like a formula, also one that it splits off at a semicolon.
pub fn cell(text: &str) -> String {
    let disarm = |piece: &str| {
        let is_formula = piece
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula {
            format!("'{piece}")
        } else {
            piece.to_owned()
        }
    };
    text::safe(text)
        .split(';')
        .map(disarm)
        .collect::<Vec<_>>()
        .join(";")
}
