//! What the desk stores about cases. Which events a case has is worked out by `index::cases`.
//!
//! Each entry about a case has a [`CaseChange`]. A [`CaseRecord`] replays one case's entries into its state, and the
//! [`CaseBook`] has all the records, with the ways to find one by a recipient or a message. The replay is in
//! `record`, which leaves notices to `responses`, other mail to `conversation`, measures to `measure`, and a change of
//! offender or a merge to `reattribution`.

mod book;
pub(super) mod change;
mod conversation;
pub(super) mod identity;
pub mod measure;
mod notice_record;
mod outcome;
mod reattribution;
mod record;
mod report_set;
mod responses;

pub use self::{
    book::CaseBook,
    change::{
        Allegation, CaseChange, CustomerNotice, MessageKind, Party, Reattribution,
        RefusedRecipient, RemovedReports, Reply, ReplyHeader, ReplyKind, Stage, WrittenMessage,
    },
    identity::{CaseId, CaseKey, Offender, Origin},
    notice_record::{Delivery, NoticeRecord},
    outcome::Outcome,
    record::{CaseRecord, Resolution},
    report_set::{ReportSet, fingerprint},
};
