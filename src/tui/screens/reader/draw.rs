//! Draws the three panes, and the warnings under them.

use ratatui::{layout::Rect, style::Style};
use regex::bytes::Regex;
use strum::VariantArray;

use super::{
    actions::PaneAction,
    panes::{Pane, Panes},
    state::Reader,
};
use crate::tui::{
    framework::keymap::Keymap,
    widgets::{
        canvas::{Canvas, row},
        layout,
    },
};

impl Reader {
    /// `marked` is text to highlight besides what was searched for.
    pub fn draw(&self, area: Rect, marked: Option<&Regex>, canvas: &mut Canvas) {
        let highlights: Vec<_> = self.pattern.iter().chain(marked).collect();
        for &pane in Pane::VARIANTS {
            let place = self.area_of(pane, area);
            if place.is_empty() {
                continue;
            }
            let is_focused = self.is_focused && self.pane == pane;
            let title = canvas.frame(place, is_focused);
            if self.shows_all_panes(area) {
                let style = if is_focused {
                    canvas.theme.focus
                } else {
                    canvas.theme.label
                };
                canvas.put(
                    title,
                    &format!(" {} ", pane.title(self.panes.as_deref())),
                    style,
                );
            } else {
                draw_tabs(pane, self.panes.as_deref(), title, canvas);
            }
            if let Some(panes) = &self.panes {
                let top = self.views[pane as usize].top;
                canvas.boxed_document(place, panes.document(pane, self.header), top, &highlights);
            }
        }
    }

    /// Explains the `~` in the lower edge of the Report pane, when the pane has one.
    pub fn draw_key_to_sources(&self, area: Rect, keymap: &Keymap, canvas: &mut Canvas) {
        const CORNER_WIDTH: u16 = 2;
        let place = self.area_of(Pane::Fields, area);
        let has_marks = self
            .panes
            .as_ref()
            .is_some_and(|panes| panes.has_derived_marks);
        if place.is_empty() || !has_marks {
            return;
        }
        let (_, edge) = layout::split_bottom(place, 1);
        let (_, edge) = layout::split_left(edge, CORNER_WIDTH);
        let words = format!(
            " ~ derived; {} says how ",
            keymap.hint(PaneAction::Warnings)
        );
        canvas.put(edge, &words, canvas.theme.dim);
    }

    pub fn draw_warnings(&self, area: Rect, keymap: &Keymap, canvas: &mut Canvas) {
        const SEVERITY_WIDTH: usize = 10;
        let Some(panes) = &self.panes else {
            return;
        };
        let theme = canvas.theme;
        let warnings = Vec::from_iter(panes.listed_warnings());
        let room = usize::from(area.height);
        let unshown = warnings.len().saturating_sub(room);
        let key = keymap.hint(PaneAction::Warnings);
        for (index, warning) in warnings.iter().take(room).enumerate() {
            let mut line = row(area, index);
            let words = warning.explained();
            if index + 1 == room && unshown > 0 {
                line = canvas.put_right(line, &format!("  +{unshown} ({key}) "), theme.key);
            } else if words.len() + SEVERITY_WIDTH > usize::from(line.width) {
                line = canvas.put_right(line, &format!(" ({key}) "), theme.key);
            }
            let severity = warning.code.severity();
            let rest = canvas.put(
                line,
                &format!(" {:<8} ", severity.name()),
                theme.tone(severity.into()),
            );
            canvas.put(rest, &words, Style::new());
        }
    }
}

/// A pane that is alone carries the others' titles, as tabs.
fn draw_tabs(shown: Pane, panes: Option<&Panes>, line: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    let mut rest = line;
    for &pane in Pane::VARIANTS {
        rest = if pane == shown {
            canvas.put(rest, &format!("[{}]", pane.title(panes)), theme.focus)
        } else {
            canvas.put(
                rest,
                &format!(" {} ", pane.title(panes)),
                theme.dim.not_bold(),
            )
        };
    }
}
