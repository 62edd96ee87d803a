//! Draws the queue and the two panes under it.

use ratatui::{
    layout::{Margin, Rect},
    style::Style,
};

use super::{
    columns::{self, GAP, Placed},
    state::{Part, QueueScreen, Text},
};
use crate::{
    desk::cases::CaseId,
    index::{cases::Case, tray::Counts},
    present::{
        document::{Document, Tone},
        tray,
    },
    text::counted,
    tui::{
        framework::{app_state::AppState, general::General},
        screens::browse::TrayAction,
        widgets::{
            canvas::{Canvas, row},
            filter_line, layout, wrap,
        },
    },
};

/// The room for the cursor, the mark and the sign of a colleague or of a confidential case.
const MARGIN: u16 = 3;
/// The columns suit this many of the first cases too, so that they seldom change as the queue scrolls.
const ALWAYS_MEASURED: usize = 200;

pub fn draw(queue: &QueueScreen, app: &AppState, body: Rect, canvas: &mut Canvas) {
    let areas = queue.areas(body);
    draw_tray(queue, app, areas.tray, canvas);
    if queue.rows().is_empty() {
        let mut document = Document::default();
        document.line(Tone::Dim, &absence(queue, app));
        canvas.document(body.inner(Margin::new(MARGIN, 2)), &document, 0, &[]);
        return;
    }
    draw_list(queue, app, areas.list, canvas);
    let details = queue.details.as_ref();
    let of_case = details.map(|details| format!(" of {}", details.case));
    let mut title = format!("Evidence{}", of_case.unwrap_or_default());
    // A narrow screen has no column for the owner.
    let record = details.and_then(|details| app.decisions.cases().record(details.case));
    let owner = record.and_then(|record| record.owner.as_ref());
    if let Some(viewers) = details.and_then(|details| who_is_at(details.case, app)) {
        title += &format!(" · {viewers}");
    } else if let Some(owner) = owner {
        title += &format!(" · {owner} has it");
    }
    let evidence = Pane {
        title: &title,
        text: details.map(|details| &details.evidence),
        is_focused: queue.focus == Part::Evidence,
    };
    evidence.draw(areas.evidence, canvas);
    let timeline = Pane {
        title: "Timeline",
        text: details.map(|details| &details.timeline),
        is_focused: queue.focus == Part::Timeline,
    };
    timeline.draw(areas.timeline, canvas);
}

fn draw_tray(queue: &QueueScreen, app: &AppState, line: Rect, canvas: &mut Canvas) {
    let Some(answer) = &queue.answer else { return };
    let theme = &app.theme;
    let counts = answer.unsorted;
    let is_selected = queue.is_tray_selected();
    let style = |style: Style| if is_selected { theme.selection } else { style };
    let (sign, tone) = match counts {
        Counts {
            confidential: 1.., ..
        } => ('!', Tone::Error),
        Counts { likely: 1.., .. } => (' ', Tone::Warning),
        _ => (' ', Tone::Dim),
    };
    canvas.fill(line, style(Style::new()));
    let rest = canvas.put(
        line,
        if is_selected { "▸ " } else { "  " },
        style(theme.accent),
    );
    let words = format!(
        "{sign}Unsorted: {}",
        tray::counts_in_words(counts, &app.now)
    );
    let rest = canvas.put(rest, &words, style(theme.tone(tone)));
    canvas.put(
        rest,
        &format!("  ({})", app.keymap.hint(TrayAction::Unsorted)),
        style(theme.tone(Tone::Dim)),
    );
}

fn draw_list(queue: &QueueScreen, app: &AppState, area: Rect, canvas: &mut Canvas) {
    let Some(answer) = &queue.answer else { return };
    let theme = &app.theme;
    let (heading, lines) = layout::split_top(area, 1);
    let in_view = (queue.cursor.top..answer.rows.len()).take(lines.height.into());
    let shown: Vec<&Case> = in_view.map(|index| answer.queue.at(index).0).collect();
    let first = answer.queue.iter().take(ALWAYS_MEASURED);
    let mut measured: Vec<_> = first.map(|(case, _)| case).collect();
    measured.extend(&shown);
    let columns = columns::fitting(area.width.saturating_sub(MARGIN), &measured);

    let (_, mut rest) = layout::split_left(heading, MARGIN);
    for placed in &columns {
        rest = draw_cell(rest, placed, placed.column.heading(), theme.heading, canvas);
    }
    for (place, case) in shown.into_iter().enumerate() {
        let index = queue.cursor.top + place;
        let line = row(lines, place);
        let is_current = index == queue.cursor.index && !queue.is_on_tray;
        let style = |style: Style| if is_current { theme.selection } else { style };
        canvas.fill(line, style(Style::new()));
        let pointer = if is_current { '▸' } else { ' ' };
        let mark = if queue.marks.contains(&case.id) {
            '*'
        } else {
            ' '
        };
        let viewers = who_is_at(case.id, app);
        let rest = canvas.put(line, &format!("{pointer}{mark}"), style(theme.accent));
        let mut rest = match (case.confidential(), &viewers) {
            (Some(_), _) => canvas.put(rest, "!", style(theme.error)),
            (None, Some(_)) => canvas.put(rest, "@", style(theme.accent)),
            (None, None) => canvas.put(rest, " ", style(theme.accent)),
        };
        let mut coverable = rest;
        for placed in &columns {
            let column = placed.column;
            let cell = column.cell(case, &answer.rows[index], placed.width, &app.now);
            rest = draw_cell(
                rest,
                placed,
                &cell.text,
                style(theme.tone(cell.tone)),
                canvas,
            );
            if !column.may_be_covered() {
                coverable = rest;
            }
        }
        // A column would be empty on nearly every row, so the names cover the row's end instead, if they fit there.
        let words = viewers.map(|viewers| format!(" {viewers} "));
        if let Some(words) = words.filter(|words| wrap::width(words) <= coverable.width.into()) {
            canvas.put_right(coverable, &words, style(theme.accent));
        }
    }
}

/// The analysts who have the case open at other consoles, as in "bob here".
fn who_is_at(case: CaseId, app: &AppState) -> Option<String> {
    let viewers = app.desk.viewers.get(&case)?;
    let names: Vec<_> = viewers.iter().map(String::as_str).collect();
    Some(format!("{} here", names.join(", ")))
}

/// Gives what is left of the line.
fn draw_cell(line: Rect, placed: &Placed, text: &str, style: Style, canvas: &mut Canvas) -> Rect {
    let (cell, rest) = layout::split_left(line, placed.width);
    if placed.column.is_a_number() {
        canvas.put_right(cell, text, style);
    } else {
        canvas.put(cell, text, style);
    }
    layout::split_left(rest, GAP).1
}

struct Pane<'a> {
    title: &'a str,
    text: Option<&'a Text>,
    is_focused: bool,
}

impl Pane<'_> {
    fn draw(&self, area: Rect, canvas: &mut Canvas) {
        if area.is_empty() {
            return;
        }
        let style = if self.is_focused {
            canvas.theme.focus
        } else {
            canvas.theme.label
        };
        let title = canvas.frame(area, self.is_focused);
        canvas.put(title, &format!(" {} ", self.title), style);
        if let Some(text) = self.text {
            canvas.boxed_document(area, &text.document, text.view.top, &[]);
        }
    }
}

/// Why no case is listed.
fn absence(queue: &QueueScreen, app: &AppState) -> String {
    if let Some(outage) = app.desk.outage_from_the_start() {
        return format!(
            "The cases are unknown until the desk is back: {}. The queue then fills by itself.",
            outage.cause
        );
    }
    if app.desk.is_unread {
        return "Reading the desk…".into();
    }
    let answer = queue.answer.as_ref();
    let Some(answer) = answer.filter(|_| queue.search.is_answered && queue.is_all_read()) else {
        return "Reading the folders…".into();
    };
    let query = filter_line::parse(&queue.query, app);
    if let Some(advice) = query.ok().and_then(|query| query.advice_when_empty()) {
        return format!("No case matches; {advice}.");
    }
    if !queue.query.is_empty() {
        let key = app.keymap.hint(General::Back);
        return format!("No case matches. {key} clears the filter.");
    }
    if answer.counts.closed > 0 {
        let closed = counted(answer.counts.closed, "closed case");
        return format!("Nothing is left to do. The filter state:closed lists the {closed}.");
    }
    if answer.totals.reports == 0 {
        return "There is no case, since no folder has a complaint.".into();
    }
    let options = &app.config.index;
    let now = &app.now;
    let beginning = options
        .cases
        .beginning(app.decisions.cases(), now.timestamp());
    let day = beginning.to_zoned_datetime(now.time_zone().clone()).date();
    let only_ours = if options.owners.is_configured() {
        " Nor does what is about none of your networks and customers."
    } else {
        ""
    };
    format!(
        "There is no case, though the folders have {}. What happened before {day} is history, and opens none.\
         {only_ours} Nor do opt-outs, not-spam reports and authentication failures.",
        counted(answer.totals.reports, "report")
    )
}
