//! The three panes, and the warnings under them.

use ratatui::{layout::Rect, style::Style};
use regex::bytes::Regex;

use super::canvas::{Canvas, row};
use crate::{
    present::panes::TITLES,
    tui::{
        actions::Action,
        state::{State, reader::Reader},
    },
};

pub fn draw(reader: &Reader, areas: [Rect; 3], changes: Option<&Regex>, canvas: &mut Canvas) {
    let (theme, is_alone) = (canvas.theme, areas.iter().any(|area| area.is_empty()));
    for (pane, area) in areas
        .into_iter()
        .enumerate()
        .filter(|(_, area)| !area.is_empty())
    {
        let is_focused = reader.is_focused && reader.pane == pane;
        let mut title = canvas.frame(area, is_focused);
        // A pane that is alone carries the others' titles, as tabs.
        for (tab, name) in TITLES
            .iter()
            .enumerate()
            .filter(|(tab, _)| is_alone || *tab == pane)
        {
            title = match (is_alone, tab == pane) {
                (true, true) => canvas.put(title, &format!("[{} {name}]", tab + 1), theme.focus),
                (true, false) => canvas.put(
                    title,
                    &format!(" {} {name} ", tab + 1),
                    theme.dim.not_bold(),
                ),
                _ => canvas.put(
                    title,
                    &format!(" {} {name} ", tab + 1),
                    if is_focused { theme.focus } else { theme.label },
                ),
            };
        }
        if let Some(document) = reader.document(pane) {
            canvas.boxed_document(
                area,
                document,
                reader.scroll[pane].top,
                &reader.search.iter().chain(changes).collect::<Vec<_>>(),
            );
        }
    }
}

pub fn warnings(state: &State, area: Rect, canvas: &mut Canvas) {
    let Some(panes) = &state.reader.panes else {
        return;
    };
    let (warnings, room) = (&panes.report.warnings, usize::from(area.height));
    for (index, warning) in warnings.iter().take(room).enumerate() {
        let (mut line, severity, words) = (
            row(area, index),
            warning.code.severity(),
            warning.explained(),
        );
        let more = warnings.len().saturating_sub(room);
        if index + 1 == room && more > 0 {
            line = canvas.put_right(
                line,
                &format!("  +{more} ({}) ", state.keymap.hint(Action::Warnings)),
                state.theme.key,
            );
        } else if words.len() + 10 > usize::from(line.width) {
            line = canvas.put_right(
                line,
                &format!(" ({}) ", state.keymap.hint(Action::Warnings)),
                state.theme.key,
            );
        }
        let rest = canvas.put(
            line,
            &format!(" {:<8} ", severity.name()),
            state.theme.tone(severity.into()),
        );
        canvas.put(rest, &words, Style::new());
    }
}
