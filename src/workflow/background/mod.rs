//! What a program that keeps running does by itself.
//!
//! `upkeep::Upkeep` joins replies to their cases and applies the rules. `fetching::Poller` fetches when an account is due.
//! `desk_sync::DeskSync` says what has changed in the desk, and `attendance` tells other consoles which case is open. None
//! starts a thread: the console and the `--watch` subcommands call them from their own.

pub mod attendance;
pub mod desk_sync;
pub mod fetching;
pub mod upkeep;
