//! A case as JSON and as text: its values, its evidence and its timeline.

mod change_words;
mod evidence;
mod offender_page;
mod rate;
mod standing;
mod timeline;
mod values;

pub use self::{
    change_words::{change_in_words, stage_in_words},
    evidence::evidence,
    offender_page::offender_page,
    rate::rate,
    standing::{Words, next_step, priority_tone, state_tone},
    timeline::{Reports, short_time, timeline, whole_timeline},
    values::{keys, object, values},
};
