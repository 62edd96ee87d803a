//! What a folder is for, as far as its name tells.

use std::path::Path;

use crate::mailbox::files::FileState;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Ordinary,
    Sent,
    Drafts,
    Trash,
    Junk,
}

/// Some servers keep all other folders under one of these.
const PREFIXES: [&str; 3] = ["inbox", "[gmail]", "[google mail]"];

impl Role {
    /// Only the top level counts: `Trash/2025` is trash, but `Cases/Spam` is where an abuse desk
    /// files its reports about spam.
    pub(super) fn of_usual_name(name: &str) -> Self {
        let name = name.to_lowercase();
        let top_level = name.split('/').find(|level| !PREFIXES.contains(level));
        match top_level.unwrap_or_default() {
            "sent" | "sent items" | "sent messages" | "sent mail" | "sent-mail" => Self::Sent,
            "drafts" | "draft" | "unsent messages" => Self::Drafts,
            "trash" | "bin" | "deleted" | "deleted items" | "deleted messages" => Self::Trash,
            "junk" | "junk mail" | "junk email" | "junk e-mail" | "spam" | "bulk mail" => {
                Self::Junk
            }
            _ => Self::Ordinary,
        }
    }
}

/// A folder that the config gives a role, by its name or its absolute path.
#[derive(Clone, Debug)]
pub(super) struct Configured {
    pub name_or_path: String,
    pub role: Role,
}

impl Configured {
    /// Whether the folder with this name and path is the configured one, or lies under it.
    pub fn covers(&self, name: &str, path: &Path) -> bool {
        let configured_path = Path::new(&self.name_or_path);
        if configured_path.is_absolute() {
            let id = |path| FileState::at(path).map(|state| state.id);
            let wanted = id(configured_path);
            return wanted.is_some() && path.ancestors().any(|above| id(above) == wanted);
        }
        // Maildir++ turns a dot in a name into a level.
        let levels = |name: &str| name.to_lowercase().replace('.', "/") + "/";
        levels(name).starts_with(&levels(&self.name_or_path))
    }
}
