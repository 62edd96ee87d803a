//! The way to one message, for the modules that know nothing of file names.

use std::path::PathBuf;

use super::store::Mailbox;
use crate::disk;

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

    /// The file that holds the message.
    pub fn path(&self) -> PathBuf {
        self.mailbox.file_of(&self.name)
    }

    /// What the message is called within its mailbox. Only `mailbox` can make sense of it.
    pub fn name(&self) -> &[u8] {
        &self.name
    }
}
