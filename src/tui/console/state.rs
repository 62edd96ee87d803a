//! What the console holds.

use std::collections::{HashMap, VecDeque};

use crate::{
    desk::cases::CaseId,
    tui::{
        framework::{
            action::{Action, Command, Group},
            app_state::AppState,
            effect::{Effect, Input, WorkId},
            registration::{GlobalActions, Reach},
            screen::{Continuation, Screen},
        },
        screens,
        widgets::{menu::Menu, prompt::Prompt},
    },
    workflow::{background::fetching::Health, status_message::StatusMessage},
};

/// Tells a screen from one that has since taken its place in the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ScreenId(u64);

pub(super) struct OpenScreen {
    pub id: ScreenId,
    pub screen: Box<dyn Screen>,
}

pub(super) struct StartedWork {
    pub asked_by: ScreenId,
    pub then: Continuation,
}

/// What the line at the bottom asks for.
pub(super) enum Asked {
    Command,
    Argument {
        action: Action,
        prefix: String,
    },
    /// The text is thrown away, even if the problem has passed meanwhile.
    Nothing {
        problem: String,
    },
}

pub(super) enum Question {
    Prompt { prompt: Prompt, asked: Asked },
    Menu(Menu<Action>),
}

pub struct Console {
    pub app: AppState,
    pub status_message: Option<StatusMessage>,
    pub is_demo: bool,
    /// The list is at the bottom, and never closes.
    pub(super) home: OpenScreen,
    pub(super) covering: Vec<OpenScreen>,
    /// The screens that have stood aside, the latest last. Results of their work still reach them.
    pub(super) aside: Vec<OpenScreen>,
    /// Screens that came while the operator was in the middle of something.
    pub(super) late_screens: Vec<Box<dyn Screen>>,
    pub(super) question: Option<Question>,
    pub(super) progress: Option<String>,
    pub(super) fetching: Option<Health>,
    pub(super) global_actions: Vec<GlobalActions>,
    pub(super) started_work: HashMap<WorkId, StartedWork>,
    /// The work that input waits for.
    pub(super) awaited: Option<WorkId>,
    /// Commands that screens have asked for. They go before any key.
    pub(super) requested: VecDeque<Command>,
    pub(super) typed_ahead: VecDeque<Input>,
    pub(super) effects: Vec<Effect>,
    last_id: u64,
}

impl Console {
    pub fn new(app: AppState, home: impl Screen) -> Self {
        Self {
            app,
            status_message: None,
            is_demo: false,
            fetching: None,
            home: OpenScreen {
                id: ScreenId(0),
                screen: Box::new(home),
            },
            covering: Vec::new(),
            aside: Vec::new(),
            late_screens: Vec::new(),
            question: None,
            progress: None,
            global_actions: screens::all()
                .into_iter()
                .flat_map(|screen| screen.global)
                .collect(),
            started_work: HashMap::new(),
            awaited: None,
            requested: VecDeque::new(),
            typed_ahead: VecDeque::new(),
            effects: Vec::new(),
            last_id: 0,
        }
    }

    pub(super) fn top(&self) -> &OpenScreen {
        self.covering.last().unwrap_or(&self.home)
    }

    /// From the bottom up.
    pub(super) fn stack(&self) -> impl DoubleEndedIterator<Item = &OpenScreen> {
        std::iter::once(&self.home).chain(&self.covering)
    }

    /// The case that the analyst is at. A queue that has stood aside or is covered still has it selected.
    pub fn open_case(&self) -> Option<CaseId> {
        let mut screens = self.stack().rev().chain(self.aside.iter().rev());
        screens.find_map(|open| open.screen.open_case())
    }

    pub(super) fn push(&mut self, screen: Box<dyn Screen>) {
        self.last_id += 1;
        self.covering.push(OpenScreen {
            id: ScreenId(self.last_id),
            screen,
        });
    }

    pub(super) fn next_work_id(&mut self) -> WorkId {
        self.last_id += 1;
        WorkId(self.last_id)
    }

    fn is_on_a_list(&self) -> bool {
        self.covering.is_empty() || self.top().screen.stands_in_for_the_list()
    }

    /// The groups whose keys are active now.
    pub(super) fn key_groups(&self) -> Vec<&'static Group> {
        let mut groups = self.top().screen.key_groups();
        if self.is_on_a_list() {
            let on_list = self
                .global_actions
                .iter()
                .filter(|global| global.reach == Reach::List);
            groups.extend(
                on_list
                    .flat_map(|global| &global.actions)
                    .map(|action| action.group),
            );
        }
        groups
    }

    /// How to perform an action whose own screen is not on top, if it can be performed here.
    pub(super) fn global_action(&self, action: Action) -> Option<&GlobalActions> {
        let reaches_here =
            |global: &&GlobalActions| global.reach == Reach::Anywhere || self.is_on_a_list();
        self.global_actions
            .iter()
            .filter(reaches_here)
            .find(|global| global.actions.contains(&action))
    }

    pub(super) fn allows(&self, action: Action) -> bool {
        let screen = &self.top().screen;
        (screen.named_groups().contains(&action.group) && screen.offers(action))
            || self.global_action(action).is_some()
    }

    /// The screens from the bottom up, for tests.
    #[cfg(test)]
    pub fn screens(&self) -> Vec<&dyn std::any::Any> {
        self.stack()
            .map(|open| open.screen.as_ref() as &dyn std::any::Any)
            .collect()
    }

    #[cfg(test)]
    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }
}
