//! The menus of folders: to open one or all, and to move messages to one.

use hashbrown::HashMap;

use super::actions::{Finding, TriageAction};
use crate::{
    index::{ids::FolderId, view::Scope},
    mailbox::folders::listing_order,
    sorting::Sorting,
    text::{self, thousands},
    tui::{
        framework::{
            action::Action,
            app_state::AppState,
            effect::Lane,
            screen::{Context, Step, Then},
        },
        widgets::menu::{Choice, Menu, Typing},
    },
    workflow::queries::folder_counts::{self, Counts},
};

pub const ALL_FOLDERS: &str = "All folders";

type AllCounts = HashMap<FolderId, Counts>;

/// A real folder of that name wins over "All folders".
pub fn scope_named(name: &str, app: &AppState) -> Result<Scope, String> {
    let table = app.table.read();
    let mut named: Vec<_> = table
        .folders()
        .map(|(id, folder)| (folder.source.name.as_str(), Scope::Folder(id)))
        .collect();
    if let Some((_, scope)) = named.iter().find(|(known, _)| *known == name) {
        return Ok(*scope);
    }
    named.extend([
        (ALL_FOLDERS, Scope::ALL_FOLDERS),
        ("all", Scope::ALL_FOLDERS),
    ]);
    text::choose("folder", name, &named)
}

pub fn ask_which_to_open(context: &mut Context) {
    open_menu(
        Finding::Folder.into(),
        "Folders",
        Typing::Names,
        with_all_folders,
        context,
    );
}

pub fn ask_where_to_move(context: &mut Context) {
    open_menu(
        TriageAction::Move.into(),
        "Move to",
        Typing::NewName("A new folder"),
        each_folder,
        context,
    );
}

pub fn choices_to_open(app: &AppState) -> Vec<Choice> {
    with_all_folders(app, &AllCounts::new())
}

pub fn choices_to_move_to(app: &AppState) -> Vec<Choice> {
    each_folder(app, &AllCounts::new())
}

/// The names show at once, and the counts when they are known.
fn open_menu(
    action: Action,
    title: &str,
    typing: Typing,
    choices: fn(&AppState, &AllCounts) -> Vec<Choice>,
    context: &mut Context,
) {
    let menu = Menu::new(
        action,
        title.into(),
        choices(context.app, &AllCounts::new()),
    );
    context.step(Step::Menu(menu.with_typing(typing)));
    refill_when_counted(action, choices, context);
}

/// A folder that another program has just made may be found only after the menu has opened.
pub fn refill_menu_to_open(context: &mut Context) {
    refill_when_counted(Finding::Folder.into(), with_all_folders, context);
}

fn refill_when_counted(
    action: Action,
    choices: fn(&AppState, &AllCounts) -> Vec<Choice>,
    context: &mut Context,
) {
    let table = context.app.table.clone();
    let refill = move |counts: AllCounts, context: &mut Context| {
        context.step(Step::RefillMenu {
            action,
            choices: choices(context.app, &counts),
        });
    };
    context.start(
        Lane::Own,
        move |_| folder_counts::count(&table),
        Then::always(refill),
    );
}

/// "All folders" comes last, so that each folder has the same number in both menus.
fn with_all_folders(app: &AppState, counts: &AllCounts) -> Vec<Choice> {
    /// With more folders than have a digit, the end of the menu may be out of sight.
    const MOST_BEFORE: usize = 8;
    let mut choices = each_folder(app, counts);
    let all = Choice::new(ALL_FOLDERS, "but Sent, Drafts, Trash and Junk");
    choices.insert(
        if choices.len() > MOST_BEFORE {
            1
        } else {
            choices.len()
        },
        all,
    );
    choices
}

fn each_folder(app: &AppState, counts: &AllCounts) -> Vec<Choice> {
    let table = app.table.read();
    let mut choices = Vec::new();
    for (id, folder) in table.folders() {
        choices.push(Choice::new(
            &folder.source.name,
            counts.get(&id).map(describe).unwrap_or_default(),
        ));
    }
    choices.order_by(|choice| listing_order(&choice.label));
    choices
}

fn describe(counts: &Counts) -> String {
    let unread = if counts.unread > 0 {
        format!("{} unread", thousands(counts.unread))
    } else {
        String::new()
    };
    format!("{:>9}  {unread}", thousands(counts.messages))
}
