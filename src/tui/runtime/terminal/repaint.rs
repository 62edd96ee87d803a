//! Keeps a row in place when the terminal gives one of its symbols another width than we do.
//!
//! ratatui writes only the cells that changed, and trusts the cursor to advance as it expects. One
//! disagreement would shift the rest of the row, and leave text behind that no later frame erases.

use ratatui::{
    backend::Backend,
    buffer::{Buffer, Cell, CellWidth},
};

use crate::tui::widgets::width;

/// Paints each changed row again that has, or had, a symbol of disputed width. Says whether there
/// was one, which moves the cursor.
pub fn disputed_rows<B: Backend>(
    before: Option<&Buffer>,
    now: &Buffer,
    backend: &mut B,
) -> Result<bool, B::Error> {
    let before = before.filter(|before| before.area == now.area);
    let mut has_painted = false;
    for y in 0..now.area.height {
        let cells = row(now, y);
        let earlier = before.map_or(&[][..], |before| row(before, y));
        if cells != earlier && cells.iter().chain(earlier).any(is_disputed) {
            paint_row(y, cells, backend)?;
            has_painted = true;
        }
    }
    Ok(has_painted)
}

fn row(buffer: &Buffer, y: u16) -> &[Cell] {
    let width = usize::from(buffer.area.width);
    &buffer.content[usize::from(y) * width..][..width]
}

fn is_disputed(cell: &Cell) -> bool {
    !width::is_agreed(cell.symbol())
}

/// Each call of `Backend::draw` starts by placing the cursor, so a disputed symbol ends a call.
fn paint_row<B: Backend>(y: u16, cells: &[Cell], backend: &mut B) -> Result<(), B::Error> {
    let mut agreed = Vec::new();
    let mut x: u16 = 0;
    while let Some(cell) = cells.get(usize::from(x)) {
        let end = x.saturating_add(cell.cell_width().max(1));
        if is_disputed(cell) {
            // The symbol may not cover all of its cells, so they are blanked first.
            let mut blank = Cell::EMPTY;
            blank.set_style(cell.style());
            let blanks = (x..end).map(|column| (column, y, &blank));
            let before = std::mem::take(&mut agreed);
            backend.draw(before.into_iter().chain(blanks).chain([(x, y, cell)]))?;
        } else {
            agreed.push((x, y, cell));
        }
        x = end;
    }
    backend.draw(agreed.into_iter())
}
