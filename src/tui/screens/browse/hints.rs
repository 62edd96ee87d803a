//! The list's title and hints.

use super::{
    actions::{CaseLink, Finding, HandOver, ListAction, QueueEntrance, TrayAction, TriageAction},
    folders::ALL_FOLDERS,
    state::Browse,
    tray::TRAY_QUERY,
};
use crate::{
    index::view::Scope,
    text::{counted, thousands},
    tui::{
        framework::{
            app_state::AppState,
            general::General,
            screen::{Hint, Title, hint},
        },
        screens::{outbox, page::TextAction, reader::PaneAction},
    },
    workflow::queries::search::Shape,
};

pub fn title(browse: &Browse, app: &AppState) -> Title {
    let listing = &browse.listing;
    let name = match listing.scope {
        Scope::Folder(folder) => app.table.read().folder(folder).source.name.clone(),
        Scope::AllFolders { .. } => ALL_FOLDERS.to_owned(),
    };
    let totals = listing.totals;
    let query = &listing.query;
    let detail = if query.is_empty() {
        let mut counts = vec![counted(totals.reports, "report")];
        if totals.others > 0 {
            counts.push(format!("{} other", thousands(totals.others)));
        }
        if totals.unread > 0 {
            counts.push(format!("{} unread", thousands(totals.unread)));
        }
        counts.join(" · ")
    } else if !browse.search.is_answered && browse.search.reads_files {
        format!("searching…   / {query}")
    } else {
        format!(
            "{} of {}   / {query}",
            thousands(listing.found.rows.len()),
            thousands(totals.messages())
        )
    };
    Title {
        name,
        detail,
        extras: Vec::new(),
    }
}

pub fn status(browse: &Browse, app: &AppState) -> Vec<String> {
    let mut status = Vec::new();
    if let Some(percent) = browse.listing.totals.percent_read {
        status.push(format!("reading {percent}%"));
    }
    if !browse.marks.messages.is_empty() {
        status.push(format!("{} marked", thousands(browse.marks.messages.len())));
    }
    if browse.read_only_reason(app).is_some() {
        status.push("read-only".into());
    }
    status
}

pub fn hints(browse: &Browse, app: &AppState) -> Vec<Hint> {
    let mut hints = match browse.listing.shape {
        Shape::Overview => for_overview(),
        Shape::Groups(_) => for_groups(),
        Shape::Rows if browse.reader.is_focused => for_panes(),
        Shape::Rows if browse.listing.query == TRAY_QUERY => for_tray(),
        Shape::Rows => for_rows(browse),
    };
    if browse.read_only_reason(app).is_some() {
        hints.retain(|hint| {
            !matches!(
                hint.action.of(),
                Some(TriageAction::Archive | TriageAction::Flag)
            )
        });
    }
    hints.push(hint(General::Help, "help"));
    hints
}

fn for_overview() -> Vec<Hint> {
    vec![
        hint(General::Open, "list these reports"),
        hint(General::Down, "next row"),
        hint(ListAction::Filter, "filter"),
        hint(Finding::Group, "group"),
        hint(General::Back, "back"),
    ]
}

fn for_groups() -> Vec<Hint> {
    vec![
        hint(General::Open, "list"),
        hint(HandOver::Forward, "notify"),
        hint(TriageAction::Note, "note"),
        hint(TriageAction::Archive, "archive"),
        hint(TriageAction::Undo, "undo"),
        hint(Finding::Group, "regroup"),
        hint(General::Back, "back"),
        hint(ListAction::Filter, "filter"),
        hint(TriageAction::Mark, "mark"),
        hint(TriageAction::Tag, "tag"),
    ]
}

fn for_panes() -> Vec<Hint> {
    vec![
        hint(General::Back, "list"),
        hint(PaneAction::NextPane, "pane"),
        hint(TriageAction::NextReport, "next"),
        hint(PaneAction::Zoom, "zoom"),
        hint(PaneAction::Headers, "headers"),
        hint(PaneAction::Raw, "raw"),
        hint(TriageAction::Archive, "archive"),
        hint(TextAction::Search, "search"),
        hint(PaneAction::Links, "links"),
        hint(PaneAction::Hops, "hops"),
        hint(PaneAction::Attachments, "attachments"),
        hint(HandOver::Compose, "compose"),
    ]
}

fn for_tray() -> Vec<Hint> {
    vec![
        hint(General::Open, "open"),
        hint(TrayAction::Count, "count as complaint"),
        hint(CaseLink::MoveToCase, "put in case"),
        hint(TriageAction::Archive, "archive"),
        hint(General::Back, "back"),
        hint(TriageAction::Undo, "undo"),
        hint(TriageAction::Mark, "mark"),
        hint(TrayAction::PdfText, "PDF text"),
    ]
}

fn for_rows(browse: &Browse) -> Vec<Hint> {
    vec![
        hint(General::Open, "open"),
        hint(ListAction::Filter, "filter"),
        hint(Finding::Group, "group"),
        hint(TriageAction::Archive, "archive"),
        hint(TriageAction::Undo, "undo"),
        hint(QueueEntrance::Cases, "cases"),
        hint(HandOver::Compose, "compose"),
        hint(Finding::Folder, "folder"),
        hint(TriageAction::Mark, "mark"),
        hint(TriageAction::Flag, "flag"),
        hint(TriageAction::Note, "note"),
        hint(Finding::Overview, "overview"),
        hint(outbox::Entrance::Outbox, "outbox"),
        if browse.earlier.is_empty() {
            hint(General::Close, "quit")
        } else {
            hint(General::Back, "back")
        },
    ]
}
