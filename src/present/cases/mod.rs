//! A case as JSON and as text: its values, its evidence and its timeline.

mod evidence;
mod rate;
mod standing;
mod timeline;
mod values;

#[cfg(test)]
pub use self::timeline::short_time;
pub use self::{
    evidence::evidence,
    standing::{Words, due, state_tone},
    timeline::{Notices, change_in_words, stage_in_words, timeline, whole_timeline},
    values::{keys, values},
};
