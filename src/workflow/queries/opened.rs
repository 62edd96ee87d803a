//! Opens the folders around a path, and indexes them once.

use std::{
    ops::ControlFlow,
    path::Path,
    sync::{Mutex, PoisonError},
};

use crate::{
    config::Config,
    desk::Decisions,
    disk,
    index::{
        cache::Cache,
        ids::FolderId,
        rereading::Rereader,
        scan::{Problem, Scanner, Sink},
        shared::SharedTable,
        table::{Spelling, Table},
        updates::Update,
        view::Scope,
    },
    mailbox::{Kind, Mailbox, archive::Archive},
    workflow::customer_lookup::ask_about_table,
};

/// A tree of folders with its table, which knows the folders but has no message yet.
#[derive(Clone)]
pub struct Opened {
    pub archive: Archive,
    pub table: SharedTable,
    /// The folder that the path named. A directory that only holds other folders is none.
    pub named_folder: Option<FolderId>,
    pub(in crate::workflow) cache: Option<Cache>,
}

/// Hears how a scan goes, from any thread.
pub trait ScanObserver: Sync {
    fn listed(&self, entries: usize);
    fn found(&self, messages: usize, read_anew: usize);
    fn skipped(&self, sentence: &str);
    /// So many events still wait for the customer command.
    fn asking(&self, _events_left: usize) {}
}

impl Opened {
    pub fn at(path: &Path, config: &Config) -> disk::Result<Self> {
        let mailbox = Mailbox::open(path)?;
        let expanded = |folder: &str| {
            config
                .dirs
                .expand(Path::new(folder))
                .to_string_lossy()
                .into_owned()
        };
        let mut archive = Archive::of(&mailbox);
        // A Maildir in a place where no tree is looked for, and an empty directory, are still folders.
        let is_only_a_parent = mailbox.kind == Kind::Folder && !archive.folders().is_empty();
        if archive.folder_of(&mailbox).is_none() && !is_only_a_parent {
            archive = Archive::only(&mailbox);
        }
        let archive = archive.with_configured(
            &expanded(&config.folders.sent),
            &expanded(&config.folders.trash),
        );
        let real_path = archive
            .folder_of(&mailbox)
            .map(|folder| folder.mailbox.path.clone());
        let spelling = real_path.clone().map(|real| Spelling {
            real,
            typed: mailbox.path,
        });
        let table = Table::of_folders(archive.folders(), spelling);
        Ok(Self {
            named_folder: real_path.and_then(|path| table.folder_at(&path)),
            table: SharedTable::new(table),
            cache: archive
                .lasting_root()
                .and_then(|root| Cache::of(root, &config.index)),
            archive,
        })
    }

    /// One folder, with no others and no cache.
    pub fn only(path: &Path) -> disk::Result<Self> {
        let archive = Archive::only(&Mailbox::open(path)?);
        let table = SharedTable::new(Table::of_folders(archive.folders(), None));
        Ok(Self {
            archive,
            table,
            named_folder: None,
            cache: None,
        })
    }

    /// The named folder, or else all.
    pub fn first_scope(&self) -> Scope {
        self.named_folder.map_or(Scope::ALL_FOLDERS, Scope::Folder)
    }

    /// Loads each folder that has not been read yet, such as Trash, Junk and Sent.
    pub fn load_the_rest(
        &self,
        config: &Config,
        decisions: &Decisions,
        observer: &dyn ScanObserver,
    ) -> disk::Result<()> {
        let unread: Vec<_> = self
            .table
            .read()
            .folders()
            .filter(|(_, folder)| !folder.is_scanned)
            .map(|(id, _)| id)
            .collect();
        for folder in unread {
            self.load(Scope::Folder(folder), config, decisions, observer)?;
        }
        Ok(())
    }

    /// Fills the table with what `scope` holds, through the cache. A folder that cannot be read is an error, since
    /// any answer would be short.
    pub fn load(
        &self,
        scope: Scope,
        config: &Config,
        decisions: &Decisions,
        observer: &dyn ScanObserver,
    ) -> disk::Result<()> {
        let folders: Vec<_> = self.table.read().folders_in(scope).iter().collect();
        let sink = DirectSink {
            table: &self.table,
            observer,
            failure: Mutex::new(None),
        };
        // This sink never asks the scan to stop.
        let _ =
            Scanner::new(&self.table, &config.index).start(&folders, self.cache.as_ref(), &sink);
        for error in Rereader::default().catch_up(&self.table, decisions, &config.index) {
            observer.skipped(&format!("a correction or a reply is left out: {error}"));
        }
        if let Some(cache) = &self.cache {
            cache.save(&self.table);
        }
        let show_progress = |events_left| observer.asking(events_left);
        for problem in ask_about_table(&self.table, &config.index.owners, show_progress) {
            observer.skipped(&problem);
        }
        match sink
            .failure
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
        {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }
}

/// Applies each update at once, as nobody else is looking at the table.
struct DirectSink<'a> {
    table: &'a SharedTable,
    observer: &'a dyn ScanObserver,
    failure: Mutex<Option<disk::Error>>,
}

impl Sink for DirectSink<'_> {
    fn take(&self, update: Update) -> ControlFlow<()> {
        match &update {
            Update::Listed(listings) => self
                .observer
                .listed(listings.iter().map(|listed| listed.names.len()).sum()),
            Update::Found(batch) => self.observer.found(batch.files.len(), batch.read_anew()),
            _ => {}
        }
        self.table.write().apply(update);
        ControlFlow::Continue(())
    }

    fn wait_until_applied(&self) {}

    fn problem(&self, problem: Problem) {
        match problem {
            Problem::Folder(error) => {
                self.failure
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .get_or_insert(error);
            }
            Problem::Skipped(sentence) | Problem::Unreadable(sentence) => {
                self.observer.skipped(&sentence)
            }
        }
    }
}
