//! Which of a case's mail and measures still count when it gets another offender, or takes another case over.

use super::{
    change::{Party, Reattribution},
    record::CaseRecord,
};
use crate::{report::address, sorting::Sorting};

impl CaseRecord {
    /// The record as it will be once the change is stored.
    pub fn reattributed(&self, change: &Reattribution) -> Self {
        let mut record = self.clone();
        record.reattribute(change);
        record.add_up_notices();
        record
    }

    /// Adds the mail of a case that is now a part of this one. The owner and the state stay. `contacts` are the
    /// offender's, by which it shows whether the other case's notices went to them.
    pub fn add_mail_of(&mut self, part: &Self, contacts: &[String]) {
        let offender = |record: &Self| record.key.as_ref().map(|key| key.offender.clone());
        let has_changed_party = self.notices.iter().any(|sent| sent.is_to_former_party);
        let is_same_offender = offender(self) == offender(part) && !has_changed_party;
        let is_customer = offender(self).is_some_and(|offender| offender.customer().is_some());
        let known = [contacts, self.known_recipients().unwrap_or_default()].concat();
        for mut sent in part.notices.iter().cloned() {
            let is_theirs = is_same_offender || known.iter().any(|address| sent.may_reach(address));
            sent.is_address_certain &= is_theirs;
            sent.is_to_former_party |= !is_theirs && (is_customer || has_changed_party);
            self.notices.push(sent);
        }
        self.notices.order_by(|notice| notice.queued_at);
        for mut sent in part.messages.iter().cloned() {
            let is_theirs =
                is_same_offender || known.iter().any(|address| sent.message.is_for(address));
            sent.is_to_former_party |= sent.message.party == Party::Customer && !is_theirs;
            self.messages.push(sent);
        }
        self.messages.order_by(|message| message.queued_at);
        self.removed.add_those_of_other_case(&part.removed);
        self.allegations.extend_from_slice(&part.allegations);
        for mut run in part.measure_runs.iter().cloned() {
            run.is_for_former_party |= !is_same_offender;
            self.measure_runs.push(run);
        }
        self.measure_runs.order_by(|run| run.at);
        let last_entry_at = part.entries().last().map(|entry| entry.at);
        for address in &part.waiting_for_us {
            let resolved_at = self.resolution.as_ref().map(|resolution| resolution.at);
            let written_at = self.messages_to(address).map(|sent| sent.queued_at).max();
            let is_listed = self
                .waiting_for_us
                .iter()
                .any(|known| address::is_same(known, address));
            if !is_listed && resolved_at.max(written_at) < last_entry_at {
                self.waiting_for_us.push(address.clone());
            }
        }
        self.add_up_notices();
    }

    pub(super) fn reattribute(&mut self, change: &Reattribution) {
        // Without an id, a new name may also be a new customer in the old one's place.
        let names = self
            .key
            .as_ref()
            .and_then(|key| key.offender.customer())
            .zip(change.key.offender.customer());
        let has_same_id = self.customer_id.is_some() && self.customer_id == change.customer_id;
        if !has_same_id
            && names.is_some_and(|(former, present)| !former.eq_ignore_ascii_case(present))
        {
            self.notices
                .iter_mut()
                .for_each(|notice| notice.is_address_certain = false);
        }
        self.key = Some(change.key.clone());
        self.customer_id.clone_from(&change.customer_id);
        self.proposals.clear();
        for run in &mut self.measure_runs {
            run.is_for_former_party |= !has_same_id && run.approval.offender != change.key.offender;
        }
        if change.is_other_party {
            self.answered_at = None;
            self.stop_waiting();
            for notice in &mut self.notices {
                notice.is_to_former_party = true;
            }
            for sent in &mut self.messages {
                sent.is_to_former_party = sent.message.party == Party::Customer;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::desk::{Act, Entry, cases::CaseChange};

    #[test]
    fn a_reporter_who_waits_in_both_merged_cases_is_named_once() {
        let case = "K7Q2M3X".parse().unwrap();
        let entry = Entry {
            act: Act::on_case(case, CaseChange::Reopened),
            at: jiff::Timestamp::UNIX_EPOCH,
            analyst: "alice".into(),
            position: 1,
        };
        let mut whole = CaseRecord::default();
        whole.take(case, &entry);
        whole.waiting_for_us.push("ann@home.example".into());
        whole.add_mail_of(&whole.clone(), &[]);
        assert_eq!(whole.waiting_for_us, ["ann@home.example"]);
    }

    #[test]
    fn merged_cases_keep_all_their_incidents_of_a_feed_that_has_expired() {
        let with_rows_of_one_feed = |incidents| {
            let mut record = CaseRecord::default();
            record.removed.reports = vec![1].into();
            record.removed.incidents = incidents;
            record
        };
        let mut whole = with_rows_of_one_feed(3);
        whole.add_mail_of(&with_rows_of_one_feed(4), &[]);
        assert_eq!(
            (whole.removed.reports.len(), whole.removed.incidents),
            (1, 7)
        );
    }
}
