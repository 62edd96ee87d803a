//! Overrules what a reply was taken for, since no reader tells every person from a machine.

use super::actions::Planner;
use crate::{
    content_id::ContentId,
    desk::cases::{CaseChange, CaseId},
    workflow::plan::Plan,
};

impl Planner<'_> {
    /// Turns a case's latest reply from an answer into none, or back.
    pub fn toggle_last_reply(&self, id: CaseId) -> Result<Plan, String> {
        let (case, _) = self.find(id)?;
        let records = case.ids().filter_map(|id| self.book.record(id));
        let latest = records
            .flat_map(|record| record.replies())
            .max_by_key(|reply| reply.date);
        let latest = latest.ok_or_else(|| format!("Case {} has had no reply", case.id))?;
        self.toggle_reply(latest.message)
    }

    /// Does the same for one mail, in every case that it has joined.
    pub fn toggle_reply(&self, message: ContentId) -> Result<Plan, String> {
        let mut plan = Plan::default();
        let mut verdict = None;
        for (id, record) in self.book.records() {
            let Some(reply) = record.replies().find(|reply| reply.message == message) else {
                continue;
            };
            let is_answer = *verdict.get_or_insert(!record.is_personal(reply));
            plan.add_to_case(id, CaseChange::ReplyJudged { message, is_answer });
            let what = match (reply.kind.is_from_customer_side(), is_answer) {
                (true, true) => "now counts as an answer",
                (true, false) => "now counts as no answer",
                (false, true) => "needs an answer",
                (false, false) => "needs no answer",
            };
            plan.words = format!("The reply from {} {what}", reply.from);
        }
        if verdict.is_none() {
            return Err("This mail is no reply".into());
        }
        plan.undo_words = format!("Undone: {}", plan.words);
        Ok(plan)
    }
}
