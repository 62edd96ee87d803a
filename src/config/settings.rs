//! `Config`: all the settings, checked and with their defaults filled in.

use std::{
    collections::BTreeMap,
    env,
    io::ErrorKind,
    path::{Path, PathBuf},
    time::SystemTime,
};

use toml::Spanned;

use super::{
    dirs::Dirs,
    error::Error,
    example, fetching,
    file::{CustomAction, File, Folders, KeyList, Measure, Ui},
    logins::TokenSources,
    policies,
    rules::{self, Rule},
    sections::Sections,
    sending,
    text_file::TextFile,
};
use crate::{
    desk, disk, fetch,
    index::{self, owners::Owners},
    send::{self, contact, drafts::Drafts, outbox::Outbox},
};

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub source: TextFile,
    pub dirs: Dirs,
    pub maildir: Option<PathBuf>,
    /// The From of what we send.
    pub from: Option<String>,
    pub index: index::Options,
    pub desk: desk::Options,
    pub send: send::Options,
    pub fetch: Vec<fetch::Account>,
    pub token_sources: TokenSources,
    pub contact: contact::Options,
    pub folders: Folders,
    /// `retention.keep`. Without it, nothing expires.
    pub keep_for: Option<jiff::SignedDuration>,
    /// The user's replacements for built-in templates, by name.
    pub templates: BTreeMap<String, String>,
    pub redaction_key_file: PathBuf,
    /// Whether the links in a customer's samples keep the ids by which a sender finds a subscriber.
    pub keeps_opaque_ids: bool,
    /// The customers table, and when it was changed last before it was read.
    pub customers_file: Option<(PathBuf, Option<SystemTime>)>,
    pub queries: BTreeMap<String, String>,
    pub rules: Vec<Rule>,
    pub measures: BTreeMap<String, Measure>,
    /// The addresses and domains whose reports a rule may act on by mail, although they are not authenticated.
    pub trusted_reporters: Vec<String>,
    pub ui: Ui,
    /// What was guessed or left out while reading the tables and the canned texts, in words for the user.
    pub notices: Vec<String>,
    /// Only the console knows its actions and keys, so it checks `keys` and `actions` itself. The
    /// spans let it name the line of a mistake.
    pub keys: BTreeMap<Spanned<String>, KeyList>,
    pub actions: BTreeMap<Spanned<String>, CustomAction>,
}

impl Config {
    /// Reads `path`, or else the user's file, which need not exist.
    pub fn load(path: Option<&Path>, dirs: Dirs) -> Result<Self, Error> {
        let source = match path {
            Some(path) => TextFile::read(path)?,
            None => read_if_present(dirs.config_file())?,
        };
        Self::from_source(source, dirs)
    }

    /// The owners by the customers table as it is now, if that has changed since it was read.
    pub fn owners_if_changed(&self) -> Result<Option<Owners>, Error> {
        let file = self.customers_file.as_ref();
        if file.is_none_or(|(path, read)| modified(path) == *read) {
            return Ok(None);
        }
        let config = Self::from_source(self.source.clone(), self.dirs.clone())?;
        Ok(Some(config.index.owners))
    }

    pub fn from_source(source: TextFile, dirs: Dirs) -> Result<Self, Error> {
        let file: File = source.parse_with_places(example::place_of)?;
        let sections = Sections {
            file: &file,
            source: &source,
            dirs: &dirs,
        };
        let queries = sections.queries()?;
        let token_sources = TokenSources::read(&sections)?;
        // The time is taken first, so that a change while the table is read shows as a change.
        let customers_file = sections.locate(&file.desk.customers).map(|path| {
            let changed = modified(&path);
            (path, changed)
        });
        let mut notices = sections.table_notices();
        Ok(Self {
            customers_file,
            keeps_opaque_ids: file.compose.keep_opaque_ids,
            maildir: sections.maildir(),
            index: sections.index()?,
            contact: sections.contact()?,
            from: sections.sender_identity()?,
            desk: sections.desk()?,
            send: sending::options(&file, &source, &dirs, &token_sources)?,
            fetch: fetching::accounts(&sections, &token_sources)?,
            token_sources,
            templates: sections.templates(&mut notices)?,
            redaction_key_file: sections.redaction_key_file(),
            rules: rules::read(&file, &source, &queries)?,
            measures: policies::measures(&file, &source)?,
            trusted_reporters: file
                .desk
                .trusted_reporters
                .iter()
                .map(|reporter| reporter.0.clone())
                .collect(),
            queries,
            notices,
            keep_for: file.retention.keep.map(|period| period.0),
            folders: file.folders,
            ui: file.ui,
            keys: file.keys,
            actions: file.actions,
            source,
            dirs,
        })
    }

    /// The same config, by which each mail is itself a spam.
    pub fn for_originals(&self) -> Self {
        let mut config = self.clone();
        config.index.reads_originals = true;
        config
    }

    /// The mailbox to open when none is named: the config's, then `$MAILDIR`, then `~/Maildir`.
    pub fn default_mailbox(&self) -> Option<PathBuf> {
        if let Some(path) = &self.maildir {
            return Some(path.clone());
        }
        if let Some(path) = env::var_os("MAILDIR")
            && !path.is_empty()
        {
            return Some(path.into());
        }
        let in_home = self.dirs.home.join("Maildir");
        (in_home.is_dir() || !self.fetch.is_empty()).then_some(in_home)
    }

    /// The mailbox that was named on the command line, or else the default one.
    pub fn mailbox_or_default(&self, named: Option<&Path>) -> Result<PathBuf, Error> {
        named
            .map(Path::to_owned)
            .or_else(|| self.default_mailbox())
            .ok_or(Error::NoMailbox)
    }

    /// Where sent mail is filed when no mailbox can take it.
    pub fn own_sent_folder(&self) -> PathBuf {
        self.dirs.data.join("Sent")
    }

    pub fn outbox(&self) -> Outbox {
        Outbox {
            dir: self.dirs.data.join("outbox"),
        }
    }

    pub fn drafts(&self) -> Drafts {
        Drafts {
            dir: self.dirs.data.join("drafts"),
        }
    }
}

/// A file that does not exist reads as an empty one.
fn read_if_present(path: PathBuf) -> disk::Result<TextFile> {
    let absent = [ErrorKind::NotFound, ErrorKind::NotADirectory];
    match TextFile::read(&path) {
        Err(error) if absent.contains(&error.cause.kind()) => Ok(TextFile {
            path,
            text: String::new(),
        }),
        other => other,
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}
