//! Tests of the store. Those that need PostgreSQL are ignored unless they are asked for.

mod cluster;
mod file;
mod locations;
mod office;
mod outages;
mod relay;
mod security;
mod sharing;
mod suite;
