//! All the cases that somebody has acted on.

use std::sync::Arc;

use jiff::Timestamp;

use super::{
    change::{CustomerNotice, ReplyKind},
    identity::{CaseId, CaseKey},
    notice_record::NoticeRecord,
    record::{CaseRecord, TakenReport},
    report_set::ReportSet,
};
use crate::{content_id::ContentId, desk::entry::Entry, report::address, sorting::Sorting};

#[derive(Clone, Debug, Default)]
pub struct CaseBook {
    /// Events before this are history, and open no case. It is set when the desk first uses cases.
    pub begins: Option<Timestamp>,
    /// The book is copied for each change, which with this kind of map costs nothing.
    records: imbl::HashMap<CaseId, Arc<CaseRecord>>,
    /// The cases that have written a notice to each address, by its [`address_key`].
    notified: imbl::HashMap<String, Vec<CaseId>>,
    /// The case of each mail that a reporter has sent after their report.
    follow_ups: imbl::HashMap<ContentId, CaseId>,
    /// For each message that was moved between cases, its moves in order.
    moves: imbl::HashMap<ContentId, Vec<TakenReport>>,
}

impl CaseBook {
    pub fn record(&self, id: CaseId) -> Option<&Arc<CaseRecord>> {
        self.records.get(&id)
    }

    /// In no particular order.
    pub fn records(&self) -> impl Iterator<Item = (CaseId, &Arc<CaseRecord>)> {
        self.records.iter().map(|(id, record)| (*id, record))
    }

    /// The ids that a new case of `key` may have, the preferred one first. No stored case has any of them.
    pub fn free_ids(&self, key: &CaseKey, follows: Option<CaseId>) -> impl Iterator<Item = CaseId> {
        let ids = (0..=u8::MAX).map(move |attempt| CaseId::derived_from(key, follows, attempt));
        ids.filter(|&id| self.record(id).is_none_or(|record| record.origin.is_none()))
    }

    /// The first of [`Self::free_ids`].
    pub fn id_for(&self, key: &CaseKey, follows: Option<CaseId>) -> CaseId {
        let free = self.free_ids(key, follows).next();
        free.unwrap_or_else(|| CaseId::derived_from(key, follows, u8::MAX))
    }

    /// The notices that an address has, or may yet get, each with its case.
    pub fn notices_to(&self, address: &str) -> impl Iterator<Item = (CaseId, &NoticeRecord)> {
        let cases = self
            .notified
            .get(&address_key(address))
            .into_iter()
            .flatten();
        let records = cases.filter_map(|&id| Some((id, self.record(id)?)));
        let notices =
            records.flat_map(|(id, record)| record.notices.iter().map(move |sent| (id, sent)));
        notices.filter(move |(_, sent)| sent.may_reach(address))
    }

    /// All the cases that one notice has told of.
    pub fn cases_of_notice(&self, notice: &CustomerNotice) -> Vec<CaseId> {
        let notified = notice
            .recipients
            .first()
            .and_then(|first| self.notified.get(&address_key(first)));
        let has_it = |&id: &CaseId| {
            let mut notices = self
                .record(id)
                .into_iter()
                .flat_map(|record| &record.notices);
            notices.any(|sent| sent.notice.message_id == notice.message_id)
        };
        notified
            .into_iter()
            .flatten()
            .copied()
            .filter(has_it)
            .collect()
    }

    /// The marks of the events that any of the addresses was told of, under whichever case.
    pub fn told_to(&self, addresses: &[String]) -> ReportSet {
        let notices = addresses
            .iter()
            .flat_map(|address| self.notices_to(address));
        ReportSet::union_of(
            notices.flat_map(|(_, sent)| [&sent.notice.new_reports, &sent.notice.new_events]),
        )
    }

    pub fn case_of_follow_up(&self, message: ContentId) -> Option<CaseId> {
        self.follow_ups.get(&message).copied()
    }

    pub fn has_follow_ups(&self) -> bool {
        !self.follow_ups.is_empty()
    }

    pub fn has_notices(&self) -> bool {
        !self.notified.is_empty()
    }

    /// The case that has taken this one over, or else the case itself.
    pub fn after_merges(&self, id: CaseId) -> CaseId {
        let mut path = Vec::new();
        let mut current = id;
        while let Some(next) = self.record(current).and_then(|record| record.merged_into) {
            // Two analysts may merge two cases into each other at one moment. The lowest id then stands for both.
            if let Some(start) = path.iter().position(|&seen| seen == current) {
                return path[start..].iter().copied().min().unwrap_or(current);
            }
            path.push(current);
            current = next;
        }
        current
    }

    pub fn has_moves(&self) -> bool {
        !self.moves.is_empty()
    }

    pub fn was_moved(&self, message: ContentId) -> bool {
        self.moves.contains_key(&message)
    }

    /// Where analysts have put the events of a message that would be in `case`.
    pub fn after_moves(&self, message: ContentId, case: Option<CaseId>) -> Option<CaseId> {
        self.after_moves_among(message, case, |id| self.after_merges(id))
    }

    /// The same, where `remaining` gives the case that stands for another.
    pub fn after_moves_among(
        &self,
        message: ContentId,
        mut case: Option<CaseId>,
        remaining: impl Fn(CaseId) -> CaseId,
    ) -> Option<CaseId> {
        for taken in self.moves.get(&message).into_iter().flatten() {
            if taken.from.map(&remaining) == case {
                case = Some(remaining(taken.to));
            }
        }
        case
    }

    pub(in crate::desk) fn begin(&mut self, since: Timestamp) {
        self.begins = Some(self.begins.map_or(since, |known| known.min(since)));
    }

    pub(in crate::desk) fn take(&mut self, id: CaseId, entry: &Entry) {
        let record = Arc::make_mut(self.records.entry(id).or_default());
        let taken_before = record.taken_reports.clone();
        record.take(id, entry);
        for address in record
            .notices
            .iter()
            .flat_map(|sent| &sent.notice.recipients)
        {
            let cases = self.notified.entry(address_key(address)).or_default();
            if !cases.contains(&id) {
                cases.push(id);
            }
        }
        for message in record.all_replies() {
            if self.follow_ups.get(&message) == Some(&id) {
                self.follow_ups.remove(&message);
            }
        }
        for reply in record
            .replies()
            .filter(|reply| reply.kind == ReplyKind::FromReporter)
        {
            self.follow_ups.insert(reply.message, id);
        }
        if taken_before == record.taken_reports {
            return;
        }
        for taken in &taken_before {
            let moves = self.moves.entry(taken.message).or_default();
            moves.retain(|taken| taken.to != id);
            if moves.is_empty() {
                self.moves.remove(&taken.message);
            }
        }
        for taken in &record.taken_reports {
            let moves = self.moves.entry(taken.message).or_default();
            moves.push(taken.clone());
            moves.order_by(|taken| taken.order);
        }
    }
}

/// Addresses that [`address::is_same`] takes for the same have the same key.
fn address_key(address: &str) -> String {
    let local_part = address
        .rsplit_once('@')
        .map_or("", |(local_part, _)| local_part);
    let domain = address::ascii_domain(&address::domain_of(address));
    format!("{}@{domain}", local_part.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::desk::{
        Act,
        cases::{CaseChange, Stage},
    };

    #[test]
    fn a_notice_is_found_by_either_spelling_of_an_international_domain() {
        let case = "K7Q2M3X".parse().unwrap();
        let notice = Box::new(CustomerNotice {
            message_id: "notice@desk.example".into(),
            stage: Stage::First,
            recipients: vec!["it@xn--bcher-kva.example".into()],
            copies: Vec::new(),
            references: Vec::new(),
            subject: String::new(),
            text: String::new(),
            new_reports: ReportSet::default(),
            new_events: ReportSet::default(),
        });
        let entry = Entry {
            act: Act::on_case(case, CaseChange::NoticeQueued { notice }),
            at: Timestamp::UNIX_EPOCH,
            analyst: "alice".into(),
            position: 1,
        };
        let mut book = CaseBook::default();
        book.take(case, &entry);
        assert_eq!(book.notices_to("IT@bücher.example").count(), 1);
        assert_eq!(book.notices_to("it@bucher.example").count(), 0);
    }
}
