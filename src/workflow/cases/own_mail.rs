//! Which files are a case's own, so that they can be marked as seen or archived with it.

use hashbrown::HashSet;

use super::actions::Planner;
use crate::{
    content_id::ContentId,
    desk::cases::CaseId,
    index::{ids::MessageId, table::Table},
};

/// The messages in any folder that have one of these contents.
pub fn messages_with(table: &Table, contents: &[ContentId]) -> Vec<MessageId> {
    if contents.is_empty() {
        return Vec::new();
    }
    let wanted: HashSet<_> = contents.iter().collect();
    let live = table.live().iter();
    live.filter(|&message| wanted.contains(&table.message(message).content))
        .collect()
}

impl Planner<'_> {
    /// The reports and the replies of these cases that can be changed. A mail that another unsettled case has too, such
    /// as a feed, is left out, since that case may need somebody to look at it.
    pub fn mail_of(&self, ids: &[CaseId]) -> Vec<MessageId> {
        let table = self.table;
        let chosen: Vec<_> = ids.iter().filter_map(|&id| self.cases.get(id)).collect();
        let chosen_ids: HashSet<_> = chosen.iter().map(|(case, _)| case.id).collect();
        let mut messages = HashSet::new();
        let mut replies = Vec::new();
        for (case, events) in &chosen {
            messages.extend(events.iter().map(|&event| table.message_of(event)));
            let records = case.ids().filter_map(|id| self.book.record(id));
            replies.extend(
                records
                    .flat_map(|record| record.replies())
                    .map(|reply| reply.message),
            );
        }
        messages.extend(messages_with(table, &replies));
        for (case, events) in self.cases.iter() {
            if !chosen_ids.contains(&case.id) && !case.state(self.settings, self.now).is_settled() {
                for &event in events {
                    messages.remove(&table.message_of(event));
                }
            }
        }
        let mut messages = Vec::from_iter(messages);
        messages.retain(|&message| {
            let folder = table.folder(table.folder_of(message));
            folder.is_counted() && folder.read_only.is_none()
        });
        messages.sort_unstable();
        messages
    }
}
