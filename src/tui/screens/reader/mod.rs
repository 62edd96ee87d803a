//! The three panes of one message, with the pages of evidence behind them. The list and the review each hold one.

mod actions;
mod draw;
mod evidence;
mod panes;
mod perform;
mod state;

pub use self::{
    actions::{PaneAction, registration},
    panes::{Pane, Panes},
    state::{Author, Reader},
};
