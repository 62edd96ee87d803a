//! A Maildir with an index over all its folders.

use std::{
    collections::BTreeMap,
    fs,
    ops::ControlFlow,
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering},
};

use jiff::tz::TimeZone;

use super::mail::{lunch, report};
use crate::{
    index::{
        Options,
        cache::Cache,
        filter::Filter,
        ids::{EventId, FolderId, IdSet},
        order::Orders,
        query::{self, Query},
        scan::{Problem, Scanner, Sink},
        shared::SharedTable,
        table::Table,
        updates::Update,
        view::Scope,
    },
    mailbox::{Mailbox, archive::Archive, maildir},
    report::samples::now,
};

pub struct Fixture {
    pub root: tempfile::TempDir,
    pub options: Options,
}

impl Fixture {
    pub fn empty() -> Self {
        let root = tempfile::tempdir().unwrap();
        let options = Options {
            cache_dir: Some(root.path().join("cache")),
            ..Options::default()
        };
        let fixture = Self { root, options };
        maildir::create(&fixture.maildir()).unwrap();
        fixture
    }

    /// Three reports and a lunch invitation. Their files are named `a` to `d`, the newest first.
    pub fn of_four() -> Self {
        let fixture = Self::empty();
        let unread = report(28, "abuse", "192.0.2.10", "shop.example");
        fixture.put("new/a", unread.replace("Buy now", "Größe"));
        let flagged = report(20, "fraud", "192.0.2.9", "m.shop.example");
        let second_recipient = "Version: 0.1\nOriginal-Rcpt-To: <bo@isp.example>\n";
        fixture.put(
            "cur/b:2,FS",
            flagged.replace("Version: 1\n", second_recipient),
        );
        let seen = report(10, "abuse", "2001:db8::1", "myshop.example");
        fixture.put("cur/c:2,S", seen.replace("Last chance", "Say \"é\""));
        fixture.put("cur/d:2,S", lunch());
        fixture
    }

    pub fn maildir(&self) -> PathBuf {
        self.root.path().join("Maildir")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.maildir().join(name)
    }

    /// Writes a file such as `new/a` or `.Archive/cur/a:2,S`, and makes its folder if need be.
    pub fn put(&self, name: &str, message: impl AsRef<[u8]>) {
        fs::write(self.path_in_a_folder(name), message).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path_in_a_folder(to)).unwrap();
    }

    fn path_in_a_folder(&self, name: &str) -> PathBuf {
        let path = self.path(name);
        maildir::create(path.parent().and_then(Path::parent).unwrap()).unwrap();
        path
    }

    /// An index that knows the folders, and no message yet.
    pub fn unscanned(&self) -> Index {
        let archive = Archive::of(&Mailbox::open(&self.maildir()).unwrap());
        Index {
            table: SharedTable::new(Table::of_folders(archive.folders(), None)),
            options: self.options.clone(),
            reads: AtomicUsize::new(0),
        }
    }

    /// Indexes every folder as a new process would, through the cache.
    pub fn load(&self) -> Index {
        let index = self.unscanned();
        let cache = Cache::of(&self.maildir(), &self.options).unwrap();
        let mut scanner = Scanner::new(&index.table, &index.options);
        let scan = scanner.start(&index.folders(), Some(&cache), &index);
        assert!(scan.is_continue());
        cache.save(&index.table);
        index
    }
}

pub struct Index {
    pub table: SharedTable,
    pub options: Options,
    reads: AtomicUsize,
}

impl Index {
    /// How many files were read for it so far.
    pub fn reads(&self) -> usize {
        self.reads.load(Ordering::Relaxed)
    }

    pub fn folders(&self) -> Vec<FolderId> {
        self.table.read().folders().map(|(id, _)| id).collect()
    }

    pub fn folder_named(&self, name: &str) -> FolderId {
        let table = self.table.read();
        let mut folders = table.folders();
        let found = folders.find(|(_, folder)| folder.source.name == name);
        found.unwrap().0
    }

    pub fn rescan(&self) {
        self.rescan_folders(&self.folders());
    }

    pub fn rescan_folders(&self, folders: &[FolderId]) {
        let scan = Scanner::new(&self.table, &self.options).scan(folders, self);
        assert!(scan.is_continue());
    }

    pub fn matching_in(&self, scope: Scope, query: &str) -> IdSet<EventId> {
        let table = self.table.read();
        let mut filter = Filter {
            table: &table,
            decisions: &Default::default(),
            options: &self.options,
            body_searches: &mut Default::default(),
            is_cancelled: &|| false,
            now: jiff::Timestamp::now(),
            cases: &Default::default(),
        };
        filter.run(&table.view(scope), &parse(query).unwrap())
    }

    /// The events of all folders that match, newest first.
    pub fn events(&self, query: &str) -> Vec<EventId> {
        let events = self.matching_in(Scope::ALL_FOLDERS, query);
        Orders::default().newest_first(&self.table.read(), &events)
    }

    /// The first letter of the file's name, for each event.
    pub fn letters_of(&self, events: &[EventId]) -> String {
        let table = self.table.read();
        let letter = |&event: &EventId| table.name(table.message_of(event))["new/".len()];
        events.iter().map(letter).map(char::from).collect()
    }

    pub fn letters(&self, query: &str) -> String {
        self.letters_of(&self.events(query))
    }
}

impl Sink for Index {
    fn take(&self, update: Update) -> ControlFlow<()> {
        if let Update::Found(batch) = &update {
            self.reads.fetch_add(batch.read_anew(), Ordering::Relaxed);
        }
        self.table.write().apply(update);
        ControlFlow::Continue(())
    }

    fn wait_until_applied(&self) {}

    fn problem(&self, problem: Problem) {
        assert!(!matches!(problem, Problem::Folder(_)), "{problem:?}");
    }
}

/// Parses on 3 March 2026 in UTC, with `named:bad` standing for fraud.
pub fn parse(text: &str) -> Result<Query, query::Error> {
    let named = BTreeMap::from([("bad".to_owned(), "type:fraud".to_owned())]);
    query::parse(text, &named, &now().to_zoned_datetime(TimeZone::UTC))
}
