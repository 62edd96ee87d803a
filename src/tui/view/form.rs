//! The compose form, with the original beside it when there is room.

use ratatui::{layout::Rect, style::Style, widgets::Widget};

use super::canvas::{Canvas, row};
use crate::{
    compose::Purpose,
    present::document::Tone,
    tui::{
        actions::Action,
        layout,
        state::{
            State,
            form::{Form, Row},
        },
    },
    workflow::recipients::{self, Reach},
};

const LABEL_WIDTH: u16 = 25;
const MOST_SUGGESTIONS: usize = 8;
const MOST_REMARKS: usize = 4;

/// One row on the screen.
enum Line {
    Field(Row),
    /// A further row of the note.
    Blank,
    Remark(Tone, String, String),
}

pub fn draw(state: &State, form: &Form, body: Rect, canvas: &mut Canvas) {
    let (body, help) = layout::split_bottom(body, 1);
    let (area, beside) = layout::split_left(
        body,
        if body.width >= 130 {
            body.width * 3 / 5
        } else {
            body.width
        },
    );
    if let Some(preview) = form.previews.get(form.item).filter(|_| !beside.is_empty()) {
        let title = canvas.frame(beside, false);
        canvas.put(title, " Original ", state.theme.label);
        canvas.document(layout::inside(beside), preview, 0, &[]);
    }
    let title = canvas.frame(area, true);
    canvas.put(
        title,
        &format!(
            " About: {} ",
            form.draft
                .items
                .get(form.item)
                .map_or("", |item| &item.subject)
        ),
        state.theme.focus,
    );

    let inside = layout::inside(area);
    let note_height = if inside.height >= 30 || form.draft.purpose != Purpose::Report {
        8
    } else {
        3
    };
    let mut lines = Vec::new();
    for field in form.rows() {
        lines.push(Line::Field(field));
        match field {
            Row::To => lines.extend(suggestions(state, form)),
            Row::Note => lines.extend((1..note_height).map(|_| Line::Blank)),
            _ if Form::label(field) == "Source-IP" => lines.extend(source_hop(state, form)),
            _ => {}
        }
    }
    let focus = lines
        .iter()
        .position(|line| matches!(line, Line::Field(field) if *field == form.row))
        .unwrap_or(0);
    let top = (focus + note_height)
        .min(lines.len())
        .saturating_sub(inside.height.into())
        .min(focus);
    for (index, line) in lines
        .iter()
        .enumerate()
        .skip(top)
        .take(inside.height.into())
    {
        let place = row(inside, index - top);
        match line {
            Line::Field(field) => self::field(
                form,
                *field,
                Rect {
                    height: note_height as u16,
                    ..place
                }
                .intersection(inside),
                canvas,
            ),
            Line::Remark(tone, text, aside) => {
                let rest = canvas.put(
                    layout::split_left(place, 4).1,
                    text,
                    state.theme.tone(*tone),
                );
                canvas.put(rest, aside, state.theme.dim);
            }
            Line::Blank => {}
        }
    }
    if lines.len() > top + usize::from(inside.height) {
        canvas.put_right(
            row(
                Rect {
                    width: area.width - 2,
                    ..area
                },
                usize::from(area.height) - 1,
            ),
            " more ↓ ",
            state.theme.dim,
        );
    }
    match form.problem(form.row) {
        Some(problem) => canvas.put(
            help,
            &format!(" ✗ {}: {problem}", Form::label(form.row)),
            state.theme.error,
        ),
        None => canvas.put(help, &format!(" {}", form.help(form.row)), state.theme.dim),
    };
}

fn field(form: &Form, field: Row, area: Rect, canvas: &mut Canvas) {
    let (theme, is_focused) = (canvas.theme, form.row == field);
    let (label, value) = layout::split_left(area, LABEL_WIDTH);
    let (label, line) = (row(label, 0), row(value, 0));
    let rest = canvas.put(label, if is_focused { "▸ " } else { "  " }, theme.focus);
    let rest = canvas.put(
        rest,
        Form::label(field),
        if is_focused { theme.focus } else { theme.label },
    );
    if form.is_batch() && !matches!(field, Row::Field(_)) {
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
    let text = form.value(field);
    match field {
        Row::Note if is_focused => form.note.render(value, canvas.buffer),
        Row::Note => form
            .draft
            .note
            .lines()
            .enumerate()
            .for_each(|(index, text)| _ = canvas.put(row(value, index), text, Style::new())),
        _ if Form::is_choice(field) => {
            _ = canvas.put(
                line,
                &format!("‹ {text} ›"),
                if is_focused {
                    theme.selection
                } else {
                    Style::new()
                },
            )
        }
        _ if is_focused => _ = canvas.input(line, &form.line, None),
        _ => _ = canvas.put(line, &text, Style::new()),
    }
}

/// The rows under Source-IP: which hop it is, and the keys that change it.
fn source_hop(state: &State, form: &Form) -> Vec<Line> {
    let remark = |tone, text: String| Line::Remark(tone, format!("  {text}"), String::new());
    let mut lines = Vec::new();
    let mut advice = Vec::new();
    if form.next_hop().is_some() {
        advice.push(format!("{} next hop", state.keymap.hint(Action::NextHop)));
    }
    if let Some((hop, chain)) = form.blamed_hop() {
        let mut place = format!("Hop {} of {}", hop.number, chain.length);
        let mut tone = Tone::Dim;
        if hop.may_be_forged {
            place.push_str(", which may be forged");
            tone = Tone::Warning;
        }
        let sender = hop.peer_name.as_deref().unwrap_or("an unnamed host");
        let receiver = hop.receiver.as_deref().unwrap_or("an unnamed host");
        lines.push(remark(tone, format!("{place}: {sender} to {receiver}")));
        let key = state.keymap.hint(Action::OurRelay);
        advice.push(format!("{key} this is our relay"));
    }
    if !advice.is_empty() {
        lines.push(remark(Tone::Dim, advice.join(" · ")));
    }
    lines
}

/// The rows under To: whom it could go to and why, and how the look-ups went.
fn suggestions(state: &State, form: &Form) -> Vec<Line> {
    let (Some(findings), Some(item)) = (
        form.findings.get(form.item),
        form.draft.items.get(form.item),
    ) else {
        return Vec::new();
    };
    let chosen = form.draft.single(item).to;
    let mut lines = Vec::new();
    // The list scrolls so that the chosen suggestion is always among those shown.
    let position = findings
        .suggestions
        .iter()
        .position(|one| one.address == chosen);
    let first = position.map_or(0, |index| (index + 1).saturating_sub(MOST_SUGGESTIONS));
    for suggestion in findings
        .suggestions
        .iter()
        .skip(first)
        .take(MOST_SUGGESTIONS)
    {
        let mark = if suggestion.address == chosen {
            '→'
        } else {
            ' '
        };
        lines.push(Line::Remark(
            Tone::Accent,
            format!("{mark} {}", suggestion.address),
            format!("  {}", suggestion.reason),
        ));
    }
    let remark = |tone, text: &str| Line::Remark(tone, format!("  {text}"), String::new());
    lines.extend(
        findings
            .failures
            .iter()
            .map(|failure| remark(Tone::Warning, failure)),
    );
    lines.extend(
        findings
            .remarks
            .iter()
            .take(MOST_REMARKS)
            .map(|text| remark(Tone::Dim, text)),
    );
    let unshown = findings.suggestions.len().saturating_sub(MOST_SUGGESTIONS)
        + findings.remarks.len().saturating_sub(MOST_REMARKS);
    if unshown > 0 {
        lines.push(remark(Tone::Dim, &format!("and {unshown} more")));
    }
    let key = |action| state.keymap.hint(action);
    let mut advice = Vec::new();
    match form.draft.purpose {
        Purpose::Report if form.is_looking_up() => advice.push("Looking contacts up…".to_owned()),
        Purpose::Report => {
            let is_pending =
                form.draft.to.is_empty() && !findings.suggestions.is_empty() && !form.is_batch();
            advice.extend(
                findings
                    .suggestions
                    .is_empty()
                    .then(|| "No contact is known".to_owned()),
            );
            advice.extend(is_pending.then(|| format!("{} takes this one", key(Action::Accept))));
            advice.extend(
                (findings.suggestions.len() > 1)
                    .then(|| format!("{} the next", key(Action::NextSuggestion))),
            );
            let look_up = key(Action::LookUp);
            let has_links = recipients::concerns_links(&form.draft.feedback_type)
                && !item.field("Reported-URI").trim().is_empty();
            match form.reach {
                Reach::Offline => advice.push(format!("{look_up} asks DNS and RDAP")),
                Reach::Network if has_links => advice.push(format!("{look_up} asks about links")),
                Reach::Network | Reach::NetworkAndLinks => {}
            }
        }
        _ if chosen.is_empty() => advice.push("No contact is known for this report".to_owned()),
        _ if form.is_batch() => advice.push(format!("This one goes to {chosen}")),
        _ => {}
    }
    lines.extend((!advice.is_empty()).then(|| remark(Tone::Dim, &advice.join(" · "))));
    lines
}
