//! Applies the config's rules, once to each message or case.
//!
//! [`Rules`] makes a pass, in which each rule has a `rule_run::RuleRun`. `choosing` finds what the rule is about, `cases` and
//! `messages` act on that, and a [`PassReport`] tells of it.
//!
//! A rule first claims a message or case in the desk, in one transaction with its tags, notes and changes to the case.
//! Only the program that wins the claim goes on to files, commands and drafts. So whatever happens, none of those is
//! done twice, and a program that dies just then leaves them undone. Each further mail in a case has a claim of its own:
//! `letters` drafts them, `unattended` sends those that need no person, and `undo` takes a rule's changes back.

mod cases;
mod choosing;
mod letters;
mod messages;
mod pass_report;
mod rule_run;
mod runner;
mod unattended;
pub mod undo;

pub(in crate::workflow) use self::letters::note_discarded_draft;
pub use self::{
    pass_report::{PassReport, Target},
    rule_run::{ANALYST_PREFIX, Mode, RuleContext},
    runner::Rules,
};
