//! Draws the state. No I/O, and no more work than the rows on the screen need.

mod canvas;
mod chrome;
mod form;
mod groups;
mod list;
mod outbox;
mod panes;

use ratatui::{
    Frame,
    layout::{Margin, Position},
    style::Style,
};

use self::canvas::Canvas;
use super::{
    layout, overview,
    state::{Screen, State, listing::Shape},
};

/// Below this nothing useful fits. The console is made for 80x24 and up.
const SMALLEST: (u16, u16) = (40, 10);

/// Gives the place of the text cursor, if something is being typed.
pub fn draw(state: &State, frame: &mut Frame) -> Option<Position> {
    // The terminal has shrunk and the state has yet to hear of it. That event brings the next frame.
    if state.area.width > frame.area().width || state.area.height > frame.area().height {
        return None;
    }
    let mut canvas = Canvas {
        buffer: frame.buffer_mut(),
        theme: &state.theme,
        cursor: None,
    };
    canvas.fill(state.area, Style::new());
    if state.area.width < SMALLEST.0 || state.area.height < SMALLEST.1 {
        canvas.put(
            canvas::row(state.area, 0),
            "Too small; arfdesk wants 80x24",
            Style::new(),
        );
        return None;
    }
    let [title, body, hints] = layout::frame(state.area);
    match state.screens.last() {
        None => browse(state, &mut canvas),
        Some(Screen::Page(page)) => {
            let title = canvas.frame(body, true);
            canvas.put(title, &format!(" {} ", page.title), state.theme.focus);
            canvas.boxed_document(
                body,
                &page.document,
                page.scroll.top,
                &page.search.iter().collect::<Vec<_>>(),
            );
        }
        Some(Screen::Form(form)) => form::draw(state, form, body, &mut canvas),
        Some(Screen::Review(review)) => {
            let [summary, _] = review.layout(state.area);
            canvas.document(
                summary.inner(Margin::new(1, 0)),
                &review.messages[review.index].summary,
                0,
                &[],
            );
            panes::draw(
                &review.reader,
                state.pane_areas(),
                review.changes.as_ref(),
                &mut canvas,
            );
        }
        Some(Screen::Outbox { cursor }) => outbox::draw(state, *cursor, body, &mut canvas),
        Some(Screen::Blocked { cursor }) => outbox::blocked(state, *cursor, body, &mut canvas),
    }
    chrome::title(state, title, &mut canvas);
    chrome::bottom(state, body, hints, &mut canvas);
    if let Some(picker) = &state.picker {
        chrome::picker(picker, body, &mut canvas);
    }
    if state.config.ui.ascii {
        canvas.use_ascii();
    }
    canvas.cursor
}

fn browse(state: &State, canvas: &mut Canvas) {
    let Some(folder) = &state.folder else { return };
    let [list, _, warnings] = state.browse_layout();
    match (state.listing.shape, &state.listing.found.overview) {
        (Shape::Rows, _) => {
            list::draw(state, &folder.table(), list, canvas);
            panes::draw(&state.reader, state.pane_areas(), None, canvas);
            panes::warnings(state, warnings, canvas);
        }
        (Shape::Groups(key), _) => groups::draw(state, &folder.table(), key, list, canvas),
        (Shape::Overview, found) => {
            let title = canvas.frame(list, true);
            canvas.put(title, " Overview ", state.theme.focus);
            if let Some(found) = found {
                canvas.boxed_document(
                    list,
                    &overview::page(found, layout::inside(list).width.into(), &state.now),
                    state.listing.top,
                    &[],
                );
            }
        }
    }
}
