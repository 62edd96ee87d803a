//! Starts the items of a draft from messages of the list.

use anyhow::ensure;

use super::{
    composing::{self, About, StartedItem, Subject},
    forwarding::{Confidential, Forwarder},
};
use crate::{
    compose::{Item, Purpose, Source},
    config::Config,
    desk::Decisions,
    index::{ids::MessageId, table::Table},
    mailbox::handle::Handle,
    text::counted,
    workflow::triage::targets::Targets,
};

/// Each report of a batch is held in memory with its original.
pub const MOST_IN_A_BATCH: usize = 500;

/// Starts the warning that is about the batch, and not about the item that carries it.
pub const LEFT_OUT: &str = "Left out: ";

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
        confidential: Vec::new(),
    };
    for origin in targets.gather(|table, message| Origin::of(table, targets, message, may_flag)) {
        batch.add(origin?)?;
    }
    batch.account_for_confidential()?;
    ensure!(
        !batch.items.is_empty(),
        "Nothing there is another network's: it is ours, or no complaint"
    );
    Ok(batch)
}

/// A message that a draft is started from.
pub(in crate::workflow) struct Origin {
    pub handle: Handle,
    pub source: Source,
    chosen_events: Vec<usize>,
}

impl Origin {
    pub(in crate::workflow) fn of(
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
    /// The messages that are not forwarded.
    confidential: Vec<Confidential>,
}

impl Batch<'_> {
    fn add(&mut self, origin: Origin) -> anyhow::Result<()> {
        let file = origin.handle.read()?.into();
        if self.purpose == Purpose::Forward {
            let forwarder = Forwarder::new(self.config, self.decisions)?;
            let items = match self.wanted {
                About::NotOurs => forwarder.items_to_pass_on(file, &origin.chosen_events),
                About::Enclosed | About::Message => {
                    forwarder.items(file, Some(&origin.chosen_events))
                }
            };
            match items {
                Ok(items) => {
                    let source = Some(origin.source);
                    let with_source = |item| Item {
                        source: source.clone(),
                        ..item
                    };
                    self.items.extend(items.into_iter().map(with_source));
                }
                Err(confidential) => self.confidential.push(confidential),
            }
        } else {
            let subject = Subject {
                decisions: Some(self.decisions),
                file,
                event: origin.chosen_events.first().copied().unwrap_or(0),
                source: Some(origin.source),
            };
            let StartedItem { item, about } =
                composing::start_item(self.config, self.purpose, self.wanted, subject);
            if about == About::Enclosed {
                self.found = about;
            }
            self.items.push(item);
        }
        ensure!(
            self.items.len() <= MOST_IN_A_BATCH,
            "that would be more than {MOST_IN_A_BATCH} messages at once; narrow the list down first"
        );
        Ok(())
    }

    /// Confidential mail holds no other up, and the first review says that it was left out.
    fn account_for_confidential(&mut self) -> Result<(), Confidential> {
        let count = self.confidential.len();
        let Some(confidential) = self.confidential.pop() else {
            return Ok(());
        };
        let first = self
            .items
            .first_mut()
            .and_then(|item| item.screening.as_mut());
        let words = format!("{LEFT_OUT}{}", counted(count, "confidential message"));
        first.ok_or(confidential)?.warnings.push(words);
        Ok(())
    }
}
