//! For each event, which of a column's values it has. Most columns have few values, so a cell is as narrow as it can be.

use super::ids::{EventId, Id, IdSet, ValueId};

#[derive(Debug)]
pub enum Cells {
    Narrow(Vec<u8>),
    Medium(Vec<u16>),
    Wide(Vec<u32>),
}

impl Default for Cells {
    fn default() -> Self {
        Self::Narrow(Vec::new())
    }
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(cells) => cells.len(),
            Self::Medium(cells) => cells.len(),
            Self::Wide(cells) => cells.len(),
        }
    }

    #[inline]
    pub fn get(&self, event: EventId) -> ValueId {
        ValueId(match self {
            Self::Narrow(cells) => cells[event.index()].into(),
            Self::Medium(cells) => cells[event.index()].into(),
            Self::Wide(cells) => cells[event.index()],
        })
    }

    pub fn push(&mut self, value: ValueId) {
        match self {
            Self::Narrow(cells) => match u8::try_from(value.0) {
                Ok(value) => cells.push(value),
                Err(_) => {
                    *self = Self::Medium(widened(cells));
                    self.push(value);
                }
            },
            Self::Medium(cells) => match u16::try_from(value.0) {
                Ok(value) => cells.push(value),
                Err(_) => {
                    *self = Self::Wide(widened(cells));
                    self.push(value);
                }
            },
            Self::Wide(cells) => cells.push(value.0),
        }
    }

    pub fn set(&mut self, event: EventId, value: ValueId) {
        match self {
            Self::Narrow(cells) => match u8::try_from(value.0) {
                Ok(value) => cells[event.index()] = value,
                Err(_) => {
                    *self = Self::Medium(widened(cells));
                    self.set(event, value);
                }
            },
            Self::Medium(cells) => match u16::try_from(value.0) {
                Ok(value) => cells[event.index()] = value,
                Err(_) => {
                    *self = Self::Wide(widened(cells));
                    self.set(event, value);
                }
            },
            Self::Wide(cells) => cells[event.index()] = value.0,
        }
    }

    pub fn reserve(&mut self, count: usize) {
        match self {
            Self::Narrow(cells) => cells.reserve(count),
            Self::Medium(cells) => cells.reserve(count),
            Self::Wide(cells) => cells.reserve(count),
        }
    }

    pub fn highest(&self) -> ValueId {
        let highest = match self {
            Self::Narrow(cells) => cells.iter().copied().max().map(u32::from),
            Self::Medium(cells) => cells.iter().copied().max().map(u32::from),
            Self::Wide(cells) => cells.iter().copied().max(),
        };
        ValueId(highest.unwrap_or(0))
    }

    /// Those of `events` whose value passes `keep`.
    pub fn select(
        &self,
        events: &IdSet<EventId>,
        keep: impl Fn(ValueId) -> bool,
    ) -> IdSet<EventId> {
        match self {
            Self::Narrow(cells) => {
                events.filtered(|event| keep(ValueId(cells[event.index()].into())))
            }
            Self::Medium(cells) => {
                events.filtered(|event| keep(ValueId(cells[event.index()].into())))
            }
            Self::Wide(cells) => events.filtered(|event| keep(ValueId(cells[event.index()]))),
        }
    }
}

/// The same cells in a wider type, with as much room as was reserved before.
fn widened<Old: Copy, New: From<Old>>(cells: &Vec<Old>) -> Vec<New> {
    let mut wider = Vec::with_capacity(cells.capacity());
    wider.extend(cells.iter().map(|&cell| New::from(cell)));
    wider
}
