//! Draws the three shapes of a listing. No more work is done than the rows on the screen need.

pub mod cells;
pub mod group_details;
pub mod groups;
pub mod list;
pub mod overview;
mod time_chart;
