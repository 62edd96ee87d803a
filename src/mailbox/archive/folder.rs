//! One folder of an archive.

use super::role::Role;
use crate::mailbox::store::Mailbox;

#[derive(Clone, Debug)]
pub struct ArchiveFolder {
    /// The name has `/` between its levels, and no other folder of the archive has it.
    pub name: String,
    pub mailbox: Mailbox,
    pub role: Role,
}
