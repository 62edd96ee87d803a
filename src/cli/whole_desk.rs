//! What the subcommands on cases share: all folders, indexed, and the desk as it is right now.

use std::path::Path;

use jiff::Timestamp;

use super::{output::tell, progress::Progress, selection::tell_of_unreadable_folders};
use crate::{
    config::Config,
    desk::{Desk, Saved},
    index::{rereading::Rereader, view::Scope},
    workflow::{
        cases::{casework::Casework, confidential_threads, delivery, follow_ups, replies, storing},
        queries::opened::Opened,
    },
};

pub struct WholeDesk<'a> {
    pub opened: Opened,
    pub desk: Desk,
    pub config: &'a Config,
}

impl<'a> WholeDesk<'a> {
    /// Stores nothing. Cases cannot be known without the desk, so a desk that cannot be read is an error here.
    pub fn only_look(path: Option<&Path>, config: &'a Config) -> anyhow::Result<Self> {
        let opened = Opened::at(&config.mailbox_or_default(path)?, config)?;
        tell_of_unreadable_folders(&opened.archive);
        let desk = Desk::new(&config.desk);
        opened.load(
            Scope::ALL_FOLDERS,
            config,
            &*desk.current_decisions()?,
            &Progress::new()?,
        )?;
        Ok(Self {
            opened,
            desk,
            config,
        })
    }

    /// Also stores the changes that were kept for later, what has become of notices, and the replies that have come.
    pub fn open(path: Option<&Path>, config: &'a Config) -> anyhow::Result<Self> {
        let whole = Self::only_look(path, config)?;
        if let Err(error) = whole.desk.catch_up() {
            tell(format_args!(
                "{error}; earlier changes may still be kept only on this machine"
            ));
        }
        storing::begin(&whole.desk, &config.index.cases, Timestamp::now())?;
        storing::note_customer_ids(&whole.desk, &config.index.owners)?;
        if let Err(error) = delivery::catch_up(config, &whole.desk) {
            tell(format_args!(
                "{error}; a case may not say what became of its notice"
            ));
        }
        if let Err(error) = replies::take_in(whole.casework()) {
            tell(format_args!("a reply is missing from its case: {error}"));
        }
        if confidential_threads::mark_earlier_reports(whole.casework())? {
            whole.read_again()?;
        }
        if follow_ups::take_in(whole.casework())? {
            whole.read_again()?;
        }
        Ok(whole)
    }

    /// Brings the index in step with what was just stored.
    fn read_again(&self) -> anyhow::Result<()> {
        let decisions = self.desk.decisions();
        let errors =
            Rereader::default().catch_up(&self.opened.table, &decisions, &self.config.index);
        errors
            .into_iter()
            .next()
            .map_or(Ok(()), |error| Err(error.into()))
    }

    pub fn casework(&self) -> Casework<'_> {
        Casework {
            table: &self.opened.table,
            desk: &self.desk,
            config: self.config,
        }
    }
}

pub fn tell_if_kept(saved: &Saved) {
    if let Saved::KeptForLater { cause } = saved {
        tell(format_args!(
            "kept only on this machine until the desk can be written: {cause}"
        ));
    }
}
