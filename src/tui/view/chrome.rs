//! What surrounds every screen: the title bar, the hint line, messages, the prompt and the picker.

use ratatui::{
    layout::{Margin, Rect},
    style::Style,
};

use super::canvas::{Canvas, row};
use crate::{
    present::document::{Document, Tone},
    text::{counted, thousands},
    tui::{
        actions::Action,
        layout,
        state::{
            Screen, State,
            listing::Shape,
            outbox::Stage,
            picker::Picker,
            prompt::{Prompt, Purpose},
        },
        wrap::{self, Wrapped},
    },
};

pub fn title(state: &State, area: Rect, canvas: &mut Canvas) {
    canvas.fill(area, state.theme.bar);
    let (totals, listing, bold) = (state.totals, &state.listing, Style::new().bold());
    let drafts = state
        .outbox
        .iter()
        .filter(|pending| pending.stage == Stage::Draft)
        .count();
    let share = |expected: usize| (totals.reports + totals.others) * 100 / expected.max(1);
    let notices = [
        state.progress.clone(),
        totals
            .expected
            .map(|expected| format!("reading {}%", share(expected).min(99))),
        Some(state.marks.len())
            .filter(|&count| count > 0)
            .map(|count| format!("{} marked", thousands(count))),
        (drafts > 0).then(|| counted(drafts, "draft")),
        (state.outbox.len() > drafts).then(|| format!("outbox {}", state.outbox.len() - drafts)),
        state
            .folder
            .as_ref()
            .and_then(|folder| folder.read_only)
            .map(|_| "read-only".into()),
        state.is_demo.then(|| "demo".into()),
    ];
    let rest = canvas.put_right(
        area,
        &format!(
            " {} ",
            notices
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" · ")
        ),
        bold,
    );
    let rest = canvas.put(rest, " arfdesk  ", bold);
    let place = match state
        .screens
        .iter()
        .rev()
        .find(|screen| !matches!(screen, Screen::Page(_)))
    {
        Some(Screen::Form(form)) if form.is_batch() => {
            format!(
                "Compose {} of {}: {}",
                form.item + 1,
                form.draft.items.len(),
                form.draft.title()
            )
        }
        Some(Screen::Form(form)) => format!("Compose: {}", form.draft.title()),
        Some(Screen::Review(review)) if review.messages.len() > 1 => {
            format!(
                "Review {} of {}: nothing is sent yet",
                review.index + 1,
                review.messages.len()
            )
        }
        Some(Screen::Review(_)) => "Review: this is the message as it would leave".into(),
        Some(Screen::Outbox { .. }) => "Outbox and drafts".into(),
        Some(_) => "Do-not-report list".into(),
        None => {
            let name = state.folder.as_ref().map_or("", |folder| &folder.name);
            let rest = canvas.put(rest, name, bold);
            let mut counts = vec![counted(totals.reports, "report")];
            counts
                .extend((totals.others > 0).then(|| format!("{} other", thousands(totals.others))));
            counts.extend(
                (totals.unread > 0).then(|| format!("{} unread", thousands(totals.unread))),
            );
            let told = match listing.query.as_str() {
                "" => counts.join(" · "),
                query if state.is_searching() && listing.reads_files => {
                    format!("searching…   / {query}")
                }
                query => format!(
                    "{} of {}   / {query}",
                    thousands(listing.found.rows.len()),
                    thousands(totals.reports + totals.others)
                ),
            };
            canvas.put(rest, &format!("   {told}"), Style::new());
            return;
        }
    };
    canvas.put(rest, &place, Style::new());
}

/// The most useful first; those that do not fit are left out, but never the last.
fn hints(state: &State) -> Vec<(Action, &'static str)> {
    use Action::*;
    let is_writable = state
        .folder
        .as_ref()
        .is_some_and(|folder| folder.read_only.is_none());
    let mut hints = match state.screens.last() {
        _ if state.picker.as_ref().is_some_and(Picker::has_shortcuts) => {
            vec![
                (Open, "choose"),
                (Back, "cancel; a digit picks, and typing narrows"),
            ]
        }
        _ if state.picker.is_some() => vec![
            (Open, "choose"),
            (Back, "cancel; type a name, or use the arrows"),
        ],
        Some(Screen::Page(page)) if page.title == "Attachments" => {
            vec![(SaveAttachment, "save one"), (Back, "back")]
        }
        Some(Screen::Page(_)) => {
            vec![
                (Down, "scroll"),
                (PageDown, "page"),
                (Search, "search"),
                (NextMatch, "next"),
                (Back, "back"),
            ]
        }
        Some(Screen::Form(form)) => {
            let mut hints = vec![(Review, "review"), (NextField, "next field")];
            hints.extend(form.is_batch().then_some((NextOriginal, "next report")));
            hints.extend([(Editor, "editor"), (Back, "close")]);
            hints.extend(
                (form.draft.purpose == crate::compose::Purpose::Report)
                    .then_some([(NextType, "type"), (Redact, "redact"), (LookUp, "look up")])
                    .into_iter()
                    .flatten(),
            );
            hints.push((Help, "help"));
            hints
        }
        Some(Screen::Review(review)) if review.messages.len() > 1 => vec![
            (Send, "send all"),
            (NextMessage, "next message"),
            (Revise, "edit"),
            (NextPane, "pane"),
            (Raw, "raw"),
            (Help, "help"),
        ],
        Some(Screen::Review(_)) => vec![
            (Send, "send"),
            (Revise, "edit"),
            (NextPane, "pane"),
            (Down, "scroll"),
            (Headers, "headers"),
            (Raw, "raw"),
            (Back, "back"),
            (Help, "help"),
        ],
        Some(Screen::Outbox { .. }) => {
            vec![
                (Open, "resume or review"),
                (Edit, "edit"),
                (Discard, "discard"),
                (Back, "back"),
                (Help, "help"),
            ]
        }
        Some(Screen::Blocked { .. }) => vec![
            (Block, "add"),
            (Unblock, "remove"),
            (Back, "back"),
            (Help, "help"),
        ],
        None if state.listing.shape == Shape::Overview => {
            vec![
                (Down, "scroll"),
                (Filter, "filter"),
                (Group, "group"),
                (Back, "back"),
                (Help, "help"),
            ]
        }
        None if !state.listing.is_of_rows() => vec![
            (Open, "drill in"),
            (Note, "note"),
            (Archive, "archive"),
            (Undo, "undo"),
            (Group, "regroup"),
            (Back, "back"),
            (Filter, "filter"),
            (Mark, "mark"),
            (Tag, "tag"),
            (Help, "help"),
        ],
        None if state.reader.is_focused => vec![
            (Back, "list"),
            (NextPane, "pane"),
            (NextReport, "next"),
            (Zoom, "zoom"),
            (Headers, "headers"),
            (Raw, "raw"),
            (Archive, "archive"),
            (Search, "search"),
            (Links, "links"),
            (Hops, "hops"),
            (Attachments, "attachments"),
            (Compose, "compose"),
            (Help, "help"),
        ],
        None => vec![
            (Open, "open"),
            (Filter, "filter"),
            (Group, "group"),
            (Archive, "archive"),
            (Undo, "undo"),
            (Compose, "compose"),
            (Folder, "folder"),
            (Mark, "mark"),
            (Flag, "flag"),
            (Note, "note"),
            (Overview, "overview"),
            (Outbox, "outbox"),
            (Close, "quit"),
            (Help, "help"),
        ],
    };
    let is_blocked = matches!(state.screens.last(), Some(Screen::Review(review)) if review.messages.iter().all(|message| message.is_blocked()));
    hints.retain(|(action, _)| !is_blocked || *action != Send);
    hints.retain(|(action, _)| is_writable || ![Archive, Flag, Undo].contains(action));
    hints
        .iter_mut()
        .filter(|(action, _)| *action == Close && !state.earlier.is_empty())
        .for_each(|hint| *hint = (Back, "back"));
    hints
}

pub fn bottom(state: &State, body: Rect, line: Rect, canvas: &mut Canvas) {
    if let Some(prompt) = &state.prompt {
        return self::prompt(prompt, body, line, canvas);
    }
    let is_form = matches!(state.screens.last(), Some(Screen::Form(_)));
    // In the form a plain character is typed, so the hint needs a key that is not one.
    let key = |action| {
        state
            .keymap
            .keys(action, "")
            .into_iter()
            .find(|key| !is_form || key.chars().count() > 1)
            .unwrap_or_else(|| state.keymap.hint(action))
    };
    let hints: Vec<_> = hints(state)
        .into_iter()
        .map(|(action, label)| (format!(" {}", key(action)), format!(" {label} ")))
        .collect();
    let width = |(key, label): &(String, String)| (wrap::width(key) + label.len()) as u16;
    let mut rest = line;
    for (index, hint) in hints.iter().enumerate() {
        if index + 1 == hints.len() || width(hint) + hints.last().map_or(0, width) <= rest.width {
            rest = canvas.put(rest, &hint.0, state.theme.key);
            rest = canvas.put(rest, &hint.1, Style::new());
        }
    }
    if let Some((tone, message)) = &state.message {
        let mut document = Document::default();
        document.line(
            *tone,
            &format!("{}{message}", if *tone == Tone::Error { "✗ " } else { "" }),
        );
        let height = Wrapped {
            document: &document,
            width: usize::from(body.width - 2),
        }
        .rows(0)
        .take(usize::from(body.height / 2))
        .count();
        // Routine news takes the place of the hints, and leaves the next report's warnings in view.
        let is_routine = matches!(tone, Tone::Plain | Tone::Good);
        let (_, area) = layout::split_bottom(
            if is_routine { body.union(line) } else { body },
            height as u16,
        );
        canvas.fill(area, Style::new());
        canvas.document(area.inner(Margin::new(1, 0)), &document, 0, &[]);
    }
}

fn prompt(prompt: &Prompt, body: Rect, line: Rect, canvas: &mut Canvas) {
    let label = match prompt.purpose {
        Purpose::Filter(_) => " / ".to_owned(),
        Purpose::Command => " :".to_owned(),
        Purpose::Argument(_, label) => format!(" {label}: "),
    };
    let theme = canvas.theme;
    let rest = canvas.put(line, &label, theme.key);
    let pointed = canvas.input(
        rest,
        &prompt.line,
        prompt.error.as_ref().map(|error| &error.span),
    );
    let (upper, above) = layout::split_bottom(body, 1);
    if let Some(error) = &prompt.error {
        let (_, words) = layout::split_bottom(upper, 1);
        canvas.fill(words.union(above), Style::new());
        canvas.put(words, &format!(" {}", error.message), theme.error);
        canvas.put(
            Rect {
                y: above.y,
                ..pointed
            },
            &"↓".repeat(pointed.width.into()),
            theme.error,
        );
    } else if !prompt.completions.is_empty() {
        canvas.fill(above, Style::new());
        let skipped = prompt.step.map_or(0, |step| step.saturating_sub(2));
        let head = prompt.completions[0]
            .rfind([' ', '('])
            .map_or(0, |at| at + 1);
        let mut rest = canvas.put(above, " Tab ", theme.key);
        for (index, completion) in prompt.completions.iter().enumerate().skip(skipped) {
            rest = canvas.put(
                rest,
                &format!(" {} ", completion.get(head..).unwrap_or(completion)),
                if prompt.step == Some(index) {
                    theme.selection
                } else {
                    theme.dim
                },
            );
        }
    }
}

pub fn picker(picker: &Picker, body: Rect, canvas: &mut Canvas) {
    let widest = |width: &dyn Fn(&crate::tui::state::picker::Choice) -> usize| {
        picker.choices.iter().map(width).max().unwrap_or(0).min(50) as u16
    };
    let label_width = widest(&|choice| wrap::width(&choice.label)) + 2;
    let width = (label_width + widest(&|choice| wrap::width(&choice.detail)) + 9)
        .max(wrap::width(&picker.title).min(60) as u16 + 6)
        .max(36)
        .min(body.width);
    let height = (picker.choices.len().clamp(1, 200) as u16 + 2).min(body.height);
    let area = Rect::new(
        body.x + (body.width - width) / 2,
        body.y + (body.height - height) / 3,
        width,
        height,
    );
    let theme = canvas.theme;
    canvas.fill(area, Style::new());
    let title = canvas.frame(area, true);
    let typed = if picker.typed.is_empty() {
        String::new()
    } else {
        format!(": {}", picker.typed)
    };
    canvas.put(title, &format!(" {}{typed} ", picker.title), theme.focus);
    let inside = area.inner(Margin::new(1, 1));
    let top = layout::follow(0, picker.cursor, inside.height.into(), picker.choices.len());
    for (index, choice) in picker
        .choices
        .iter()
        .enumerate()
        .skip(top)
        .take(inside.height.into())
    {
        let (line, is_current) = (row(inside, index - top), index == picker.cursor);
        let style = |style: Style| if is_current { theme.selection } else { style };
        canvas.fill(line, style(Style::new()));
        let digit = if index < 9 && picker.has_shortcuts() {
            format!("{}", index + 1)
        } else {
            " ".into()
        };
        let rest = canvas.put(
            line,
            &format!("{} {digit}  ", if is_current { "▸" } else { " " }),
            style(theme.key),
        );
        let (label, detail) = layout::split_left(rest, label_width);
        canvas.put(label, &choice.label, style(Style::new()));
        canvas.put(detail, &choice.detail, style(theme.dim));
    }
    canvas.cursor = None;
}
