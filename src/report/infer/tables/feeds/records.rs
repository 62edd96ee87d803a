//! Records that each name their own values, as in JSON and XML.

use crate::report::{
    headers::Headers,
    infer::tables::listing::{Columns, EntryList},
};

/// Making sense of a name is slow, and this many are enough for any honest list.
const MOST_NAMES: usize = 100_000;
const REMEMBERED_SHAPES: usize = 32;

struct Shape {
    names: Vec<String>,
    columns: Option<Columns>,
}

/// The records of a list have few different sets of names, so each set is looked at once.
#[derive(Default)]
pub struct Shapes {
    known: Vec<Shape>,
    names_seen: usize,
}

impl Shapes {
    /// Adds the record's entry, and says whether it has one.
    pub fn add(&mut self, record: &Headers, listing: &mut EntryList) -> bool {
        let names: Vec<_> = record.iter().map(|(name, _)| name).collect();
        let values: Vec<_> = record.iter().map(|(_, value)| value).collect();
        let columns = self.columns(&names);
        columns.is_some_and(|columns| listing.add_row(columns, &values))
    }

    fn columns(&mut self, names: &[&str]) -> Option<&Columns> {
        if let Some(index) = self.known.iter().position(|shape| shape.names == names) {
            return self.known[index].columns.as_ref();
        }
        self.names_seen += names.len();
        if self.names_seen > MOST_NAMES {
            return None;
        }
        if self.known.len() >= REMEMBERED_SHAPES {
            self.known.remove(0);
        }
        self.known.push(Shape {
            names: names.iter().map(|&name| name.to_owned()).collect(),
            columns: Columns::named(names),
        });
        self.known.last()?.columns.as_ref()
    }
}
