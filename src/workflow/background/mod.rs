//! What a program that keeps running does by itself.

pub mod attendance;
pub mod desk_sync;
pub mod fetching;
pub mod upkeep;
