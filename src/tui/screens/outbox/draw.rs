//! Draws the entries, and below them what the selected one's state means.

use ratatui::layout::Rect;

use crate::{
    present::{
        document::{Document, Tone},
        local_time,
    },
    send::outbox::State,
    text,
    tui::{
        framework::app_state::AppState,
        widgets::{
            canvas::{Canvas, row},
            layout,
            simple_table::{Row, SimpleTable},
        },
    },
    workflow::drafts::pending::{Pending, Stage},
};

const LABEL_WIDTH: u16 = 11;

fn name(stage: Stage) -> &'static str {
    match stage {
        Stage::Draft => "draft",
        Stage::Unreadable => "unreadable",
        Stage::Entry(state) => state.name(),
    }
}

fn tone(stage: Stage) -> Tone {
    match stage {
        Stage::Draft => Tone::Label,
        Stage::Entry(State::Waiting) => Tone::Warning,
        Stage::Entry(State::Sending) => Tone::Accent,
        Stage::Entry(State::Accepted) => Tone::Good,
        Stage::Unreadable | Stage::Entry(State::Refused | State::Unknown) => Tone::Error,
    }
}

fn meaning(stage: Stage) -> &'static str {
    match stage {
        Stage::Draft => "Saved as it was typed.",
        Stage::Unreadable => "This file is left as it is.",
        Stage::Entry(State::Waiting) => {
            "Not delivered yet. It is being tried, or will be again while the console runs and by \
             `arfdesk outbox flush`."
        }
        Stage::Entry(State::Sending) => "Going out now.",
        Stage::Entry(State::Refused) => {
            "Not delivered, and not tried again by itself. Edit it, send it again from its review, \
             or discard it."
        }
        Stage::Entry(State::Unknown) => {
            "It may have arrived. It is never repeated by itself: look in the server's log, then \
             send it again from its review, or discard it."
        }
        Stage::Entry(State::Accepted) => {
            "Delivered. Only its copy in the Sent folder is still to be made."
        }
    }
}

pub fn draw(app: &AppState, cursor: usize, body: Rect, canvas: &mut Canvas) {
    let (list, detail) = layout::split_bottom(body, (body.height / 2).min(12));
    let row_of = |entry: &Pending| Row {
        tone: tone(entry.stage),
        cells: [
            name(entry.stage).to_owned(),
            entry.to.clone(),
            entry.subject.clone(),
        ],
    };
    let rows: Vec<_> = app.pending.iter().map(row_of).collect();
    SimpleTable {
        heading: ["State", "To", "Subject"],
        first_width: LABEL_WIDTH,
        rows: &rows,
        cursor,
    }
    .draw(list, canvas);
    let Some(selected) = app.pending.get(cursor).or(app.pending.last()) else {
        canvas.put(
            row(list, 2),
            "  Nothing waits to be sent, and there are no drafts.",
            app.theme.dim,
        );
        return;
    };
    canvas.frame(detail, false);
    canvas.document(layout::inside(detail), &describe(selected, app), 0, &[]);
}

fn describe(entry: &Pending, app: &AppState) -> Document {
    let mut attempts = String::new();
    if entry.attempts > 0 {
        attempts = text::counted(entry.attempts as usize, "attempt");
        if let Some(next) = entry.next_attempt {
            attempts += &format!("; next at {}", local_time(next, &app.now));
        }
    }
    let remark_label = if entry.stage == Stage::Draft {
        "Note"
    } else {
        "Last word"
    };
    let rows = [
        (remark_label, &entry.remark),
        ("Tried", &attempts),
        ("To", &entry.to),
        ("Subject", &entry.subject),
    ];

    let mut document = Document::default();
    document
        .label(tone(entry.stage), name(entry.stage), LABEL_WIDTH.into())
        .line(Tone::Plain, meaning(entry.stage));
    for (label, value) in rows.into_iter().filter(|(_, value)| !value.is_empty()) {
        document
            .label(Tone::Label, label, LABEL_WIDTH.into())
            .line(Tone::Plain, value);
    }
    document
}
