//! Draws a frame: the screen on top, and around it the title bar, the hints, a status message, the prompt and the menu.

use ratatui::{
    layout::{Margin, Position, Rect},
    style::Style,
};

use super::state::{Console, Question};
use crate::{
    desk::Outage,
    present::{
        document::{Document, Tone},
        duration,
    },
    text::counted,
    tui::{
        framework::{
            general::General,
            screen::{Hint, hint},
        },
        widgets::{
            canvas::{self, Canvas},
            layout::{self, Frame},
            wrap::{self, Wrapped},
        },
    },
    workflow::{drafts::pending::Stage, status_message::StatusMessage},
};

/// Below this nothing useful fits. The console is made for 80x24 and up.
const NARROWEST: u16 = 40;
const LOWEST: u16 = 10;

impl Console {
    pub(super) fn is_too_small(&self) -> bool {
        let area = self.app.area;
        area.width < NARROWEST || area.height < LOWEST
    }

    /// Gives the place of the text cursor, if something is being typed.
    pub fn draw(&self, terminal: &mut ratatui::Frame) -> Option<Position> {
        let app = &self.app;
        let area = app.area;
        // The terminal has shrunk and the console has yet to hear of it. That event brings the next frame.
        if area.width > terminal.area().width || area.height > terminal.area().height {
            return None;
        }
        let mut canvas = Canvas {
            buffer: terminal.buffer_mut(),
            theme: &app.theme,
            cursor: None,
        };
        canvas.fill(area, Style::new());
        if self.is_too_small() {
            canvas.put(
                canvas::row(area, 0),
                "Too small; arfdesk wants 80x24",
                Style::new(),
            );
            return None;
        }
        let frame = Frame::of(area);
        let screen = &self.top().screen;
        screen.draw(app, frame.body, &mut canvas);
        self.draw_title(frame.title, &mut canvas);
        if let Some(Question::Prompt { prompt, .. }) = &self.question {
            prompt.draw(&frame, None, &mut canvas);
        } else if !screen.draw_own_prompt(app, &mut canvas) {
            self.draw_hints(frame.hints, &mut canvas);
            if let Some(status_message) = &self.status_message {
                draw_status_message(status_message, &frame, &mut canvas);
            }
        }
        if let Some(Question::Menu(menu)) = &self.question {
            menu.draw(frame.body, &mut canvas);
        }
        if app.config.ui.ascii {
            canvas.use_ascii();
        }
        canvas.cursor
    }

    fn draw_title(&self, line: Rect, canvas: &mut Canvas) {
        let bold = Style::new().bold();
        canvas.fill(line, self.app.theme.bar);
        let mut rest = line;
        if self
            .fetching
            .as_ref()
            .is_some_and(|health| health.alarm.is_some())
        {
            let loud = self.app.theme.tone(Tone::Error).bold().reversed();
            rest = canvas.put_right(rest, " FETCHING STOPPED ", loud);
        }
        let rest = canvas.put_right(rest, &format!(" {} ", self.status().join(" · ")), bold);
        let mut rest = canvas.put(rest, " arfdesk  ", bold);
        let title = self
            .stack()
            .rev()
            .find_map(|open| open.screen.title(&self.app))
            .unwrap_or_default();
        if !title.name.is_empty() {
            rest = canvas.put(rest, &title.name, bold);
            rest = canvas.put(rest, "   ", Style::new());
        }
        rest = canvas.put(rest, &title.detail, Style::new());
        for extra in &title.extras {
            let words = format!(" · {extra}");
            if wrap::width(&words) > rest.width.into() {
                break;
            }
            rest = canvas.put(rest, &words, Style::new());
        }
    }

    fn status(&self) -> Vec<String> {
        let mut status = Vec::new();
        status.extend(self.progress.clone());
        let desk = &self.app.desk;
        status.extend(desk.outage.as_ref().map(describe_outage));
        if desk.outage_from_the_start().is_some() {
            status.push("corrections and cases unknown".into());
        }
        let first_of_screens = status.len();
        for open in self.stack() {
            if open.screen.stands_in_for_the_list() {
                status.truncate(first_of_screens);
            }
            status.extend(open.screen.status(&self.app));
        }
        let pending = &self.app.pending;
        let drafts = pending
            .iter()
            .filter(|entry| entry.stage == Stage::Draft)
            .count();
        if drafts > 0 {
            status.push(counted(drafts, "draft"));
        }
        if pending.len() > drafts {
            status.push(format!("outbox {}", pending.len() - drafts));
        }
        if let Some(health) = &self.fetching {
            let now = self.app.now.timestamp().as_second();
            status.push(match health.last_good {
                // In steps of ten seconds, so that not every frame differs from the last.
                Some(time) => format!("fetched {} ago", duration((now - time).max(0) / 10 * 10)),
                None => "not fetched yet".into(),
            });
            if !health.left.is_empty() {
                status.push(format!("{} unfetched", health.left.len()));
            }
        }
        if self.is_demo {
            status.push("demo".into());
        }
        status
    }

    fn hints(&self) -> Vec<Hint> {
        let Some(Question::Menu(menu)) = &self.question else {
            return self.top().screen.hints(&self.app);
        };
        let advice = if menu.has_digit_shortcuts() {
            "cancel; a digit picks, and typing narrows"
        } else {
            "cancel; type a name, or use the arrows"
        };
        vec![hint(General::Open, "choose"), hint(General::Back, advice)]
    }

    fn draw_hints(&self, line: Rect, canvas: &mut Canvas) {
        let keymap = &self.app.keymap;
        let takes_text = self.top().screen.takes_text();
        let key_of = |hint: &Hint| {
            let mut keys = keymap.keys(hint.action, "").into_iter();
            let usable = keys.find(|key| !takes_text || key.character().is_none());
            usable.map_or_else(|| keymap.hint(hint.action), |key| key.to_string())
        };
        let width_of = |hint: &Hint| (wrap::width(&key_of(hint)) + hint.label.len() + 3) as u16;
        let hints = self.hints();
        let last_width = hints.last().map_or(0, width_of);
        let mut rest = line;
        for (index, hint) in hints.iter().enumerate() {
            if index + 1 == hints.len() || width_of(hint) + last_width <= rest.width {
                rest = canvas.put(rest, &format!(" {}", key_of(hint)), self.app.theme.key);
                rest = canvas.put(rest, &format!(" {} ", hint.label), Style::new());
            }
        }
    }
}

fn describe_outage(outage: &Outage) -> String {
    let state = if outage.is_lock {
        "desk locked"
    } else {
        "desk away"
    };
    match outage.kept_changes {
        0 => state.to_owned(),
        count => format!("{state}, {} waiting", counted(count, "change")),
    }
}

fn draw_status_message(status_message: &StatusMessage, frame: &Frame, canvas: &mut Canvas) {
    let mark = if status_message.tone == Tone::Error {
        "✗ "
    } else {
        ""
    };
    let mut document = Document::default();
    document.line(
        status_message.tone,
        &format!("{mark}{}", status_message.text),
    );
    let wrapped = Wrapped {
        document: &document,
        width: usize::from(frame.body.width - 2),
    };
    let height = wrapped
        .rows(0)
        .take(usize::from(frame.body.height / 2))
        .count();
    // Routine news takes the place of the hints, and leaves the next report's warnings in view.
    let is_routine = matches!(status_message.tone, Tone::Plain | Tone::Good);
    let room = if is_routine {
        frame.body.union(frame.hints)
    } else {
        frame.body
    };
    let (_, area) = layout::split_bottom(room, height as u16);
    canvas.fill(area, Style::new());
    canvas.document(area.inner(Margin::new(1, 0)), &document, 0, &[]);
}
