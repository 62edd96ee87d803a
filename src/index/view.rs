//! Which folders a question is about, and what is in them.

use super::ids::{EventId, FolderId, IdSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Every file of one folder, identical copies too.
    Folder(FolderId),
    /// Every folder but Sent, Drafts, Trash and Junk, with identical copies counted once. One of those four is
    /// included when the question comes from inside it.
    AllFolders { including: Option<FolderId> },
}

impl Scope {
    pub const ALL_FOLDERS: Self = Self::AllFolders { including: None };

    /// The scope in which to look for the past of something that is seen in this one.
    pub fn widened(self) -> Self {
        match self {
            Self::Folder(folder) => Self::AllFolders {
                including: Some(folder),
            },
            all @ Self::AllFolders { .. } => all,
        }
    }

    pub fn is_all_folders(self) -> bool {
        matches!(self, Self::AllFolders { .. })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub reports: usize,
    pub others: usize,
    pub unread: usize,
    /// How far the first scan of the scope has come, in percent, until it is through.
    pub percent_read: Option<usize>,
}

impl Totals {
    pub fn messages(&self) -> usize {
        self.reports + self.others
    }

    pub fn is_complete(&self) -> bool {
        self.percent_read.is_none()
    }
}

/// What a scope holds at one moment.
#[derive(Debug)]
pub struct View {
    pub scope: Scope,
    pub folders: IdSet<FolderId>,
    pub events: IdSet<EventId>,
    pub totals: Totals,
}
