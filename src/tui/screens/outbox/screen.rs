//! The outbox's state and actions.

use ratatui::layout::Rect;

use super::draw;
use crate::{
    tui::{
        framework::{
            action::{ActionSet, Command, Group, actions},
            app_state::AppState,
            effect::{Lane, Services},
            general::{General, Motion},
            registration::{GlobalActions, Reach, Registration},
            screen::{Context, Hint, Screen, Then, Title, hint},
        },
        screens::{form, review},
        widgets::{canvas::Canvas, menu::Choice},
    },
    workflow::drafts::{
        drafting::{self, Start},
        pending::{Pending, Stage},
    },
};

actions! {
    pub enum Entrance: "Triage", List {
        Outbox "outbox" "o" "Show the outbox and the drafts";
    }
}

actions! {
    pub enum OutboxAction: "In the outbox", Own {
        Edit "edit" "e" "Take the entry back as a draft, and edit it";
        Discard "discard" "d" "Discard the entry or draft";
    }
}

pub fn registration() -> Registration {
    let entrance = GlobalActions {
        actions: vec![Entrance::Outbox.into()],
        reach: Reach::List,
        perform: open,
    };
    Registration {
        groups: vec![Entrance::group(), OutboxAction::group()],
        global: vec![entrance],
    }
}

fn open(_: &Command, context: &mut Context) {
    context.push(Outbox { cursor: 0 });
    // All work on the drafts ends with a new listing, so waiting for none at all shows what is on disk now.
    context.wait_for(Lane::Drafts, |_| Ok(()), Then::always(|(), _| {}));
}

struct Outbox {
    cursor: usize,
}

impl Outbox {
    /// An entry that cannot be read is left alone.
    fn selected(&self, app: &AppState) -> Option<Pending> {
        let selected = app.pending.get(self.cursor).or(app.pending.last())?;
        (selected.stage != Stage::Unreadable).then(|| selected.clone())
    }
}

fn edit_entry(id: String, context: &mut Context) {
    form::open(Start::TakeBack { id }, context);
}

fn ask_before_discarding(entry: &Pending, context: &mut Context) {
    let choices = vec![
        Choice::labelled("Keep it", "", ""),
        Choice::labelled("Discard it", &entry.id, "this cannot be undone"),
    ];
    context.menu(
        OutboxAction::Discard,
        format!("Discard {}?", entry.subject),
        choices,
    );
}

impl Screen for Outbox {
    fn key_groups(&self) -> Vec<&'static Group> {
        vec![OutboxAction::group(), General::group()]
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        Title::plain("Outbox and drafts")
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        vec![
            hint(General::Open, "resume or review"),
            hint(OutboxAction::Edit, "edit"),
            hint(OutboxAction::Discard, "discard"),
            hint(General::Back, "back"),
            hint(General::Help, "help"),
        ]
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        draw::draw(app, self.cursor, body, canvas);
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        let Some(action) = command.action.of::<OutboxAction>() else {
            return;
        };
        if action == OutboxAction::Discard && !command.argument.is_empty() {
            let id = command.argument.clone();
            let discard =
                move |services: &Services| drafting::discard(&services.config, &services.desk, &id);
            return context.wait_for(Lane::Drafts, discard, Then::always(|(), _| {}));
        }
        let Some(entry) = self.selected(context.app) else {
            return;
        };
        match action {
            OutboxAction::Discard => ask_before_discarding(&entry, context),
            OutboxAction::Edit if entry.stage == Stage::Draft => {
                form::open(Start::Resume { id: entry.id }, context)
            }
            OutboxAction::Edit => edit_entry(entry.id, context),
        }
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        let app = context.app;
        self.cursor = motion.applied_to(self.cursor, app.pending.len(), app.body().height / 2);
    }

    fn open(&mut self, context: &mut Context) {
        match self.selected(context.app) {
            Some(entry) if entry.stage == Stage::Draft => {
                form::open(Start::Resume { id: entry.id }, context)
            }
            Some(entry) => review::open_queued(entry.id, edit_entry, context),
            None => {}
        }
    }
}
