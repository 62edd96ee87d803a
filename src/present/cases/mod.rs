//! A case as JSON and as text: its values, its evidence and its timeline.

mod evidence;
mod timeline;
mod values;

pub use self::{
    evidence::evidence,
    timeline::{Notices, change_in_words, stage_in_words, timeline},
    values::{KEYS, values},
};
