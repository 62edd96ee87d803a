//! One desk, on either database, which any number of analysts can open.

use std::path::PathBuf;

use super::cluster::Cluster;
use crate::{
    content_id::ContentId,
    desk::{Act, Change, Desk, EntryId, Location, Options, Saved, database::Database},
};

pub const MESSAGE: ContentId = ContentId([7; 16]);

pub struct Office {
    pub dir: tempfile::TempDir,
    cluster: Option<Cluster>,
}

impl Office {
    pub fn on_sqlite() -> Self {
        Self {
            dir: tempfile::tempdir().unwrap(),
            cluster: None,
        }
    }

    pub fn on_postgres() -> Self {
        Self {
            cluster: Some(Cluster::start()),
            ..Self::on_sqlite()
        }
    }

    pub fn cluster(&self) -> &Cluster {
        self.cluster.as_ref().unwrap()
    }

    pub fn file(&self) -> PathBuf {
        self.dir.path().join("desk.sqlite")
    }

    pub fn location(&self) -> Location {
        match &self.cluster {
            Some(cluster) => Location::parse(&cluster.url(), None, None).unwrap(),
            None => Location::File(self.file()),
        }
    }

    pub fn desk_of(&self, analyst: &str) -> Desk {
        self.desk_at(self.location(), analyst)
    }

    pub fn desk_at(&self, location: Location, analyst: &str) -> Desk {
        Desk::new(&self.options(location, analyst))
    }

    pub fn options(&self, location: Location, analyst: &str) -> Options {
        Options {
            location,
            analyst: analyst.into(),
            is_shared: true,
            kept_dir: self.dir.path().join(analyst),
            ..Options::default()
        }
    }

    /// The database itself, as another program would have it.
    pub fn database(&self) -> Box<dyn Database> {
        let mut database = self.location().database(true, None);
        database.connect().unwrap();
        database
    }

    /// Nobody can write until the result is dropped.
    pub fn lock(&self) -> Box<dyn Database> {
        let mut database = self.database();
        database.begin_writing().unwrap();
        database
    }
}

pub fn new_note(text: &str) -> Act {
    Act::on_message(
        MESSAGE,
        Change::NoteAdded {
            note: EntryId::fresh(),
            text: text.into(),
        },
    )
}

pub fn add_note(desk: &Desk, text: &str) -> Saved {
    desk.record(vec![new_note(text)]).unwrap()
}

pub fn change(desk: &Desk, change: Change) -> Saved {
    desk.record(vec![Act::on_message(MESSAGE, change)]).unwrap()
}

pub fn notes(desk: &Desk) -> Vec<String> {
    let decisions = desk.decisions();
    let notes = decisions
        .label(MESSAGE)
        .into_iter()
        .flat_map(|label| label.notes());
    notes.map(|note| note.text.clone()).collect()
}
