//! Who to stop mailing, going by complaints and opt-outs (RFC 6449 §4.3.1).

use std::collections::{BTreeMap, HashSet};

use super::{summary::Column, table::Table};
use crate::report::{address, fields};

#[derive(Debug, PartialEq, Eq)]
pub struct Suppression {
    pub address: String,
    /// The type of the latest report.
    pub reason: String,
    /// `all` of the sender's mail, or the one `list`.
    pub scope: &'static str,
    /// The sender's domain.
    pub domain: String,
    pub reports: usize,
    /// The latest report.
    pub row: u32,
}

/// The suppressions that `rows`, newest first, call for, and how many distinct addresses were too redacted to use.
pub fn collect(table: &Table, rows: &[u32]) -> (Vec<Suppression>, usize) {
    let mut found = BTreeMap::new();
    let (mut redacted, mut retracted) = (HashSet::new(), HashSet::new());
    for &row in rows {
        let (reason, original) = (table.cell(row, Column::Type), table.row(row).original);
        let column = if fields::is_opt_out(reason) && !table.cell(row, Column::Removals).is_empty()
        {
            Column::Removals
        } else {
            Column::Recipients
        };
        for recipient in table.cell(row, column).lines() {
            let lower = recipient.to_lowercase();
            let scope = match reason {
                // A later not-spam from the same person takes back a complaint, but never an opt-out.
                "not-spam" if original != 0 => {
                    retracted.insert((original, lower));
                    continue;
                }
                "abuse" | "fraud" | "xarf" if !retracted.contains(&(original, lower.clone())) => {
                    "all"
                }
                "opt-out" => "all",
                "opt-out-list" => "list",
                _ => continue,
            };
            if address::is_redacted(recipient) {
                redacted.insert(recipient);
                continue;
            }
            let domain = table.cell(row, Column::Domain);
            let new = || Suppression {
                address: recipient.into(),
                reason: reason.into(),
                scope,
                domain: domain.into(),
                reports: 0,
                row,
            };
            found
                .entry((lower, domain, scope))
                .or_insert_with(new)
                .reports += 1;
        }
    }
    (found.into_values().collect(), redacted.len())
}
