//! The way to one message, for the modules that know nothing of file names.

use std::{io, path::PathBuf};

use super::{
    rename::Renamer,
    store::{Kind, Mailbox},
};
use crate::disk::{self, OnPath};

#[derive(Clone, Debug)]
pub struct Handle {
    pub mailbox: Mailbox,
    pub(super) name: Vec<u8>,
}

impl Handle {
    pub fn new(mailbox: &Mailbox, name: &[u8]) -> Self {
        Self {
            mailbox: mailbox.clone(),
            name: name.to_vec(),
        }
    }

    /// Finds the message again if another program has renamed it.
    pub fn read(&self) -> disk::Result<Vec<u8>> {
        self.mailbox.read_renamed(&self.name)
    }

    /// Whether [`Self::destroy`] can work. A message of an mbox has no file of its own.
    pub fn can_be_destroyed(&self) -> bool {
        match self.mailbox.kind {
            Kind::Maildir => self.mailbox.read_only_reason().is_none(),
            Kind::Folder => true,
            Kind::Mbox | Kind::File => false,
        }
    }

    /// Deletes the file, also if another program has changed its flags.
    pub fn destroy(&self) -> disk::Result<()> {
        let mut path = self.path();
        // The path of a message in an mbox is that of the whole mbox.
        if !self.can_be_destroyed() {
            let refusal = io::Error::other("its mailbox cannot be changed");
            return Err(refusal).on("remove a message from", &path);
        }
        if self.mailbox.kind == Kind::Maildir && !path.exists() {
            path = self
                .mailbox
                .file_of(&Renamer::new(&self.mailbox.path).find(&self.name)?);
        }
        std::fs::remove_file(&path).on("remove", &path)
    }

    /// The file that holds the message.
    pub fn path(&self) -> PathBuf {
        self.mailbox.file_of(&self.name)
    }

    /// What the message is called within its mailbox. Only `mailbox` can make sense of it.
    pub fn name(&self) -> &[u8] {
        &self.name
    }
}
