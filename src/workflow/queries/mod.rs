//! Questions about the mail. `opened` indexes a tree of folders once, and the others ask that index.

pub mod case_figures;
pub mod folder_counts;
pub mod linking;
pub mod opened;
pub mod period_summary;
pub mod search;
