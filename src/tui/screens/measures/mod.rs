//! Measures in the console. `choosing` finds out what is to be done in a case, `approval` shows that and asks for the
//! reason, `running` waits for the command, and `in_force` lists the measures of all cases.

mod approval;
mod choosing;
mod in_force;
mod running;

pub use self::{choosing::decide, in_force::registration, running::run_own_action};
