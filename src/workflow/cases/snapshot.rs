//! What the desk is to record about a notice or an answer. It travels in the draft, since whoever sends the mail may
//! have no index. The serde names here are a stored format.

use serde::{Deserialize, Serialize};

use super::actions::Planner;
use crate::{
    compose::{self, Draft},
    desk::{
        Act,
        cases::{CaseBook, CaseId, ReportSet},
    },
    index::cases::Case,
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CaseSnapshot {
    pub cases: Vec<CaseAsDrafted>,
}

/// One case as it was when the mail was drafted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseAsDrafted {
    pub id: CaseId,
    /// The entries that store the case, if the desk did not have it yet.
    pub opening: Vec<Act>,
    /// The Message-IDs of the notices, or for a message of the messages, that the writer knew of.
    #[serde(rename = "known_notices")]
    pub known_mails: Vec<String>,
    pub new_reports: ReportSet,
    #[serde(default)]
    pub new_events: ReportSet,
}

impl CaseSnapshot {
    pub fn for_message(planner: &Planner, case: &Case) -> Self {
        let messages = case.record.iter().flat_map(|record| &record.messages);
        let drafted = CaseAsDrafted {
            id: case.id,
            opening: planner.opening(case),
            known_mails: messages
                .map(|sent| sent.message.message_id.clone())
                .collect(),
            new_reports: ReportSet::default(),
            new_events: ReportSet::default(),
        };
        Self {
            cases: vec![drafted],
        }
    }

    /// `None` for a mail that is about no case. The draft is that of one item.
    pub fn of(draft: &Draft) -> Result<Option<Self>, compose::Error> {
        let Some(mail) = draft.case_mail() else {
            return Ok(None);
        };
        let snapshot =
            Self::deserialize(&mail.snapshot).map_err(|error| compose::Error::Value {
                field: "Case",
                problem: format!("the draft's record of it cannot be read: {error}"),
            })?;
        Ok(Some(snapshot))
    }

    pub fn stored(&self) -> serde_json::Value {
        // Nothing in a snapshot is beyond JSON, and a null would be refused when it is read.
        serde_json::to_value(self).unwrap_or_default()
    }

    /// Why the notice with this Message-ID is out of date, if it is.
    pub fn why_overtaken(&self, book: &CaseBook, message_id: &str) -> Option<String> {
        for case in &self.cases {
            let id = case.id;
            let merged_into = book.after_merges(id);
            if merged_into != id {
                return Some(format!(
                    "case {id} was merged into case {merged_into} after this notice was drafted"
                ));
            }
            for other in book.record(id).iter().flat_map(|record| &record.notices) {
                let other_id = &other.notice.message_id;
                let is_known = other_id == message_id || case.known_mails.contains(other_id);
                if other.may_arrive() && !is_known {
                    return Some(format!(
                        "{} wrote another notice for case {id} after this one was drafted",
                        other.analyst
                    ));
                }
            }
        }
        None
    }
}
