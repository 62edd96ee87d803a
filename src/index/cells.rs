//! For each event, which of a column's values it has. Most columns have few values, so a cell is as narrow as it can be.

use super::ids::{EventId, Id, IdSet, ValueId};

#[derive(Debug)]
pub enum Cells {
    /// Every event has the same value, which in most such columns is the empty one.
    Same {
        value: ValueId,
        count: usize,
        /// How many cells to make room for, once they differ.
        room: usize,
    },
    Narrow(Vec<u8>),
    Medium(Vec<u16>),
    Wide(Vec<u32>),
}

impl Default for Cells {
    fn default() -> Self {
        Self::same(ValueId(0), 0)
    }
}

impl Cells {
    pub fn same(value: ValueId, count: usize) -> Self {
        Self::Same {
            value,
            count,
            room: count,
        }
    }

    /// Gives each event a cell of its own.
    fn spread_out(&mut self) {
        if let Self::Same { value, count, room } = *self {
            *self = Self::Narrow(Vec::with_capacity(room));
            for _ in 0..count {
                self.push(value);
            }
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Same { count, .. } => *count,
            Self::Narrow(cells) => cells.len(),
            Self::Medium(cells) => cells.len(),
            Self::Wide(cells) => cells.len(),
        }
    }

    #[inline]
    pub fn get(&self, event: EventId) -> ValueId {
        ValueId(match self {
            Self::Same { value, .. } => value.0,
            Self::Narrow(cells) => cells[event.index()].into(),
            Self::Medium(cells) => cells[event.index()].into(),
            Self::Wide(cells) => cells[event.index()],
        })
    }

    pub fn push(&mut self, value: ValueId) {
        match self {
            Self::Same {
                value: shared,
                count,
                ..
            } if *count == 0 || *shared == value => {
                *shared = value;
                *count += 1;
            }
            Self::Same { .. } => {
                self.spread_out();
                self.push(value);
            }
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
            Self::Same { value: shared, .. } if *shared == value => {}
            Self::Same { .. } => {
                self.spread_out();
                self.set(event, value);
            }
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
            Self::Same {
                count: present,
                room,
                ..
            } => *room = *present + count,
            Self::Narrow(cells) => cells.reserve(count),
            Self::Medium(cells) => cells.reserve(count),
            Self::Wide(cells) => cells.reserve(count),
        }
    }

    pub fn highest(&self) -> ValueId {
        let highest = match self {
            Self::Same { value, .. } => Some(value.0),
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
            Self::Same { value, .. } => {
                let is_kept = keep(*value);
                events.filtered(|_| is_kept)
            }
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

#[cfg(test)]
mod tests {
    use proptest::{
        collection::vec,
        prelude::*,
        sample::{Index, select},
    };

    use super::*;
    use crate::report::samples::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn cells_keep_their_values_as_they_widen(
            steps in vec((select(&[0, 0, 0, 7, 300, 70_000][..]), any::<Option<Index>>()), 0..12),
        ) {
            let mut cells = Cells::default();
            let mut expected = Vec::new();
            for (value, changed) in steps {
                match changed.filter(|_| !expected.is_empty()) {
                    Some(changed) => {
                        let index = changed.index(expected.len());
                        cells.set(EventId::at(index), ValueId(value));
                        expected[index] = value;
                    }
                    None => {
                        cells.push(ValueId(value));
                        expected.push(value);
                    }
                }
                let values: Vec<_> = (0..cells.len()).map(|at| cells.get(EventId::at(at)).0).collect();
                prop_assert_eq!(&values, &expected);
            }
        }
    }
}
