//! Sorts events into lanes, one for each offender, category and ground of confidentiality.
//! The cases of a lane follow each other in time.

use hashbrown::HashMap;
use jiff::Timestamp;

use crate::{
    desk::cases::{CaseBook, CaseKey, Offender},
    index::{
        columns::Column,
        ids::{EventId, IdSet, ValueId},
        options::Options,
        pool::EMPTY,
        records::Event,
        table::Table,
    },
    report::Category,
};

/// The first of these that an event has names its offender.
pub const OFFENDER_COLUMNS: [Column; 5] = [
    Column::Customer,
    Column::SourceIp,
    Column::SourceNetwork,
    Column::Domain,
    Column::UrlHost,
];

/// Which events may open a case.
#[derive(Clone, Copy)]
pub struct Admission {
    /// In Unix seconds. What is earlier is history.
    pub beginning: i64,
    pub only_ours: bool,
}

impl Admission {
    pub fn of(book: &CaseBook, options: &Options, now: Timestamp) -> Self {
        Self {
            beginning: options.cases.beginning(book, now).as_second(),
            only_ours: options.owners.is_configured(),
        }
    }

    pub fn admits(&self, table: &Table, event: EventId) -> bool {
        let event = table.event(event);
        !event.is_history(self.beginning) && self.admits_owner(event)
    }

    /// An event whose owner is unknown may be ours, and must not go unseen for that.
    pub fn admits_owner(&self, event: &Event) -> bool {
        !self.only_ours || event.is_ours() != Some(false)
    }
}

/// A lane by the numbers of its cells, which are quicker to compare than their text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cells {
    /// An index in [`OFFENDER_COLUMNS`].
    offender_column: u8,
    offender: ValueId,
    category: ValueId,
    confidential: ValueId,
}

impl Cells {
    fn of(table: &Table, event: EventId) -> Option<Self> {
        for (&column, offender_column) in OFFENDER_COLUMNS.iter().zip(0..) {
            let offender = table.value(event, column);
            if offender != EMPTY {
                let category = table.value(event, Column::Category);
                return Some(Self {
                    offender_column,
                    offender,
                    category,
                    confidential: table.value(event, Column::Confidential),
                });
            }
        }
        None
    }

    /// `None` for what accuses nobody, and for authentication failures, which are statistics.
    fn key(self, table: &Table) -> Option<CaseKey> {
        let category = table
            .column(Column::Category)
            .pool
            .get(self.category)
            .parse()
            .ok()?;
        let column = OFFENDER_COLUMNS[usize::from(self.offender_column)];
        let name = table
            .column(column)
            .pool
            .get(self.offender)
            .lines()
            .next()?
            .to_owned();
        let offender = match column {
            Column::Customer => Offender::Customer(name),
            Column::SourceIp | Column::SourceNetwork => Offender::Address(name),
            _ => Offender::Domain(name),
        };
        let ground = table
            .column(Column::Confidential)
            .pool
            .get(self.confidential);
        (category != Category::AuthFailure).then_some(CaseKey {
            offender,
            category,
            confidential: ground.parse().ok(),
        })
    }
}

/// The key of the lane that an event would be in, whether or not it is admitted.
pub fn key_of(table: &Table, event: EventId) -> Option<CaseKey> {
    Cells::of(table, event)?.key(table)
}

/// The name that an event's offender would have if it were no customer's.
pub fn source_of(table: &Table, event: EventId) -> &str {
    let mut texts = OFFENDER_COLUMNS[1..]
        .iter()
        .map(|&column| table.text(event, column));
    texts
        .find_map(|text| text.lines().next())
        .unwrap_or_default()
}

#[derive(Default)]
pub struct EventsByCaseKey {
    pub keys: Vec<CaseKey>,
    /// The admitted events in the order of their numbers, and for each its index in `keys`.
    pub events: Vec<EventId>,
    pub lanes: Vec<u32>,
}

impl EventsByCaseKey {
    pub fn of(table: &Table, events: &IdSet<EventId>, admission: Admission) -> Self {
        let mut sorted = Self::default();
        let mut lanes_by_cells: HashMap<Cells, Option<u32>> = HashMap::new();
        let mut lanes_by_domain: HashMap<CaseKey, u32> = HashMap::new();
        for event in events
            .iter()
            .filter(|&event| admission.admits(table, event))
        {
            let Some(cells) = Cells::of(table, event) else {
                continue;
            };
            let lane = *lanes_by_cells.entry(cells).or_insert_with(|| {
                let key = cells.key(table)?;
                let next = sorted.keys.len() as u32;
                let lane = match key.offender {
                    Offender::Domain(_) => *lanes_by_domain.entry(key.clone()).or_insert(next),
                    Offender::Customer(_) | Offender::Address(_) => next,
                };
                if lane == next {
                    sorted.keys.push(key);
                }
                Some(lane)
            });
            if let Some(lane) = lane {
                sorted.events.push(event);
                sorted.lanes.push(lane);
            }
        }
        sorted
    }
}
