//! What is looked up in the journal and not kept in memory: history, sent reports and past queries.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    connection::retry_when_busy,
    entry::{Act, Change, Entry, Subject},
    entry_id::EntryId,
    error::Result,
    handle::{Desk, Saved},
    journal,
};
use crate::{content_id::ContentId, sorting::Sorting};

const MOST_QUERIES: i64 = 400;

/// A mail that a server has accepted from us.
pub struct SentMail<'a> {
    pub message_id: &'a str,
    /// What kind of mail it was, as in "abuse report".
    pub title: &'a str,
    pub recipients: &'a [String],
    /// The key of the original that it reports, if it reports one.
    pub original: Option<&'a str>,
    /// The message of ours that it was written from.
    pub source: Option<ContentId>,
}

/// An earlier report of ours about some original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SentReport {
    pub recipient: String,
    pub analyst: String,
    pub at: Timestamp,
}

impl Desk {
    /// Those of `ids` that the database has.
    pub fn stored_among(&self, ids: &[EntryId]) -> Result<HashSet<EntryId>> {
        let stored = retry_when_busy(|| {
            self.connection()
                .read(|database| journal::stored_among(database, ids))
        })?;
        Ok(stored.unwrap_or_default())
    }

    /// Records an accepted mail once, however often it is told.
    pub fn record_sent(&self, mail: &SentMail) -> Result<Saved> {
        let once = |subject: Subject, recipient: &str, change: Change| {
            let stored_subject = String::from(subject.clone());
            let parts = [mail.message_id, &stored_subject, recipient].map(str::as_bytes);
            Act {
                id: EntryId::derived_from(&parts),
                ..Act::new(subject, change)
            }
        };
        let mut acts = Vec::new();
        if let Some(original) = mail.original {
            for recipient in mail.recipients {
                let change = Change::Reported {
                    recipient: recipient.to_lowercase(),
                    message_id: mail.message_id.to_owned(),
                };
                acts.push(once(
                    Subject::Original(original.to_owned()),
                    recipient,
                    change,
                ));
            }
        }
        if let Some(source) = mail.source {
            let change = Change::Sent {
                title: mail.title.to_owned(),
                recipients: mail.recipients.to_vec(),
                message_id: mail.message_id.to_owned(),
            };
            acts.push(once(Subject::Message(source), "", change));
        }
        self.record(acts)
    }

    /// Everything that was done to a subject, the oldest first.
    pub fn history(&self, subject: &Subject) -> Result<Vec<Entry>> {
        self.latest_about(subject, i64::MAX)
    }

    /// All that was done since a time under a name that starts with `prefix`, the oldest first.
    pub fn history_by(&self, prefix: &str, since: Timestamp) -> Result<Vec<Entry>> {
        let stored = retry_when_busy(|| {
            self.connection()
                .read(|database| journal::by_analysts(database, prefix, since))
        })?;
        let mut entries = stored.unwrap_or_default();
        entries.order_by(Entry::order);
        Ok(entries)
    }

    /// To whom an original was reported.
    pub fn reports_about(&self, original: &str) -> Result<Vec<SentReport>> {
        let subject = Subject::Original(original.to_owned());
        let mut reports = Vec::new();
        for entry in retry_when_busy(|| self.history(&subject))? {
            if let Change::Reported { recipient, .. } = entry.act.change {
                reports.push(SentReport {
                    recipient,
                    analyst: entry.analyst,
                    at: entry.at,
                });
            }
        }
        Ok(reports)
    }

    pub fn remember_query(&self, query: String) -> Result<Saved> {
        let analyst = Subject::Analyst(self.analyst.clone());
        self.record(vec![Act::new(analyst, Change::Searched { query })])
    }

    /// This analyst's latest queries, each once, the oldest first.
    pub fn recent_queries(&self) -> Result<Vec<String>> {
        let mut queries = Vec::new();
        for entry in self.latest_about(&Subject::Analyst(self.analyst.clone()), MOST_QUERIES)? {
            if let Change::Searched { query } = entry.act.change {
                queries.retain(|earlier| *earlier != query);
                queries.push(query);
            }
        }
        Ok(queries)
    }

    fn latest_about(&self, subject: &Subject, most: i64) -> Result<Vec<Entry>> {
        let mut entries = self.pending.entries()?;
        entries.retain(|entry| entry.act.subject == *subject);
        let stored = self
            .connection()
            .read(|database| journal::about(database, subject, most))?;
        entries.extend(stored.unwrap_or_default());
        entries.order_by(Entry::order);
        let mut seen = HashSet::new();
        entries.retain(|entry| seen.insert(entry.act.id));
        Ok(entries)
    }
}
