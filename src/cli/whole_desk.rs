//! What the subcommands on cases share: all folders, indexed, and the desk as it is right now.

use std::path::Path;

use jiff::Timestamp;

use super::{output::tell, progress::Progress, selection::tell_of_unreadable_folders};
use crate::{
    config::Config,
    desk::{Desk, Saved, Wanted},
    index::{query::Query, rereading::Rereader, view::Scope},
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
        Self::load(Wanted::All, path, config)
    }

    fn load(wanted: Wanted, path: Option<&Path>, config: &'a Config) -> anyhow::Result<Self> {
        let opened = Opened::at(&config.mailbox_or_default(path)?, config)?;
        tell_of_unreadable_folders(&opened.archive);
        let desk = Desk::loading(wanted, &config.desk);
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
        Self::only_look(path, config)?.brought_up_to_date()
    }

    /// Like [`Self::open`], with only the decisions that cases and this query depend on.
    pub fn open_for(
        query: &Query,
        path: Option<&Path>,
        config: &'a Config,
    ) -> anyhow::Result<Self> {
        Self::load(query.wanted_decisions(), path, config)?.brought_up_to_date()
    }

    fn brought_up_to_date(self) -> anyhow::Result<Self> {
        let config = self.config;
        if let Err(error) = self.desk.catch_up() {
            tell(format_args!(
                "{error}; earlier changes may still be kept only on this machine"
            ));
        }
        storing::begin(&self.desk, &config.index.cases, Timestamp::now())?;
        storing::note_customer_ids(&self.desk, &config.index.owners)?;
        if let Err(error) = delivery::catch_up(config, &self.desk) {
            tell(format_args!(
                "{error}; a case may not say what became of its notice"
            ));
        }
        if let Err(error) = replies::take_in(self.casework()) {
            tell(format_args!("a reply is missing from its case: {error}"));
        }
        if confidential_threads::mark_earlier_reports(self.casework())? {
            self.read_again()?;
        }
        let follow_ups = follow_ups::take_in(self.casework())?;
        for error in &follow_ups.unreadable {
            tell(format_args!(
                "a follow-up is missing from its case: {error}"
            ));
        }
        if follow_ups.has_any {
            self.read_again()?;
        }
        Ok(self)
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
