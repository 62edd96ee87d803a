//! What the desk stores about cases. Which events a case has is worked out by `index::cases`.

mod book;
pub(super) mod change;
pub(super) mod identity;
mod notice_record;
mod record;
mod report_set;

pub use self::{
    book::CaseBook,
    change::{
        CaseChange, CustomerNotice, Reattribution, RefusedRecipient, Reply, ReplyKind, Stage,
    },
    identity::{CaseId, CaseKey, Offender, Origin},
    notice_record::{Delivery, NoticeRecord},
    record::{CaseRecord, Resolution},
    report_set::{ReportSet, fingerprint},
};
