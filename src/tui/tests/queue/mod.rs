//! The queue of cases.

mod deciding;
mod looking;
mod notifying;
mod setup;
