//! Pieces that several screens draw or type into. None of them knows a screen.

mod ascii;
pub mod canvas;
pub mod chart;
pub mod cursor;
pub mod filter_line;
pub mod layout;
pub mod line;
pub mod menu;
pub mod prompt;
pub mod simple_table;
pub mod text_view;
pub mod theme;
pub mod time_axis;
pub mod width;
pub mod wrap;
