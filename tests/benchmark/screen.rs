//! What the benchmark reads from the console's screen, and from its process.

use std::fs;

use crate::pty::{Console, Output};

pub const COLUMNS: u16 = 160;
pub const ROWS: u16 = 48;

pub const TITLE_ROW: u16 = 0;
pub const HEADING_ROW: u16 = 1;
pub const FIRST_LIST_ROW: u16 = 2;
pub const PROMPT_ROW: u16 = ROWS - 1;

pub fn row(output: &Output, index: u16) -> String {
    let mut text = String::new();
    for column in 0..COLUMNS {
        match output.parser.screen().cell(index, column) {
            Some(cell) if cell.has_contents() => text.push_str(cell.contents()),
            _ => text.push(' '),
        }
    }
    text
}

pub fn cursor_row(output: &Output) -> Option<u16> {
    let screen = output.parser.screen();
    let has_cursor = |row: &u16| {
        screen
            .cell(*row, 0)
            .is_some_and(|cell| cell.contents() == "▸")
    };
    (FIRST_LIST_ROW..PROMPT_ROW).find(has_cursor)
}

pub fn is_indexing(output: &Output) -> bool {
    row(output, TITLE_ROW).contains("reading")
}

/// Whether the title bar says that fewer rows match than there are, as in `9 of 128 / type:fraud`.
pub fn is_filtered(output: &Output) -> bool {
    let title = row(output, TITLE_ROW);
    let words: Vec<_> = title.split_whitespace().collect();
    words
        .windows(4)
        .any(|words| matches!(words, [matching, "of", all, "/"] if matching != all))
}

pub fn peak_megabytes(console: &Console) -> f64 {
    let status = fs::read_to_string(format!("/proc/{}/status", console.pid())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes: f64 = peak.unwrap().trim_end_matches("kB").trim().parse().unwrap();
    kibibytes * 1024.0 / 1e6
}
