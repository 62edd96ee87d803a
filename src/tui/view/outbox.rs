//! The outbox with the drafts, and the do-not-report list.

use ratatui::{layout::Rect, style::Style};

use super::canvas::{Canvas, row};
use crate::{
    present::{
        document::{Document, Tone},
        local_time,
    },
    send::outbox,
    text,
    tui::{
        actions::Action,
        layout,
        state::{
            State,
            outbox::{Pending, Stage},
        },
    },
};

/// Rows of three cells under a heading, the first cell in a tone of its own.
fn table(
    heading: [&str; 3],
    first_width: u16,
    rows: &[(Tone, [String; 3])],
    cursor: usize,
    area: Rect,
    canvas: &mut Canvas,
) {
    let (theme, (head, body)) = (canvas.theme, layout::split_top(area, 1));
    let cursor = cursor.min(rows.len().saturating_sub(1));
    let top = layout::follow(0, cursor, body.height.into(), rows.len());
    let mut line = |line: Rect, mark: &str, cells: [&str; 3], styles: [Style; 2]| {
        canvas.fill(line, styles[1]);
        let (first, rest) = layout::split_left(canvas.put(line, mark, styles[1]), first_width);
        let (second, third) = layout::split_left(rest, (rest.width * 2 / 5).min(40));
        for (cell, text, style) in [
            (first, cells[0], styles[0]),
            (second, cells[1], styles[1]),
            (third, cells[2], styles[1]),
        ] {
            canvas.put(
                Rect {
                    width: cell.width.saturating_sub(1),
                    ..cell
                },
                text,
                style,
            );
        }
    };
    line(head, "  ", heading, [theme.heading; 2]);
    for (index, (tone, cells)) in rows.iter().enumerate().skip(top).take(body.height.into()) {
        let (mark, styles) = if index == cursor {
            ("▸ ", [theme.selection; 2])
        } else {
            ("  ", [theme.tone(*tone), Style::new()])
        };
        line(
            row(body, index - top),
            mark,
            cells.each_ref().map(String::as_str),
            styles,
        );
    }
}

fn describe(stage: Stage) -> (Tone, &'static str, &'static str) {
    match stage {
        Stage::Draft => (Tone::Label, "draft", "Saved as it was typed."),
        Stage::Unreadable => (Tone::Error, "unreadable", "This file is left as it is."),
        Stage::Entry(state) => {
            let (tone, meaning) = match state {
                outbox::State::Waiting => (
                    Tone::Warning,
                    "Not delivered yet. It is being tried, or will be again while the console runs and by `arfdesk outbox flush`.",
                ),
                outbox::State::Sending => (Tone::Accent, "Going out now."),
                outbox::State::Refused => (
                    Tone::Error,
                    "Not delivered, and not tried again by itself. Edit it, send it again from its review, or discard it.",
                ),
                outbox::State::Unknown => (
                    Tone::Error,
                    "It may have arrived. It is never repeated by itself: look in the server's log, then send it again from its review, or discard it.",
                ),
                outbox::State::Accepted => (
                    Tone::Good,
                    "Delivered. Only its copy in the Sent folder is still to be made.",
                ),
            };
            (tone, state.name(), meaning)
        }
    }
}

pub fn draw(state: &State, cursor: usize, body: Rect, canvas: &mut Canvas) {
    let (list, detail) = layout::split_bottom(body, (body.height / 2).min(12));
    let cells = |pending: &Pending| {
        (
            describe(pending.stage).0,
            [
                describe(pending.stage).1.to_owned(),
                pending.to.clone(),
                pending.subject.clone(),
            ],
        )
    };
    table(
        ["State", "To", "Subject"],
        11,
        &state.outbox.iter().map(cells).collect::<Vec<_>>(),
        cursor,
        list,
        canvas,
    );
    let Some(pending) = state.outbox.get(cursor).or(state.outbox.last()) else {
        canvas.put(
            row(list, 2),
            "  Nothing waits to be sent, and there are no drafts.",
            state.theme.dim,
        );
        return;
    };
    let (tone, name, meaning) = describe(pending.stage);
    let mut document = Document::default();
    document.label(tone, name, 11).line(Tone::Plain, meaning);
    let next = pending
        .next_attempt
        .map(|at| format!("; next at {}", local_time(at, &state.now)))
        .unwrap_or_default();
    let attempts = if pending.attempts > 0 {
        text::counted(pending.attempts as usize, "attempt") + &next
    } else {
        String::new()
    };
    let words = if pending.stage == Stage::Draft {
        "Note"
    } else {
        "Last word"
    };
    for (label, value) in [
        (words, &pending.words),
        ("Tried", &attempts),
        ("To", &pending.to),
        ("Subject", &pending.subject),
    ] {
        if !value.is_empty() {
            document
                .label(Tone::Label, label, 11)
                .line(Tone::Plain, value);
        }
    }
    canvas.frame(detail, false);
    canvas.document(layout::inside(detail), &document, 0, &[]);
}

pub fn blocked(state: &State, cursor: usize, body: Rect, canvas: &mut Canvas) {
    let rows: Vec<_> = state
        .blocked
        .iter()
        .map(|entry| {
            (
                Tone::Plain,
                [
                    entry.text.clone(),
                    entry.analyst.clone(),
                    local_time(entry.at, &state.now),
                ],
            )
        })
        .collect();
    table(
        ["Address or domain", "Added by", "When"],
        38,
        &rows,
        cursor,
        body,
        canvas,
    );
    if rows.is_empty() {
        let words = format!(
            "  Nobody has asked for no more reports. {} adds an address or a domain.",
            state.keymap.hint(Action::Block)
        );
        canvas.put(row(body, 2), &words, state.theme.dim);
    }
}
