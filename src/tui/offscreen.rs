//! The console's drawing with no terminal, so that the fuzz targets can check what is really drawn.

use jiff::ZonedDateTime;
use ratatui::{Terminal, backend::TestBackend, buffer::Buffer, layout::Rect};

use super::{
    console::Console,
    framework::app_state::AppState,
    screens::{self, page::Page},
    widgets::theme::Theme,
};
use crate::{config::Config, present::document::Document};

/// The frame that shows each document as a page under `title`.
pub fn pages(
    title: &str,
    documents: impl IntoIterator<Item = Document>,
) -> anyhow::Result<Vec<Buffer>> {
    let config = std::sync::Arc::new(Config::default());
    let keymap = screens::keymap(&config)?;
    let theme = Theme::load("dark", &config.dirs)?;
    let area = Rect::new(0, 0, 60, 40);
    let mut terminal = Terminal::new(TestBackend::new(area.width, area.height))?;
    let mut frames = Vec::new();
    for document in documents {
        let app = AppState {
            config: config.clone(),
            keymap: keymap.clone(),
            theme: theme.clone(),
            now: ZonedDateTime::default(),
            area,
            table: Default::default(),
            decisions: Default::default(),
            desk: Default::default(),
            pending: Vec::new(),
            is_read_only: true,
        };
        let console = Console::new(app, Page::new(title, document));
        let frame = terminal.draw(|frame| {
            console.draw(frame);
        })?;
        frames.push(frame.buffer.clone());
    }
    Ok(frames)
}
