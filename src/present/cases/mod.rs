//! A case as JSON and as text: its values, its evidence and its timeline.

mod change_words;
mod evidence;
mod rate;
mod standing;
mod timeline;
mod values;

#[cfg(test)]
pub use self::timeline::short_time;
pub use self::{
    change_words::{change_in_words, stage_in_words},
    evidence::evidence,
    rate::rate,
    standing::{Words, due, state_tone},
    timeline::{Reports, timeline, whole_timeline},
    values::{keys, values},
};
