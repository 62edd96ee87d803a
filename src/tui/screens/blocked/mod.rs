//! The do-not-report list: those who have asked for no more reports.

use ratatui::layout::Rect;

use crate::{
    desk::Desk,
    present::{document::Tone, local_time},
    tui::{
        framework::{
            action::{ActionSet, Command, Group, actions},
            app_state::AppState,
            effect::Lane,
            general::{General, Motion},
            registration::{GlobalActions, Reach, Registration},
            screen::{Context, Hint, Screen, Then, Title, hint},
        },
        widgets::{
            canvas::{Canvas, row},
            simple_table::{Row, SimpleTable},
        },
    },
    workflow::{drafts::do_not_report, status_message::StatusMessage},
};

actions! {
    pub enum Entrance: "Triage", List {
        DoNotReport "do-not-report" "B" "Edit the do-not-report list";
    }
}

actions! {
    pub enum BlockedAction: "In the do-not-report list", Own {
        Block "block" "a" "Add an address or a domain";
        Unblock "unblock" "d" "Remove the entry";
    }
}

pub fn registration() -> Registration {
    let open = GlobalActions {
        actions: vec![Entrance::DoNotReport.into()],
        reach: Reach::List,
        perform: |_, context| context.push(Blocked { cursor: 0 }),
    };
    let add = GlobalActions {
        actions: vec![BlockedAction::Block.into()],
        reach: Reach::Anywhere,
        perform: block,
    };
    Registration {
        groups: vec![Entrance::group(), BlockedAction::group()],
        global: vec![open, add],
    }
}

pub struct Blocked {
    cursor: usize,
}

fn block(command: &Command, context: &mut Context) {
    if command.argument.is_empty() {
        return context.prompt(BlockedAction::Block, "Never report to (address or domain)");
    }
    store(do_not_report::block, command.argument.clone(), context);
}

fn store(change: fn(&Desk, &str) -> StatusMessage, recipient: String, context: &mut Context) {
    context.start(
        Lane::Desk,
        move |services| change(&services.desk, &recipient),
        Then::say(),
    );
}

impl Screen for Blocked {
    fn key_groups(&self) -> Vec<&'static Group> {
        vec![BlockedAction::group(), General::group()]
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        Title::plain("Do-not-report list")
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        vec![
            hint(BlockedAction::Block, "add"),
            hint(BlockedAction::Unblock, "remove"),
            hint(General::Back, "back"),
            hint(General::Help, "help"),
        ]
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        let mut rows = Vec::new();
        for entry in app.decisions.blocked() {
            let cells = [
                entry.recipient,
                entry.analyst,
                local_time(entry.at, &app.now),
            ];
            rows.push(Row {
                tone: Tone::Plain,
                cells,
            });
        }
        let heading = ["Address or domain", "Added by", "When"];
        SimpleTable {
            heading,
            first_width: 38,
            rows: &rows,
            cursor: self.cursor,
        }
        .draw(body, canvas);
        if rows.is_empty() {
            let key = app.keymap.hint(BlockedAction::Block);
            let words = format!(
                "  Nobody has asked for no more reports. {key} adds an address or a domain."
            );
            canvas.put(row(body, 2), &words, app.theme.dim);
        }
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        match command.action.of() {
            Some(BlockedAction::Block) => block(command, context),
            Some(BlockedAction::Unblock) if command.argument.is_empty() => {
                let entries = context.app.decisions.blocked();
                if let Some(selected) = entries.get(self.cursor).or(entries.last()) {
                    store(do_not_report::unblock, selected.recipient.clone(), context);
                }
            }
            Some(BlockedAction::Unblock) => {
                store(do_not_report::unblock, command.argument.clone(), context)
            }
            None => {}
        }
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        let length = context.app.decisions.blocked().len();
        self.cursor = motion.applied_to(self.cursor, length, context.app.body().height);
    }
}
