//! The console's drawing with no terminal, so that the fuzz targets can check what is really drawn.

use std::sync::Arc;

use ratatui::{Terminal, backend::TestBackend, buffer::Buffer, layout::Rect};

use super::{
    keys::Keymap,
    state::{Screen, State, reader::Page},
    theme::Theme,
    view,
};
use crate::{config::Config, present::document::Document};

/// The frame that shows each document as a page under `title`.
pub fn pages(
    title: &str,
    documents: impl IntoIterator<Item = Document>,
) -> anyhow::Result<Vec<Buffer>> {
    let config = Config::default();
    let keymap = Keymap::new(&config)?;
    let theme = Theme::load("dark", &config.dirs)?;
    let mut state = State::new(Arc::new(config), keymap, theme, false);
    state.area = Rect::new(0, 0, 60, 40);
    let mut terminal = Terminal::new(TestBackend::new(state.area.width, state.area.height))?;
    let mut frames = Vec::new();
    for document in documents {
        state.screens = vec![Screen::Page(Page::new(title, document))];
        let frame = terminal.draw(|frame| {
            view::draw(&state, frame);
        })?;
        frames.push(frame.buffer.clone());
    }
    Ok(frames)
}
