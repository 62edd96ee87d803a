//! Which columns the list shows.

use super::state::Browse;
use crate::{
    index::{column_spec::Shown, columns::Column, table::Table, view::Scope},
    mailbox::archive::Role,
    tui::framework::app_state::AppState,
};

/// The cursor and the mark stand before the columns.
pub const MARGIN: u16 = 2;

/// The columns that give way on a narrow screen, in the order in which they go. The Report pane has their values.
const DISPENSABLE: [Column; 2] = [Column::Reporter, Column::Domain];
/// In Sent the reporter is the desk itself, and whom the mail went to says more than its source.
const DISPENSABLE_IN_SENT: [Column; 3] = [Column::Customer, Column::Domain, Column::SourceIp];

impl Browse {
    pub(super) fn lists_sent_mail(&self, table: &Table) -> bool {
        match self.listing.scope {
            Scope::Folder(folder) => table.folder(folder).source.role == Role::Sent,
            Scope::AllFolders { .. } => false,
        }
    }

    /// The columns that the operator chose, or else those that suit the folder and the width.
    pub(super) fn visible_columns(&self, app: &AppState) -> Vec<Column> {
        if let Some(columns) = &self.columns {
            return columns.clone();
        }
        let is_sent = self.lists_sent_mail(&app.table.read());
        let suits_folder = |column: &Column| match column.spec().listed.map(|listed| listed.shown) {
            _ if is_sent && *column == Column::Reporter => false,
            Some(Shown::Always) => true,
            Some(Shown::InAllFolders) => self.listing.scope.is_all_folders(),
            Some(Shown::InSent) => is_sent,
            Some(Shown::WithOwners) => app.config.index.owners.is_configured(),
            Some(Shown::OnRequest) | None => false,
        };
        let mut columns = Column::listable();
        columns.retain(suits_folder);

        let dispensable = if is_sent {
            &DISPENSABLE_IN_SENT[..]
        } else {
            &DISPENSABLE
        };
        for &dropped in dispensable {
            if readable_width(&columns) > app.area.width {
                columns.retain(|&column| column != dropped);
            }
        }
        columns
    }
}

/// Three quarters of the way from its narrow to its wide width, a column cuts few of its values.
fn readable_width(columns: &[Column]) -> u16 {
    const GAP: u16 = 1;
    // The subject takes more where there is room, but no column gives way for that.
    const READABLE_SUBJECT: u16 = 38;
    let mut width = MARGIN;
    for listed in columns.iter().filter_map(|column| column.spec().listed) {
        width += (listed.narrow + 3 * listed.wide.min(READABLE_SUBJECT)) / 4 + GAP;
    }
    width
}
