//! Pieces that several screens draw or type into. None of them knows a screen.
//!
//! Everything is drawn through a `Canvas`, which makes text safe, measures it by `width` and colours it by the `theme`. A
//! document is shown by a `TextView`, for which `wrap` breaks only the lines that are in view. `Prompt`, `FilterLine` and
//! `Menu` take keys and say what was typed or chosen. `Cursor` stays on its row while a list changes under it.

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
