//! Overrules what a reply was taken for, since no reader tells every person from a machine.

use super::actions::Planner;
use crate::{
    content_id::ContentId,
    desk::cases::{CaseChange, CaseId, CaseRecord, Reply, ReplyKind},
    workflow::plan::Plan,
};

impl Planner<'_> {
    /// Turns a case's latest reply from an answer into none, or back.
    pub fn toggle_last_reply(&self, id: CaseId) -> Result<Plan, String> {
        let (case, _) = self.find(id)?;
        let records = case.ids().filter_map(|id| self.book.record(id));
        let latest = records
            .flat_map(|record| replies_of(record))
            .max_by_key(|reply| reply.date);
        let latest =
            latest.ok_or_else(|| format!("Case {} has had no reply to a notice", case.id))?;
        self.toggle_reply(latest.message)
    }

    /// Does the same for one mail, in every case that it has joined.
    pub fn toggle_reply(&self, message: ContentId) -> Result<Plan, String> {
        let mut plan = Plan::default();
        let mut verdict = None;
        for (id, record) in self.book.records() {
            let Some(reply) = replies_of(record).find(|reply| reply.message == message) else {
                continue;
            };
            let is_answer = *verdict.get_or_insert(record.kind_of(reply) != ReplyKind::Answer);
            plan.add_to_case(id, CaseChange::ReplyJudged { message, is_answer });
            let what = if is_answer { "an answer" } else { "no answer" };
            plan.words = format!("The reply from {} now counts as {what}", reply.from);
        }
        if verdict.is_none() {
            return Err("This mail is no reply to a notice".into());
        }
        plan.undo_words = format!("Undone: {}", plan.words);
        Ok(plan)
    }
}

fn replies_of(record: &CaseRecord) -> impl Iterator<Item = &Reply> {
    record
        .replies()
        .filter(|reply| reply.kind != ReplyKind::FromReporter)
}
