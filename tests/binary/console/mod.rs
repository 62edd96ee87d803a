//! The console in a pty.

mod commands;
mod composing;
mod drawing;
mod job_control;
mod lifetime;
mod setup;
mod terminal_modes;
