//! A desk in a scratch directory: a config with two customers, a store and a Maildir.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

use jiff::tz::TimeZone;

use crate::{
    compose::{Draft, Purpose},
    config::{Config, Dirs, TextFile},
    desk::Desk,
    index::{order::Sort, query, tests::mail::acme_and_bolt, view::Scope},
    mailbox::maildir,
    workflow::{
        drafts::{
            composing::About,
            drafting::{self, Start},
        },
        queries::{
            opened::{Opened, ScanObserver},
            search::{Found, Request, Searcher, Shape, Sources},
        },
        triage::targets::Targets,
    },
};

/// Only a test that is about to fail waits this long.
pub const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub struct Bench {
    pub root: tempfile::TempDir,
    pub config: Arc<Config>,
    pub desk: Desk,
}

impl Bench {
    pub fn new() -> Self {
        Self::sending_with(|_| "false".into())
    }

    /// `sendmail_command` gives the command, from the scratch directory.
    pub fn sending_with(sendmail_command: impl Fn(&Path) -> String) -> Self {
        let root = tempfile::tempdir().unwrap();
        let command = sendmail_command(root.path());
        let dirs = Dirs::under(root.path());
        let source = TextFile {
            path: dirs.config_file(),
            text: format!(
                "[identity]\nfrom = 'abuse@desk.example'\n[smtp]\nsendmail_command = {command:?}"
            ),
        };
        let mut config = Config::from_source(source, dirs).unwrap();
        config.index.owners = acme_and_bolt();
        let bench = Self {
            root,
            desk: Desk::new(&config.desk),
            config: Arc::new(config),
        };
        maildir::create(&bench.maildir()).unwrap();
        bench
    }

    pub fn maildir(&self) -> PathBuf {
        self.root.path().join("Maildir")
    }

    /// Delivers a file such as `new/a` or `.Archive/cur/a:2,S`, and makes its folder if need be.
    pub fn deliver(&self, name: &str, message: impl AsRef<[u8]>) {
        let path = self.maildir().join(name);
        let folder = path.parent().and_then(Path::parent).unwrap();
        maildir::create(folder).unwrap();
        let partial = folder.join("tmp/partial");
        fs::write(&partial, message).unwrap();
        fs::rename(partial, &path).unwrap();
    }

    /// The names in a folder such as `.Archive`, in order. The inbox is `.`.
    pub fn files_in(&self, folder: &str) -> Vec<String> {
        let mut names = Vec::new();
        for place in ["new", "cur"] {
            for file in fs::read_dir(self.maildir().join(folder).join(place)).unwrap() {
                names.push(format!("{place}/{}", file.unwrap().file_name().display()));
            }
        }
        names.sort();
        names
    }

    /// Opens the inbox, and indexes all folders.
    pub fn load(&self) -> Opened {
        let opened = Opened::at(&self.maildir(), &self.config).unwrap();
        let loaded = opened.load(
            Scope::ALL_FOLDERS,
            &self.config,
            &self.desk.decisions(),
            &NothingSkipped,
        );
        loaded.unwrap();
        opened
    }

    pub fn answer(&self, opened: &Opened, request: &Request) -> Found {
        let sources = Sources {
            table: &opened.table.read(),
            decisions: &self.desk.decisions(),
            options: &self.config.index,
            zone: &TimeZone::UTC,
            is_cancelled: &|| false,
        };
        Searcher::default().answer(sources, request).unwrap().found
    }

    /// The messages of all folders that match, as if the operator had marked them.
    pub fn marked(&self, opened: &Opened, query: &str) -> Targets {
        let found = self.answer(opened, &request(query));
        let table = opened.table.read();
        let messages = found.rows.iter().map(|&row| table.message_of(row));
        Targets {
            table: opened.table.clone(),
            scope: Scope::ALL_FOLDERS,
            messages: Arc::new(messages.collect()),
            events: found.events,
        }
    }

    /// The draft that forwards what matches.
    pub fn forward(&self, query: &str) -> Draft {
        let start = Start::FromMessages {
            purpose: Purpose::Forward,
            targets: self.marked(&self.load(), query),
            about: About::Message,
        };
        drafting::open(&self.config, &self.desk, &start, true)
            .unwrap()
            .draft
    }
}

/// Asks for the rows of all folders, at noon on 28 February 2026.
pub fn request(query: &str) -> Request {
    let noon: jiff::Timestamp = "2026-02-28T12:00:00Z".parse().unwrap();
    let now = noon.to_zoned_datetime(TimeZone::UTC);
    Request {
        ticket: 1,
        scope: Scope::ALL_FOLDERS,
        query: query::parse(query, &BTreeMap::new(), &now).unwrap(),
        shape: Shape::Rows,
        sort: Sort::default(),
    }
}

pub fn wait_until(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < LONGEST_WAIT, "the condition never held");
        std::thread::sleep(Duration::from_millis(5));
    }
}

struct NothingSkipped;

impl ScanObserver for NothingSkipped {
    fn listed(&self, _entries: usize) {}

    fn found(&self, _messages: usize, _read_anew: usize) {}

    fn skipped(&self, sentence: &str) {
        assert_eq!(sentence, "");
    }
}
