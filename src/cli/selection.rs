//! What `list`, `events`, `stats` and `suppressions` share: folders, indexed and filtered.

use std::{
    borrow::Cow,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use indicatif::ProgressBar;
use jiff::{Timestamp, ZonedDateTime, tz::TimeZone};
use unicode_width::UnicodeWidthStr;

use super::{output::tell, progress::Progress};
use crate::{
    config::Config,
    desk::{Decisions, Desk},
    index::{
        ids::EventId,
        query::{self, Query},
        remnants,
        shared::SharedTable,
        table::Table,
        tray::Tray,
        view::Scope,
    },
    mailbox::archive::Archive,
    present::tabular::Format,
    text,
    workflow::{
        queries::{
            opened::Opened,
            search::{Searcher, Sources},
        },
        retention,
    },
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A Maildir, a folder of messages, an mbox, one message, or - for standard input [default: the console's]
    path: Option<PathBuf>,
    /// Only what matches, as in 'type:abuse ip:192.0.2.0/24 after:7d'
    #[arg(long, short, value_name = "Q", allow_hyphen_values = true)]
    query: Option<String>,
    /// At most this many rows
    #[arg(long, short = 'n', value_name = "N")]
    limit: Option<usize>,
    /// JSON is one object a line
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct ReadingFlags {
    /// Every folder but Sent, Drafts, Trash and Junk, with identical copies counted once
    #[arg(long)]
    all_folders: bool,
    /// Each mail is itself a spam, as in Junk or a trap, and its source comes from its own header
    #[arg(long)]
    originals: bool,
}

impl ReadingFlags {
    /// The config to read the mail with.
    pub fn reading<'a>(&self, config: &'a Config) -> Cow<'a, Config> {
        if self.originals {
            Cow::Owned(config.for_originals())
        } else {
            Cow::Borrowed(config)
        }
    }

    pub fn folders(&self) -> Folders {
        if self.all_folders {
            Folders::All
        } else {
            Folders::Named
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folders {
    Named,
    All,
}

pub struct Selection {
    pub table: SharedTable,
    pub scope: Scope,
    pub decisions: Arc<Decisions>,
    /// Newest first.
    pub events: Vec<EventId>,
}

impl Selection {
    pub fn tray<'a>(&'a self, table: &'a Table, config: &Config) -> Tray<'a> {
        Tray::new(
            table,
            self.decisions.cases(),
            &config.index,
            Timestamp::now(),
        )
    }
}

impl Args {
    pub fn limit(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }

    pub fn query(&self, config: &Config) -> anyhow::Result<Query> {
        parse_query(self.query.as_deref(), config)
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn select(
        &self,
        query: &Query,
        folders: Folders,
        config: &Config,
    ) -> anyhow::Result<Selection> {
        self.select_after(query, folders, config, |_, _| {})
    }

    /// The desk's own Maildir also gives what remains of its expired and erased mail.
    pub fn select_with_removed(
        &self,
        query: &Query,
        folders: Folders,
        config: &Config,
    ) -> anyhow::Result<Selection> {
        self.select_after(query, folders, config, |opened, desk| {
            if retention::is_the_desks(opened, config) {
                match desk.removals() {
                    Ok(removals) => drop(remnants::add_to(&mut opened.table.write(), &removals)),
                    Err(error) => tell(format_args!(
                        "{error}; any mail that has expired or was erased is left out"
                    )),
                }
            }
        })
    }

    fn select_after(
        &self,
        query: &Query,
        folders: Folders,
        config: &Config,
        once_loaded: impl FnOnce(&Opened, &Desk),
    ) -> anyhow::Result<Selection> {
        let path = config.mailbox_or_default(self.path.as_deref())?;
        let opened = Opened::at(&path, config)?;
        let scope = match folders {
            Folders::Named => opened.first_scope(),
            Folders::All => opened.first_scope().widened(),
        };
        // A case spans all folders, whichever one is listed.
        let asks_about_cases =
            query.has_term(&|term| matches!(term, Query::Case(_) | Query::Tag(_)));
        let loaded = if asks_about_cases {
            scope.widened()
        } else {
            scope
        };
        if scope.is_all_folders() {
            tell_of_unreadable_folders(&opened.archive);
        }
        let desk = Desk::loading(query.wanted_decisions(), &config.desk);
        let decisions = if query.needs_desk() {
            desk.current_decisions()?
        } else {
            decisions_if_possible(&desk)
        };
        opened.load(loaded, config, &decisions, &Progress::new()?)?;
        once_loaded(&opened, &desk);

        let spinner = query
            .reads_files()
            .then(|| ProgressBar::new_spinner().with_message("Searching the messages"));
        if let Some(spinner) = &spinner {
            spinner.enable_steady_tick(Duration::from_millis(200));
        }
        let table = opened.table.read();
        let sources = Sources {
            table: &table,
            decisions: &decisions,
            options: &config.index,
            zone: &TimeZone::system(),
            is_cancelled: &|| false,
        };
        let events = Searcher::default().events(sources, scope, query);
        if let Some(spinner) = spinner {
            spinner.finish_and_clear();
        }
        if table.live().is_empty() {
            tell(format_args!("{} has no messages", path.display()));
        }
        if io::stderr().is_terminal() {
            tell_what_was_left_out(&table, scope);
            if events.is_empty()
                && let Some(advice) = query.advice_when_empty()
            {
                tell(format_args!("nothing matches; {advice}"));
            }
        }
        drop(table);
        Ok(Selection {
            table: opened.table,
            scope,
            decisions,
            events,
        })
    }
}

pub fn tell_of_unreadable_folders(archive: &Archive) {
    for problem in archive.problems() {
        tell(format_args!("{problem}; any mail in there is left out"));
    }
}

/// A mistake is pointed at on standard error.
pub fn parse_query(typed: Option<&str>, config: &Config) -> anyhow::Result<Query> {
    let typed = typed.unwrap_or_default();
    query::parse(typed, &config.queries, &ZonedDateTime::now()).map_err(|error| {
        let width = |range| text::safe(typed.get(range).unwrap_or_default()).width();
        tell(typed);
        tell(
            " ".repeat(width(0..error.span.start)) + &"^".repeat(width(error.span.clone()).max(1)),
        );
        anyhow::anyhow!("bad query: {error}")
    })
}

/// Mail can be read without the desk, as long as the user learns what is missing.
pub fn decisions_if_possible(desk: &Desk) -> Arc<Decisions> {
    desk.current_decisions().unwrap_or_else(|error| {
        tell(format_args!("corrections are left out: {error}"));
        desk.decisions()
    })
}

fn tell_what_was_left_out(table: &Table, scope: Scope) {
    const MOST_NAMED: usize = 5;
    let included = table.folders_in(scope);
    let left_out: Vec<_> = table
        .folders()
        .filter(|(id, _)| !included.contains(*id))
        .map(|(_, folder)| folder)
        .collect();
    if left_out.is_empty() {
        return;
    }
    let mut names: Vec<_> = left_out
        .iter()
        .take(MOST_NAMED)
        .map(|folder| folder.source.name.as_str())
        .collect();
    if left_out.len() > MOST_NAMED {
        names.push("…");
    }
    let advice = if left_out.iter().any(|folder| folder.is_counted()) {
        "; --all-folders takes in all but Sent, Drafts, Trash and Junk"
    } else {
        ""
    };
    tell(format_args!(
        "left out {} ({}){advice}",
        text::counted(left_out.len(), "folder"),
        names.join(", ")
    ));
}
