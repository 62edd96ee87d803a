//! What the desk stores about cases. Which events a case has is worked out by `index::cases`.

mod book;
pub(super) mod change;
pub(super) mod identity;
mod record;
mod report_set;

pub use self::{
    book::CaseBook,
    change::{CaseChange, CustomerNotice, Reply, ReplyKind, Stage},
    identity::{CaseId, CaseKey, Offender, Origin},
    record::{CaseRecord, Delivery, NoticeRecord, Resolution},
    report_set::ReportSet,
};
