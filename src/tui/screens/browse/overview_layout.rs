//! Where the overview's chart, headings and rows stand. Drawing, paging and the mouse all go by it.

use std::ops::Range;

use ratatui::layout::{Constraint, Layout, Position, Rect};

use crate::{
    index::overview::{Overview, Section},
    tui::widgets::{canvas::row, layout},
};

/// From this width the sections stand side by side.
const WIDE: u16 = 140;
const SIDE_BY_SIDE: [&[Section]; 3] = [
    &[Section::Types, Section::Rising],
    &[Section::Sources],
    &[Section::Domains],
];
const STACKED: [&[Section]; 1] = [&[
    Section::Types,
    Section::Rising,
    Section::Sources,
    Section::Domains,
]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Line {
    Heading(Section),
    /// An index in the overview's rows.
    Row(usize),
    /// Stands for the rows of a section that has none.
    Empty(Section),
}

pub struct PlacedLine {
    pub line: Line,
    pub area: Rect,
}

/// A box of sections.
pub struct Panel {
    pub area: Rect,
    pub has_cursor: bool,
    /// Only those that are in view.
    pub lines: Vec<PlacedLine>,
    pub lines_below: usize,
}

pub struct OverviewLayout {
    pub chart: Rect,
    pub panels: Vec<Panel>,
}

impl OverviewLayout {
    pub fn new(overview: &Overview, cursor: usize, area: Rect) -> Self {
        let (chart, below) = layout::split_top(area, area.height * 2 / 5);
        let sections: &[&[Section]] = if area.width >= WIDE {
            &SIDE_BY_SIDE
        } else {
            &STACKED
        };
        let areas = Layout::horizontal(vec![Constraint::Fill(1); sections.len()]).split(below);
        let mut panels = Vec::new();
        for (sections, &area) in sections.iter().zip(areas.iter()) {
            panels.push(Panel::new(&lines_of(overview, sections), cursor, area));
        }
        Self { chart, panels }
    }

    pub fn row_at(&self, position: Position) -> Option<usize> {
        let mut lines = self.panels.iter().flat_map(|panel| &panel.lines);
        match lines.find(|placed| placed.area.contains(position))?.line {
            Line::Row(index) => Some(index),
            Line::Heading(_) | Line::Empty(_) => None,
        }
    }
}

impl Panel {
    fn new(lines: &[Line], cursor: usize, area: Rect) -> Self {
        let inside = layout::inside(area);
        let height = usize::from(inside.height).max(1);
        let cursor_line = lines.iter().position(|&line| line == Line::Row(cursor));
        let page = page_with(cursor_line.unwrap_or(0), lines, height);
        let lines_below = lines.len() - page.end;
        let mut placed = Vec::new();
        for (index, &line) in lines[page].iter().enumerate() {
            let area = row(inside, index);
            placed.push(PlacedLine { line, area });
        }
        Self {
            area,
            has_cursor: cursor_line.is_some(),
            lines_below,
            lines: placed,
        }
    }
}

/// The lines that are in view with the `wanted` one. Whole pages keep the rows still while the cursor moves among them.
fn page_with(wanted: usize, lines: &[Line], height: usize) -> Range<usize> {
    let mut start = 0;
    while start + height < lines.len() {
        let mut end = start + height;
        // A heading goes to the next page with its rows.
        if height > 1 && matches!(lines[end - 1], Line::Heading(_)) {
            end -= 1;
        }
        if wanted < end {
            return start..end;
        }
        start = end;
    }
    lines.len().saturating_sub(height)..lines.len()
}

fn lines_of(overview: &Overview, sections: &[Section]) -> Vec<Line> {
    let mut lines = Vec::new();
    for &section in sections {
        lines.push(Line::Heading(section));
        let length_before = lines.len();
        for (index, row) in overview.rows.iter().enumerate() {
            if row.section() == section {
                lines.push(Line::Row(index));
            }
        }
        if lines.len() == length_before {
            lines.push(Line::Empty(section));
        }
    }
    lines
}
