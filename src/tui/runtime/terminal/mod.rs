//! Takes the terminal, reads its input, and gives it back on every way out: a return, a panic or a signal.

mod handle;
mod input;
mod modes;
mod repaint;
mod shared;
mod signals;

pub use self::{
    handle::Terminal,
    signals::{is_gone, suspend},
};
