//! Draws the form, with the original beside it when there is room.

use ratatui::{layout::Rect, style::Style, widgets::Widget};

use super::{
    remarks::{self, Remark},
    rows::Row,
    state::Form,
};
use crate::{
    compose::Purpose,
    tui::{
        framework::keymap::Keymap,
        widgets::{
            canvas::{Canvas, row},
            layout,
        },
    },
};

const LABEL_WIDTH: u16 = 25;
/// From this width the original stands beside the form.
const WIDE: u16 = 130;

/// One row on the screen.
enum Line {
    Field(Row),
    /// A further row of the note.
    Blank,
    Remark(Remark),
}

pub fn draw(form: &Form, keymap: &Keymap, body: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    let (body, help) = layout::split_bottom(body, 1);
    let (area, beside) = layout::split_left(
        body,
        if body.width >= WIDE {
            body.width * 3 / 5
        } else {
            body.width
        },
    );
    if let Some(background) = form
        .backgrounds
        .get(form.item)
        .filter(|_| !beside.is_empty())
    {
        let title = canvas.frame(beside, false);
        let name = match form.draft.purpose {
            _ if form.incident().is_some() => " Evidence ",
            Purpose::Notice => " Evidence ",
            Purpose::Message => " Their last words ",
            Purpose::Report | Purpose::Forward | Purpose::Reply => " Original ",
        };
        canvas.put(title, name, theme.label);
        canvas.document(layout::inside(beside), &background.preview, 0, &[]);
    }
    let title = canvas.frame(area, true);
    let subject = form
        .draft
        .items
        .get(form.item)
        .map_or("", |item| &item.subject);
    canvas.put(title, &format!(" About: {subject} "), theme.focus);
    draw_lines(form, keymap, area, canvas);
    match form.problem(form.row) {
        Some(problem) => canvas.put(
            help,
            &format!(" ✗ {}: {problem}", form.row.label()),
            theme.error,
        ),
        None => canvas.put(
            help,
            &format!(" {}", form.row.help(form.is_for_all(form.row))),
            theme.dim,
        ),
    };
}

fn lines(form: &Form, keymap: &Keymap, note_height: usize) -> Vec<Line> {
    let mut lines = Vec::new();
    for field in form.rows() {
        lines.push(Line::Field(field));
        if field == Row::To {
            lines.extend(
                remarks::under_to(form, keymap)
                    .into_iter()
                    .map(Line::Remark),
            );
        } else if field == Row::Note {
            lines.extend((1..note_height).map(|_| Line::Blank));
        } else if field.label() == "Source-IP" {
            lines.extend(
                remarks::under_source_ip(form, keymap)
                    .into_iter()
                    .map(Line::Remark),
            );
        }
    }
    lines
}

fn draw_lines(form: &Form, keymap: &Keymap, area: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    let inside = layout::inside(area);
    let height = usize::from(inside.height);
    let note_height = if height >= 30 || !form.is_report() {
        8
    } else {
        3
    };
    let lines = lines(form, keymap, note_height);
    let focus = lines
        .iter()
        .position(|line| matches!(line, Line::Field(field) if *field == form.row))
        .unwrap_or(0);
    let top = (focus + note_height)
        .min(lines.len())
        .saturating_sub(height)
        .min(focus);
    for (index, line) in lines.iter().enumerate().skip(top).take(height) {
        let place = row(inside, index - top);
        match line {
            Line::Field(field) => {
                let room = Rect {
                    height: note_height as u16,
                    ..place
                }
                .intersection(inside);
                draw_field(form, *field, room, canvas);
            }
            Line::Remark(remark) => {
                let (_, indented) = layout::split_left(place, 4);
                let rest = canvas.put(indented, &remark.text, theme.tone(remark.tone));
                canvas.put(rest, &remark.aside, theme.dim);
            }
            Line::Blank => {}
        }
    }
    if lines.len() > top + height {
        let bottom_edge = row(
            Rect {
                width: area.width - 2,
                ..area
            },
            usize::from(area.height) - 1,
        );
        canvas.put_right(bottom_edge, " more ↓ ", theme.dim);
    }
}

fn draw_field(form: &Form, field: Row, area: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    let is_focused = form.row == field;
    let (labels, value) = layout::split_left(area, LABEL_WIDTH);
    let label = row(labels, 0);
    let rest = canvas.put(label, if is_focused { "▸ " } else { "  " }, theme.focus);
    let rest = canvas.put(
        rest,
        field.label(),
        if is_focused { theme.focus } else { theme.label },
    );
    if form.is_for_all(field) {
        canvas.put(rest, " for all", theme.dim);
    }
    if form.problem(field).is_some() {
        canvas.put(
            Rect {
                x: label.x + 1,
                ..label
            },
            "✗",
            theme.error,
        );
    }

    let line = row(value, 0);
    if field == Row::Note && is_focused {
        form.note.render(value, canvas.buffer);
    } else if field == Row::Note {
        for (index, text) in form.draft.note.lines().enumerate() {
            canvas.put(row(value, index), text, Style::new());
        }
    } else if field.is_choice() {
        let style = if is_focused {
            theme.selection
        } else {
            Style::new()
        };
        canvas.put(line, &format!("‹ {} ›", form.value(field)), style);
    } else if is_focused {
        canvas.input(line, &form.line, None);
    } else {
        canvas.put(line, &form.value(field), Style::new());
    }
}
