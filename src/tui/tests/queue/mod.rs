//! The queue of cases.

mod deciding;
mod looking;
mod setup;
