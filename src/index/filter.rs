//! Finds the rows that match a query.

use std::{
    collections::{BTreeSet, HashMap},
    net::IpAddr,
};

use super::{
    Options,
    needle::Needle,
    query::Query,
    row_set::RowSet,
    summary::{self, Column, ContentId},
    table::Table,
};
use crate::{
    mailbox::Mailbox,
    report::{Report, address, content::Content},
};

/// What analysts have put on a message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label {
    pub tags: BTreeSet<String>,
    pub has_note: bool,
}

pub type Labels = hashbrown::HashMap<ContentId, Label>;

/// For each `body:` text, the rows searched so far and those that had it.
pub type BodySearches = HashMap<String, (RowSet, RowSet)>;

pub struct Filter<'a> {
    pub table: &'a Table,
    pub labels: &'a Labels,
    pub mailbox: &'a Mailbox,
    pub options: &'a Options,
    pub searches: &'a mut BodySearches,
    /// Asked between files. Once it says yes, the result is incomplete and of no use.
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Filter<'_> {
    pub fn run(&mut self, query: &Query) -> RowSet {
        self.among(self.table.live().clone(), query)
    }

    fn among(&mut self, mut rows: RowSet, query: &Query) -> RowSet {
        let table = self.table;
        let label = |row: u32| self.labels.get(&table.row(row).id);
        match query {
            Query::All(terms) => {
                // The terms that read files go last, when the fewest rows are left.
                let (slow, quick): (Vec<_>, Vec<_>) = terms
                    .iter()
                    .partition(|term| term.mentions(&|term| matches!(term, Query::Body(_))));
                quick
                    .into_iter()
                    .chain(slow)
                    .fold(rows, |rows, term| self.among(rows, term))
            }
            Query::Any(terms) => any(rows, terms, |rows, term| self.among(rows.clone(), term)),
            Query::Not(term) => {
                rows.remove_all(&self.among(rows.clone(), term));
                rows
            }
            Query::Contains(_, text) if text.is_empty() => rows,
            Query::Contains(columns, text) => {
                let Some(needle) = Needle::new(text) else {
                    return RowSet::default();
                };
                let mut found = any(rows.clone(), columns, |rows, &column| {
                    self.containing(rows, column, &needle)
                });
                if columns.contains(&Column::Subject) && summary::may_start_in_prefix(text) {
                    found.add_all(&rows.filtered(|row| needle.is_in(&table.subject(row))));
                }
                found
            }
            Query::Equals(column, text) => {
                let is_list = *column == Column::Recipients;
                self.by_value(&rows, *column, |cell| {
                    cell == text || (is_list && cell.split('\n').any(|value| value == text))
                })
            }
            Query::Network(network) => any(
                rows,
                &[Column::SourceIp, Column::Related],
                |rows, &column| {
                    self.by_value(rows, column, |cell| {
                        cell.split('\n').any(|value| {
                            value
                                .parse::<IpAddr>()
                                .is_ok_and(|ip| network.contains(&ip))
                        })
                    })
                },
            ),
            Query::Domain(domain) => {
                any(rows, &[Column::Domain, Column::Related], |rows, &column| {
                    self.by_value(rows, column, |cell| {
                        cell.split('\n')
                            .any(|value| address::is_within(value, domain))
                    })
                })
            }
            Query::Dates(range) => rows.filtered(|row| range.contains(&table.row(row).date)),
            Query::Format(format) => rows.filtered(|row| table.row(row).format == *format),
            Query::Flag(letter) => rows.filtered(|row| table.flags(row).has(*letter)),
            Query::Trait(which) => table.with_trait(&rows, *which),
            Query::Codes(codes) => rows.filtered(|row| table.row(row).codes & codes != 0),
            Query::HasWarning => rows.filtered(|row| table.row(row).warnings > 0),
            Query::Original(key) => rows.filtered(|row| table.row(row).original == *key),
            Query::Tag(Some(tag)) => {
                rows.filtered(|row| label(row).is_some_and(|label| label.tags.contains(tag)))
            }
            Query::Tag(None) => {
                rows.filtered(|row| label(row).is_some_and(|label| !label.tags.is_empty()))
            }
            Query::HasNote => rows.filtered(|row| label(row).is_some_and(|label| label.has_note)),
            Query::Body(text) => self.in_body(rows, text),
        }
    }

    fn by_value(
        &self,
        rows: &RowSet,
        column: Column,
        test: impl Fn(&str) -> bool + Sync,
    ) -> RowSet {
        self.with_values(
            rows,
            column,
            &self.table.pools[column as usize].matching(test),
        )
    }

    fn containing(&self, rows: &RowSet, column: Column, needle: &Needle) -> RowSet {
        let pool = &self.table.pools[column as usize];
        if rows.len() * 32 < pool.len() as usize {
            return rows.filtered(|row| needle.is_in(self.table.cell(row, column)));
        }
        self.with_values(rows, column, &pool.containing(needle))
    }

    fn with_values(&self, rows: &RowSet, column: Column, values: &RowSet) -> RowSet {
        let cells = &self.table.cells[column as usize];
        if values.is_empty() {
            RowSet::default()
        } else {
            rows.filtered(|row| values.contains(cells[row as usize]))
        }
    }

    fn in_body(&mut self, mut rows: RowSet, text: &str) -> RowSet {
        let Some(needle) = Needle::new(text) else {
            return RowSet::default();
        };
        let Self {
            table,
            mailbox,
            options,
            is_cancelled,
            ..
        } = *self;
        let (searched, found) = self.searches.entry(text.to_owned()).or_default();
        let pending: Vec<u32> = rows.iter().filter(|&row| !searched.contains(row)).collect();
        let shares = super::on_all_cores(|core, cores| {
            let share = pending
                .iter()
                .skip(core)
                .step_by(cores)
                .take_while(|_| !is_cancelled());
            share
                .map(|&row| {
                    (
                        row,
                        mentions(&options.read(mailbox.read(table.name(row))).0, &needle),
                    )
                })
                .collect::<Vec<_>>()
        });
        for (row, hit) in shares.into_iter().flatten() {
            searched.insert(row);
            if hit {
                found.insert(row);
            }
        }
        rows.keep_only(found);
        rows
    }
}

/// The rows that any of `choices` picks. Each sees only those not picked yet.
fn any<T>(mut rows: RowSet, choices: &[T], mut pick: impl FnMut(&RowSet, &T) -> RowSet) -> RowSet {
    let mut picked = RowSet::default();
    for choice in choices {
        if !rows.is_empty() {
            picked.add_all(&pick(&rows, choice));
            rows.remove_all(&picked);
        }
    }
    picked
}

/// Whether the text is in any of the three panes.
fn mentions(report: &Report, needle: &Needle) -> bool {
    let has = |text: &str| needle.is_in(text);
    let headers = report
        .original
        .iter()
        .map(|original| &original.headers)
        .chain([&report.fields]);
    headers
        .flat_map(|headers| headers.iter())
        .any(|(_, value)| has(value))
        || report
            .description
            .iter()
            .chain(&report.original)
            .map(|part| Content::of(part))
            .any(|content| {
                has(&content.text)
                    || content
                        .attachments
                        .iter()
                        .filter_map(|one| one.name.as_deref())
                        .any(has)
                    || content.links.iter().any(|link| has(&link.target))
            })
}
