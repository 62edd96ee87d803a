//! Starts the items of a draft from messages of the list.

use anyhow::ensure;
use bytes::Bytes;

use super::{
    composing::{self, About, StartedItem, Subject},
    forwarding,
    targets::Targets,
};
use crate::{
    compose::{Item, Purpose, Source},
    config::Config,
    desk::Decisions,
    index::{ids::MessageId, table::Table},
    mailbox::handle::Handle,
};

/// Each report of a batch is held in memory with its original.
pub const MOST_IN_A_BATCH: usize = 500;

pub fn gather<'a>(
    config: &'a Config,
    decisions: &'a Decisions,
    purpose: Purpose,
    wanted: About,
    targets: &Targets,
    may_flag: bool,
) -> anyhow::Result<Batch<'a>> {
    let mut batch = Batch {
        config,
        decisions,
        purpose,
        wanted,
        found: About::Message,
        items: Vec::new(),
    };
    for origin in targets.gather(|table, message| Origin::of(table, targets, message, may_flag)) {
        batch.add(origin?)?;
    }
    Ok(batch)
}

/// A message that a draft is started from.
struct Origin {
    handle: Handle,
    source: Source,
    chosen_events: Vec<usize>,
}

impl Origin {
    fn of(
        table: &Table,
        targets: &Targets,
        message: MessageId,
        may_flag: bool,
    ) -> std::io::Result<Self> {
        let handle = table.handle(message);
        let source = Source {
            // A draft is stored as JSON, which takes no path that is not UTF-8.
            mailbox: std::path::absolute(&handle.mailbox.path)?
                .to_string_lossy()
                .into_owned()
                .into(),
            name: String::from_utf8_lossy(handle.name()).into_owned(),
            key: table.message(message).content.0,
            is_writable: may_flag && table.folder(table.folder_of(message)).read_only.is_none(),
        };
        Ok(Self {
            handle,
            source,
            chosen_events: targets.chosen_events(table, message),
        })
    }
}

pub struct Batch<'a> {
    config: &'a Config,
    decisions: &'a Decisions,
    purpose: Purpose,
    wanted: About,
    /// `Enclosed` once any item is about an enclosed original.
    pub found: About,
    pub items: Vec<Item>,
}

impl Batch<'_> {
    fn add(&mut self, origin: Origin) -> anyhow::Result<()> {
        let bytes = origin.handle.read()?;
        if self.purpose != Purpose::Forward {
            return self.add_item(bytes.into(), &origin, None);
        }
        let report = self
            .config
            .index
            .read_corrected(Ok(bytes.clone()), self.decisions)
            .report;
        for share in forwarding::shares(
            bytes.into(),
            &report,
            &origin.chosen_events,
            &self.config.index.owners,
        ) {
            self.add_item(share.mail, &origin, Some(share.contact.unwrap_or_default()))?;
        }
        Ok(())
    }

    fn add_item(&mut self, mail: Bytes, origin: &Origin, to: Option<String>) -> anyhow::Result<()> {
        ensure!(
            self.items.len() < MOST_IN_A_BATCH,
            "that would be more than {MOST_IN_A_BATCH} messages at once; narrow the list down first"
        );
        let event = origin
            .chosen_events
            .first()
            .copied()
            .filter(|_| to.is_none())
            .unwrap_or(0);
        // An extract has an id of its own, and the correction is in its text already.
        let subject = Subject {
            decisions: Some(self.decisions),
            file: mail,
            event,
            source: Some(origin.source.clone()),
        };
        let StartedItem { mut item, about } =
            composing::start_item(self.config, self.purpose, self.wanted, subject);
        if about == About::Enclosed {
            self.found = about;
        }
        if let Some(to) = to {
            item.to = to;
        }
        self.items.push(item);
        Ok(())
    }
}
