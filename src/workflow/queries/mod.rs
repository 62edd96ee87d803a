//! Questions about the mail.
//!
//! `opened::Opened` indexes a tree of folders. A `search::Searcher` answers a query from that index with rows, groups or
//! the queue of cases. `period_summary` and `case_figures` count its answers for `summary`. `linking` finds the reports
//! that belong with a given report, and `folder_counts` counts each folder's mail.

pub mod case_figures;
pub mod folder_counts;
pub mod linking;
pub mod opened;
pub mod period_summary;
pub mod search;
