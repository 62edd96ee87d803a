//! What a screen is, and what it can ask the console for. Nothing in a screen waits on disk or network.

use std::{any::Any, fmt::Display};

use crossterm::event::MouseEvent;
use ratatui::layout::Rect;

use super::{
    action::{Action, Command, Group},
    app_state::{AppState, News},
    effect::{Effect, Lane, Services, WorkResult},
    general::Motion,
    key::Key,
};
use crate::{
    desk::cases::CaseId,
    tui::widgets::{
        canvas::Canvas,
        menu::{Choice, Menu},
    },
    workflow::status_message::StatusMessage,
};

/// The left of the title bar.
#[derive(Default)]
pub struct Title {
    /// In bold, as a folder's name is.
    pub name: String,
    pub detail: String,
    /// These follow the detail, as far as they fit whole.
    pub extras: Vec<String>,
}

impl Title {
    pub fn plain(detail: impl Into<String>) -> Option<Self> {
        Some(Self {
            detail: detail.into(),
            ..Self::default()
        })
    }
}

/// A key to show on the bottom line.
pub struct Hint {
    pub action: Action,
    pub label: &'static str,
}

pub fn hint(action: impl Into<Action>, label: &'static str) -> Hint {
    Hint {
        action: action.into(),
        label,
    }
}

/// The first six methods are what every screen must say. The others have what most screens want.
pub trait Screen: Any {
    /// The groups whose keys are active, the one that wins a clash first.
    fn key_groups(&self) -> Vec<&'static Group>;

    /// `None` keeps the title of the screen below.
    fn title(&self, app: &AppState) -> Option<Title>;

    /// The most useful first. Those that do not fit are left out, but never the last.
    fn hints(&self, app: &AppState) -> Vec<Hint>;

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas);

    /// Performs an action of one of its own groups.
    fn perform(&mut self, command: &Command, context: &mut Context);

    fn move_by(&mut self, motion: Motion, context: &mut Context);

    /// Enter.
    fn open(&mut self, _context: &mut Context) {}

    /// The command is `back` or `close`.
    fn go_back(&mut self, _command: &Command, context: &mut Context) {
        context.close();
    }

    /// A screen that holds unsaved work says no, and quits by itself once that is safe.
    fn may_quit(&mut self, _command: &Command, _context: &mut Context) -> bool {
        true
    }

    /// The groups whose actions can be run by name.
    fn named_groups(&self) -> Vec<&'static Group> {
        self.key_groups()
    }

    /// Whether an action of its groups applies here. A screen may borrow a group for a few of its actions.
    fn offers(&self, _action: Action) -> bool {
        true
    }

    /// Whether the screens that open from the list open from here too, and the list's status is left out.
    fn stands_in_for_the_list(&self) -> bool {
        false
    }

    /// Whether the result of slow work may open over it by itself.
    fn may_be_interrupted(&self) -> bool {
        self.stands_in_for_the_list()
    }

    /// Whether plain characters are typed here, so that a hint must name a key that is not one.
    fn takes_text(&self) -> bool {
        false
    }

    /// Takes a key as typing, and says whether it did. `bound` is the action that the key has otherwise.
    fn type_key(&mut self, _key: Key, _bound: Option<Action>, _context: &mut Context) -> bool {
        false
    }

    /// Says whether it took the text.
    fn paste(&mut self, _text: &str, _context: &mut Context) -> bool {
        false
    }

    /// A click or a turn of the wheel, before the console moves by the wheel's rows.
    fn point_at(&mut self, _mouse: MouseEvent, _context: &mut Context) {}

    /// Draws a line that is being typed in the place of the hints, and says whether there is one.
    fn draw_own_prompt(&self, _app: &AppState, _canvas: &mut Canvas) -> bool {
        false
    }

    /// The arguments that an action can take, for its menu and for completion after `:`.
    fn choices(&self, _action: Action, _app: &AppState) -> Vec<Choice> {
        Vec::new()
    }

    /// A key waits until the screen shows what the operator expects it to act on.
    fn is_ready_for(&self, _action: Action) -> bool {
        true
    }

    /// Whether the screen waits for something slow that Esc calls off.
    fn is_in_long_wait(&self) -> bool {
        false
    }

    /// A prompt or a menu opens. Its answer is to apply to what is selected now, whatever changes meanwhile.
    fn pin_selection(&mut self, _app: &AppState) {}

    /// The case that colleagues are to see this analyst at.
    fn open_case(&self) -> Option<CaseId> {
        None
    }

    fn hear(&mut self, _news: &News, _context: &mut Context) {}

    /// Runs after every event, for what must follow the cursor.
    fn settle(&mut self, _context: &mut Context) {}

    /// Words for the right of the title bar, also while other screens cover this one.
    fn status(&self, _app: &AppState) -> Vec<String> {
        Vec::new()
    }
}

/// Takes the result of some work, on the input thread. It gets the screen that asked, unless that has closed.
pub type Continuation = Box<dyn FnOnce(Option<&mut dyn Screen>, WorkResult, &mut Context)>;

pub enum WorkKind {
    Run {
        lane: Lane,
        run: Box<dyn FnOnce(&Services) -> WorkResult + Send>,
    },
    Edit {
        text: String,
    },
}

/// One thing that a screen has asked for. The console does them in order once the screen has returned.
pub enum Step {
    Push(Box<dyn Screen>),
    /// Opens the screen once the operator is in the middle of nothing.
    PushWhenIdle(Box<dyn Screen>),
    Close,
    /// Closes so many screens, from the top.
    CloseTop(usize),
    CloseThoseAbove,
    /// Takes the screen off the stack, but keeps it as it is.
    StandAside,
    /// Opens the screen that last stood aside.
    BringBack,
    PassDown(Command),
    /// Performs an action as if the operator had asked for it.
    Perform(Command),
    /// Asks for an argument, starting from `text`. The action gets `prefix` in front of what was typed.
    Prompt {
        action: Action,
        label: String,
        text: String,
        prefix: String,
    },
    /// Opens a prompt whose answer is thrown away, and says why.
    DiscardText {
        problem: String,
    },
    Menu(Menu<Action>),
    /// Gives the open menu for this action new choices.
    RefillMenu {
        action: Action,
        choices: Vec<Choice>,
    },
    Say(StatusMessage),
    DropTypedKeys,
    Tell(News),
    Effect(Effect),
    Work {
        kind: WorkKind,
        holds_input: bool,
        then: Continuation,
    },
}

pub struct Context<'a> {
    pub app: &'a AppState,
    pub steps: Vec<Step>,
}

impl Context<'_> {
    pub fn step(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn push(&mut self, screen: impl Screen) {
        self.step(Step::Push(Box::new(screen)));
    }

    pub fn close(&mut self) {
        self.step(Step::Close);
    }

    pub fn effect(&mut self, effect: Effect) {
        self.step(Step::Effect(effect));
    }

    pub fn say(&mut self, text: impl Display) {
        self.step(Step::Say(StatusMessage::plain(text)));
    }

    /// Says what went wrong, and drops the keys that were typed on the assumption that it would not.
    pub fn fail(&mut self, problem: impl Display) {
        self.step(Step::Say(StatusMessage::error(problem)));
        self.step(Step::DropTypedKeys);
    }

    /// Asks for an action's argument. The action comes back to the screen with the answer.
    pub fn prompt(&mut self, action: impl Into<Action>, label: &str) {
        self.step(Step::Prompt {
            action: action.into(),
            label: label.into(),
            text: String::new(),
            prefix: String::new(),
        });
    }

    /// Fails a key after which the analyst goes on to type. A prompt takes that text, so that it does not run as keys.
    pub fn fail_before_text(&mut self, command: &Command, problem: &str) {
        if command.is_answer || !command.argument.is_empty() {
            return self.fail(problem);
        }
        self.step(Step::DiscardText {
            problem: problem.into(),
        });
    }

    pub fn menu(
        &mut self,
        action: impl Into<Action>,
        title: impl Into<String>,
        choices: Vec<Choice>,
    ) {
        self.step(Step::Menu(Menu::new(action.into(), title.into(), choices)));
    }

    pub fn key_for(&self, action: impl Into<Action>) -> String {
        self.app.keymap.hint(action)
    }

    /// Has `run` done on another thread, and gives its result to `then`. Keys go on working meanwhile.
    pub fn start<T: Send + 'static>(
        &mut self,
        lane: Lane,
        run: impl FnOnce(&Services) -> T + Send + 'static,
        then: Then<T>,
    ) {
        self.step(Step::Work {
            kind: run_kind(lane, run),
            holds_input: false,
            then: then.continuation,
        });
    }

    /// The same, but keys wait for the result, so that one typed ahead acts on the screen that it opens. An error is
    /// shown, and drops those keys.
    pub fn wait_for<T: Send + 'static>(
        &mut self,
        lane: Lane,
        run: impl FnOnce(&Services) -> anyhow::Result<T> + Send + 'static,
        then: Then<T>,
    ) {
        self.step(Step::Work {
            kind: run_kind(lane, run),
            holds_input: true,
            then: then.on_success(),
        });
    }

    /// Has the operator edit `text` in their own editor.
    pub fn edit(&mut self, text: String, then: Then<String>) {
        self.step(Step::Work {
            kind: WorkKind::Edit { text },
            holds_input: true,
            then: then.on_success(),
        });
    }
}

fn run_kind<T: Send + 'static>(
    lane: Lane,
    run: impl FnOnce(&Services) -> T + Send + 'static,
) -> WorkKind {
    WorkKind::Run {
        lane,
        run: Box::new(|services| Box::new(run(services))),
    }
}

/// What to do with a result of type `T`.
pub struct Then<T> {
    continuation: Continuation,
    result_type: std::marker::PhantomData<T>,
}

impl Then<StatusMessage> {
    /// Shows the result, whether or not the screen that asked is still open.
    pub fn say() -> Self {
        Self::always(|status_message, context| context.step(Step::Say(status_message)))
    }
}

impl<T: Send + 'static> Then<T> {
    /// Runs whether or not the screen that asked is still open.
    pub fn always(take: impl FnOnce(T, &mut Context) + 'static) -> Self {
        Self::new(move |_, result, context| take(result, context))
    }

    /// Runs on the screen that asked, unless that has closed.
    pub fn on<S: Screen>(take: impl FnOnce(&mut S, T, &mut Context) + 'static) -> Self {
        Self::new(move |screen, result, context| {
            if let Some(screen) = screen.and_then(|screen| (screen as &mut dyn Any).downcast_mut())
            {
                take(screen, result, context);
            }
        })
    }

    fn new(take: impl FnOnce(Option<&mut dyn Screen>, T, &mut Context) + 'static) -> Self {
        let continuation: Continuation = Box::new(move |screen, result, context| {
            if let Ok(result) = result.downcast() {
                take(screen, *result, context);
            }
        });
        Self {
            continuation,
            result_type: std::marker::PhantomData,
        }
    }

    /// The continuation for work that may fail.
    fn on_success(self) -> Continuation {
        let unwrap =
            Then::<anyhow::Result<T>>::new(move |screen, outcome, context| match outcome {
                Ok(result) => (self.continuation)(screen, Box::new(result), context),
                Err(error) => context.fail(error),
            });
        unwrap.continuation
    }
}
