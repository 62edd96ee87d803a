//! The columns of the queue: which there is room for, and what each says.

use jiff::ZonedDateTime;
use strum::VariantArray;

use crate::{
    index::cases::{Case, State},
    present::{
        cases::{self, Words},
        document::Tone,
        short_duration,
    },
    text::thousands,
    tui::widgets::chart,
    workflow::cases::queue::{QueueRow, TREND_DAYS},
};

/// From this width the trend has all its days.
const WIDE: u16 = 130;
pub const GAP: u16 = 1;
/// An IPv4 address fits in the first, and an IPv6 address in the second.
const NARROWEST_OFFENDER: u16 = 15;
const WIDEST_OFFENDER: u16 = 39;
const NARROWEST_NEXT: u16 = 22;
/// An approval with its IPv4 address fits in this.
const WIDEST_NEXT: u16 = 33;

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum Column {
    Case,
    Priority,
    State,
    Offender,
    Category,
    Reports,
    New,
    Age,
    Next,
    Owner,
    Trend,
    Tags,
}

/// The columns that give way on a narrow screen, in the order in which they do. The selected case's id
/// is also on its Evidence pane.
const DISPENSABLE: [Column; 8] = [
    Column::Tags,
    Column::Trend,
    Column::Case,
    Column::New,
    Column::Owner,
    Column::Reports,
    Column::Category,
    Column::State,
];

pub struct Placed {
    pub column: Column,
    pub width: u16,
}

/// The columns that fit whole in `room`. Names and numbers get the width that those of `shown` need.
pub fn fitting(room: u16, shown: &[&Case]) -> Vec<Placed> {
    let mut placed = Vec::new();
    for &column in Column::VARIANTS {
        let width = column.width(room >= WIDE, shown);
        placed.push(Placed { column, width });
    }
    let needed = |placed: &[Placed]| placed.iter().map(|each| each.width + GAP).sum::<u16>();
    for dispensable in DISPENSABLE {
        if needed(&placed) > room {
            placed.retain(|each| each.column != dispensable);
        }
    }
    let mut spare = room.saturating_sub(needed(&placed));
    for (column, most) in [
        (
            Column::Next,
            if room >= WIDE {
                0
            } else {
                WIDEST_NEXT - NARROWEST_NEXT
            },
        ),
        (Column::Offender, WIDEST_OFFENDER - NARROWEST_OFFENDER),
        (Column::Tags, u16::MAX),
    ] {
        if let Some(each) = placed.iter_mut().find(|each| each.column == column) {
            let more = spare.min(most);
            each.width += more;
            spare -= more;
        }
    }
    placed
}

impl Column {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Case => "Case",
            Self::State => "State",
            Self::Offender => "Offender",
            Self::Category => "Category",
            Self::Reports => "Reports",
            Self::New => "New ",
            Self::Age => "Age",
            Self::Next => "Next",
            Self::Priority => "Prio",
            Self::Owner => "Owner",
            Self::Trend => "Trend",
            Self::Tags => "Tags",
        }
    }

    pub fn is_a_number(self) -> bool {
        matches!(self, Self::Reports | Self::New | Self::Age)
    }

    /// Whether the names of colleagues at the case may be written over it.
    pub fn may_be_covered(self) -> bool {
        matches!(self, Self::Trend | Self::Tags)
    }

    fn width(self, is_wide: bool, shown: &[&Case]) -> u16 {
        const WIDEST_NAME: usize = 15;
        let longest = |length: fn(&Case) -> usize| {
            let lengths = shown.iter().map(|case| length(case));
            let longest = lengths.max().unwrap_or(0);
            longest.clamp(self.heading().len(), WIDEST_NAME) as u16
        };
        let narrowest = match self {
            Self::Case => 7,
            Self::State => 8,
            Self::Offender => return NARROWEST_OFFENDER,
            Self::Category => longest(|case| case.category().name().len()),
            Self::Reports => longest(|case| thousands(case.figures.reports).len()),
            Self::New => longest(|case| thousands(case.figures.new_reports).len() + 1),
            Self::Priority => 6,
            Self::Age => 4,
            Self::Next if is_wide => WIDEST_NEXT,
            Self::Next => NARROWEST_NEXT,
            Self::Owner => longest(|case| case.owner().unwrap_or_default().chars().count()),
            Self::Trend if is_wide => TREND_DAYS as u16,
            Self::Trend => TREND_DAYS as u16 / 2,
            Self::Tags => 10,
        };
        narrowest + u16::from(is_wide)
    }

    pub fn cell(self, case: &Case, row: &QueueRow, width: u16, now: &ZonedDateTime) -> Words {
        let toned = |tone, text: &str| Words {
            tone,
            text: text.to_owned(),
        };
        let plain = |text: &str| toned(Tone::Plain, text);
        let figures = &case.figures;
        match self {
            Self::Case => toned(Tone::Dim, case.id.as_str()),
            Self::State if case.confidential().is_some() && row.state == State::Open => {
                toned(Tone::Error, row.state.name())
            }
            Self::State => toned(cases::state_tone(row.state), row.state.name()),
            Self::Offender => plain(case.offender().name()),
            Self::Category => plain(case.category().name()),
            Self::Reports => plain(&thousands(figures.reports)),
            Self::New if figures.new_reports == 0 || row.state.is_settled() => plain(""),
            // The mark says that the offender has carried on, where colours cannot.
            Self::New if figures.reports_since_notice > 0 => {
                toned(Tone::Error, &format!("{}!", thousands(figures.new_reports)))
            }
            Self::New => plain(&format!("{} ", thousands(figures.new_reports))),
            Self::Priority => toned(cases::priority_tone(row.priority), row.priority.name()),
            Self::Age => {
                let age = case
                    .opened_at()
                    .map(|at| short_duration(now.timestamp().as_second() - at));
                plain(&age.unwrap_or_default())
            }
            Self::Next => cases::next_step(case, &row.next_step, &row.targets, now.timestamp()),
            Self::Owner => plain(case.owner().unwrap_or_default()),
            Self::Trend => {
                let latest_days = &row.trend[TREND_DAYS.saturating_sub(width.into())..];
                toned(Tone::Label, &chart::sparkline(latest_days))
            }
            Self::Tags => {
                let tags = case.record.iter().flat_map(|record| &record.tags);
                let tags: Vec<_> = tags.map(String::as_str).collect();
                toned(Tone::Accent, &tags.join(" "))
            }
        }
    }
}
