//! The directory in which fetched messages wait until the ledger has them.

use std::{
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    time::{Duration, UNIX_EPOCH},
};

use rayon::prelude::*;

use crate::{
    content_id::ContentId,
    disk::{self, OnPath},
    mailbox::maildir,
};

pub struct Staging {
    maildir: PathBuf,
    dir: PathBuf,
    unsynced: Vec<File>,
}

impl Staging {
    /// `dir` is on the file system of `maildir`.
    pub fn open(maildir: &Path, dir: PathBuf) -> disk::Result<Self> {
        maildir::create_like_parent(&dir)?;
        Ok(Self {
            maildir: maildir.to_owned(),
            dir,
            unsynced: Vec::new(),
        })
    }

    /// The file's name and time both tell the arrival, which is in seconds since 1970.
    pub fn put(&mut self, id: ContentId, arrival: u64, message: &[u8]) -> disk::Result<()> {
        let path = self
            .dir
            .join(format!("{arrival}.F{}.arfdesk", String::from(id)));
        let folder = fs::metadata(&self.maildir).on("open", &self.maildir)?;
        let mut file = disk::create_new(&path)?;
        maildir::share_like(&folder, &file)
            .and_then(|()| file.write_all(message))
            .and_then(|()| file.set_modified(UNIX_EPOCH + Duration::from_secs(arrival)))
            .on("write to", &self.maildir)?;
        self.unsynced.push(file);
        Ok(())
    }

    /// Waits until all that was put is on disk. Syncs that run side by side share the file system's commits.
    pub fn sync(&mut self) -> disk::Result<()> {
        if self.unsynced.is_empty() {
            return Ok(());
        }
        let files = std::mem::take(&mut self.unsynced);
        files
            .par_iter()
            .try_for_each(File::sync_all)
            .on("write to", &self.maildir)?;
        disk::sync_dir(&self.dir)
    }

    /// Moves into the inbox what `is_recorded`. The rest may be cut short, and will be fetched again.
    pub fn empty(
        &mut self,
        is_recorded: impl Fn(ContentId) -> disk::Result<bool>,
    ) -> disk::Result<()> {
        self.unsynced.clear();
        let inbox = self.maildir.join("new");
        let mut has_moved = false;
        for entry in fs::read_dir(&self.dir).on("list", &self.dir)? {
            let entry = entry.on("list", &self.dir)?;
            let name = entry.file_name();
            let id = name
                .to_str()
                .and_then(|name| name.split('.').nth(1)?.strip_prefix('F'));
            match id.and_then(|hex| ContentId::try_from(hex.to_owned()).ok()) {
                Some(id) if is_recorded(id)? => {
                    fs::rename(entry.path(), inbox.join(name)).on("deliver to", &inbox)?;
                    has_moved = true;
                }
                _ => fs::remove_file(entry.path()).on("remove", &entry.path())?,
            }
        }
        if has_moved {
            disk::sync_dir(&inbox)?;
        }
        Ok(())
    }
}
