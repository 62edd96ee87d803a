//! What every screen is built on: actions and keys, the `Screen` trait, and the way to ask for work.

pub mod action;
pub mod app_state;
pub mod effect;
pub mod general;
pub mod key;
pub mod keymap;
pub mod registration;
pub mod screen;
