//! Applying and lifting measures, and running the desk's own actions on a case.
//!
//! `order` works out what a person is asked to approve. `carrying_out` stores the approval in a guarded write, which
//! only one program wins, and only then starts the command. So a command runs at most once, and a program that dies
//! leaves an approval without a result, which a person settles. `statement` drafts the customer's mail.

mod carrying_out;
mod case_command;
mod order;
mod own_action;
mod statement;
mod targets;

pub use self::{
    carrying_out::{Ending, carry_out, settle, tell_again},
    order::{Order, plan},
    own_action::run_own_action,
    targets::of_case as default_targets,
};
