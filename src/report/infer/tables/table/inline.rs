//! Tables that stand among other text, where nothing marks their start or their end.

use std::borrow::Cow;

use super::layout::{Header, LINE_BYTES, Layout, Stems};
use crate::{
    report::{
        infer::tables::listing::{EntryList, cells},
        limits,
    },
    text,
};

/// So many lines in a row may be neither a row nor blank, as when a long cell wraps.
const MOST_STRAY_LINES: usize = 2;
const MOST_WRAPS: usize = 4;

/// Takes the first line off `rest`, without the marks of a quotation or a comment.
fn take_line<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let line = text::lines_with_ends(rest).next()?;
    *rest = &rest[line.len()..];
    let line = text::clip(line.trim_end_matches('\n'), LINE_BYTES).trim_end_matches('\r');
    Some(if line.starts_with('>') {
        line.trim_start_matches(['>', ' '])
    } else {
        line
    })
}

fn is_rule(line: &str) -> bool {
    line.chars().all(|c| {
        c.is_whitespace() || matches!(c, '-' | '=' | '+' | '|' | '_' | ':' | '*' | '─' | '┼')
    })
}

pub fn read(text: &str, title: &str, listing: &mut EntryList) {
    let mut rest = text;
    let mut searched = 0;
    let mut stems = Stems::in_start_of(text, limits::PROSE_BYTES + LINE_BYTES);
    while searched < limits::PROSE_BYTES {
        let start = rest;
        let Some(line) = take_line(&mut rest) else {
            return;
        };
        searched += start.len() - rest.len();
        if !stems.occur_in(text.len() - start.len()..text.len() - rest.len()) {
            continue;
        }
        let Some(header) = Header::of(line) else {
            continue;
        };
        if let Some(after) = read_rows(&header, rest, listing) {
            listing.exhibit(title, &start[..start.len() - after.len()]);
            rest = after;
        }
    }
}

/// Gives the text after the last row, or `None` if the header turns out to head no rows.
fn read_rows<'a>(header: &Header, mut rest: &'a str, listing: &mut EntryList) -> Option<&'a str> {
    let mut end = None;
    let mut skipped = 0;
    let mut stray_lines = 0;
    let mut follows_blank = false;
    while let Some(line) = take_line(&mut rest) {
        if !listing.admits_row() {
            break;
        }
        if is_rule(line) {
            follows_blank |= line.trim().is_empty();
            continue;
        }
        let line = unwrapped(line, &mut rest, header);
        let width = header.layout.width_of(&line);
        let is_full = width == header.columns.width();
        let may_be_row = match header.layout {
            Layout::Words => is_full,
            Layout::Aligned(_) => is_full || width > 1 || !follows_blank,
            Layout::Delimited(_) => {
                is_full || (width > 1 && (end.is_some() || width > header.columns.width()))
            }
        };
        if may_be_row && listing.add_row(&header.columns, &header.layout.cells(&line)) {
            end = Some(rest);
            stray_lines = 0;
        } else if Header::of(&line).is_some()
            || (follows_blank && !(is_full && cells::has_address(&line)))
        {
            break;
        } else if is_full || cells::has_address(&line) {
            skipped += 1;
        } else {
            stray_lines += 1;
            if stray_lines > MOST_STRAY_LINES {
                break;
            }
        }
        follows_blank = false;
    }
    if end.is_some() {
        listing.skip_rows(skipped);
    }
    end
}

/// Joins a row that a mail program has wrapped, if the next lines make up just its missing cells.
fn unwrapped<'a>(line: &'a str, rest: &mut &'a str, header: &Header) -> Cow<'a, str> {
    let width = header.columns.width();
    let own_width = header.layout.width_of(line);
    let is_delimited = matches!(header.layout, Layout::Delimited(_));
    if !is_delimited || own_width >= width || own_width < 2 {
        return Cow::Borrowed(line);
    }
    let mut joined = line.to_owned();
    let mut ahead = *rest;
    for _ in 0..MOST_WRAPS {
        let Some(next) = take_line(&mut ahead).filter(|next| !is_rule(next)) else {
            break;
        };
        // Two short rows are not one wrapped row.
        let starts_with_address = |line| {
            header
                .layout
                .cells(line)
                .first()
                .is_some_and(|cell| cells::endpoint(cell).is_some())
        };
        if header.layout.width_of(next) == own_width && starts_with_address(next) {
            break;
        }
        joined.push(' ');
        joined.push_str(next);
        if header.layout.width_of(&joined) == width {
            *rest = ahead;
            return Cow::Owned(joined);
        }
    }
    Cow::Borrowed(line)
}
