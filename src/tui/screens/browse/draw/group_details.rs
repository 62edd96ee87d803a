//! The boxes below the list of groups.

use ratatui::{
    layout::{Constraint, Layout, Rect},
    style::Style,
};

use crate::{
    present::panes::Header,
    text::thousands,
    tui::{
        screens::browse::group_details::{Commonest, GroupDetails},
        widgets::{
            canvas::{Canvas, row},
            layout,
        },
    },
};

/// In fewer rows the header would leave no room for the words of the sample.
const ROOM_FOR_HEADER: u16 = 14;

pub fn draw(details: &GroupDetails, area: Rect, canvas: &mut Canvas) {
    let halves = [Constraint::Fill(1); 2];
    let [lists, sample] = Layout::horizontal(halves).areas(area);
    let [subjects, reporters] = Layout::vertical(halves).areas(lists);
    draw_commonest("Subjects", &details.subjects, subjects, canvas);
    draw_commonest("Reporters", &details.reporters, reporters, canvas);

    let title = canvas.frame(sample, false);
    canvas.put(title, " Sample: the newest report ", canvas.theme.heading);
    let document = details.sample.document(Header::default());
    let text = layout::inside(sample);
    let top = match document.text().find("\n\n") {
        Some(header_end) if details.is_sample_mail && text.height < ROOM_FOR_HEADER => {
            header_end + 2
        }
        _ => 0,
    };
    canvas.document(text, document, top, &[]);
}

fn draw_commonest(name: &str, commonest: &Commonest, area: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    let rows = layout::inside(area);
    let shown = commonest.values.len().min(rows.height.into());
    let title = if shown < commonest.distinct {
        format!(" {name}: {shown} of {} ", thousands(commonest.distinct))
    } else {
        format!(" {name} ")
    };
    let title_area = canvas.frame(area, false);
    canvas.put(title_area, &title, theme.heading);

    let Some(first) = commonest.values.first() else {
        canvas.put(row(rows, 0), "None is stated.", theme.dim);
        return;
    };
    let width = thousands(first.reports).len();
    for (index, counted) in commonest.values[..shown].iter().enumerate() {
        let count = format!("{:>width$}  ", thousands(counted.reports));
        let rest = canvas.put(row(rows, index), &count, theme.label);
        canvas.put(rest, &counted.value, Style::new());
    }
}
