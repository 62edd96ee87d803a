//! Drafts the notices that tell customers about their cases.
//!
//! `choosing` says which cases and reports go into one notice, `trigger` whether there is anything to say, and `letter`
//! reads the reports and makes the draft's item of them.

mod choosing;
mod drafts;
mod letter;
mod refusal;
mod trigger;

pub use self::{
    choosing::{NoticeScope, of_case as scope_of_case, of_whole_case as scope_of_whole_case},
    drafts::{catch_up, draft, draft_for_cases, draft_for_events, draft_for_scope},
    letter::item as notice_item,
    refusal::Refusal,
    trigger::News,
};
