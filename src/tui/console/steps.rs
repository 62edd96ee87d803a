//! Calls into a screen, and does what it asks for.

use super::state::{Asked, Console, Question, ScreenId, StartedWork};
use crate::tui::{
    framework::{
        action::Action,
        app_state::News,
        effect::{Effect, Work, WorkId, WorkResult},
        general::General,
        screen::{Context, Continuation, Screen, Step, WorkKind},
    },
    widgets::{
        prompt::Prompt,
        theme::{self, Theme},
    },
};

impl Console {
    /// Runs `call` with the screen, or with `None` if that has closed, and then takes the steps that it asked for.
    fn call<T>(
        &mut self,
        id: ScreenId,
        call: impl FnOnce(Option<&mut dyn Screen>, &mut Context) -> T,
    ) -> T {
        let mut context = Context {
            app: &self.app,
            steps: Vec::new(),
        };
        let mut stack = std::iter::once(&mut self.home)
            .chain(&mut self.covering)
            .chain(&mut self.aside);
        let outcome = match stack.find(|open| open.id == id) {
            Some(open) => call(Some(open.screen.as_mut()), &mut context),
            None => call(None, &mut context),
        };
        for step in context.steps {
            self.take_step(step, id);
        }
        outcome
    }

    pub(super) fn with_screen<T>(
        &mut self,
        id: ScreenId,
        call: impl FnOnce(&mut dyn Screen, &mut Context) -> T,
    ) -> Option<T> {
        self.call(id, |screen, context| Some(call(screen?, context)))
    }

    pub(super) fn with_top<T: Default>(
        &mut self,
        call: impl FnOnce(&mut dyn Screen, &mut Context) -> T,
    ) -> T {
        self.with_screen(self.top().id, call).unwrap_or_default()
    }

    pub(super) fn with_each_screen(&mut self, call: impl Fn(&mut dyn Screen, &mut Context)) {
        let ids: Vec<_> = self.stack().map(|open| open.id).collect();
        for id in ids {
            self.with_screen(id, &call);
        }
    }

    fn take_step(&mut self, step: Step, from: ScreenId) {
        match step {
            Step::Push(screen) => self.push(screen),
            Step::PushWhenIdle(screen) => self.late_screens.push(screen),
            Step::Close => self.covering.retain(|open| open.id != from),
            Step::CloseTop(count) => self
                .covering
                .truncate(self.covering.len().saturating_sub(count)),
            Step::CloseThoseAbove => {
                let position = self.covering.iter().position(|open| open.id == from);
                self.covering
                    .truncate(position.map_or(0, |position| position + 1));
            }
            Step::StandAside => {
                let leaving = self.covering.extract_if(.., |open| open.id == from);
                self.aside.extend(leaving);
            }
            Step::BringBack => self.covering.extend(self.aside.pop()),
            Step::Perform(command) => self.requested.push_back(command),
            Step::PassDown(command) => {
                let below = self
                    .stack()
                    .take_while(|open| open.id != from)
                    .last()
                    .map(|open| open.id);
                if let Some(below) = below {
                    self.with_screen(below, |screen, context| screen.perform(&command, context));
                }
            }
            Step::Prompt {
                action,
                label,
                text,
                prefix,
            } => {
                let prompt = Prompt::new(format!(" {label}: "), &text);
                self.question = Some(Question::Prompt {
                    prompt,
                    asked: Asked::Argument { action, prefix },
                });
                self.complete_prompt();
            }
            Step::DiscardText { problem } => {
                self.question = Some(Question::Prompt {
                    prompt: Prompt::new(format!(" {problem}, so this goes nowhere: "), ""),
                    asked: Asked::Nothing { problem },
                });
            }
            Step::Menu(menu) => self.question = Some(Question::Menu(menu)),
            Step::RefillMenu { action, choices } => {
                if let Some(Question::Menu(menu)) = &mut self.question
                    && menu.action == action
                {
                    menu.refill(choices);
                }
            }
            Step::Say(status_message) => self.status_message = Some(status_message),
            Step::DropTypedKeys => self.typed_ahead.clear(),
            Step::Tell(news) => self.hear(news),
            Step::Effect(effect) => self.effects.push(effect),
            Step::Work {
                kind,
                holds_input,
                then,
            } => self.start_work(kind, holds_input, then, from),
        }
    }

    fn start_work(
        &mut self,
        kind: WorkKind,
        holds_input: bool,
        then: Continuation,
        asked_by: ScreenId,
    ) {
        let id = self.next_work_id();
        self.started_work.insert(id, StartedWork { asked_by, then });
        if holds_input {
            self.awaited = Some(id);
        }
        self.effects.push(match kind {
            WorkKind::Run { lane, run } => Effect::Work(Work { id, lane, run }),
            WorkKind::Edit { text } => Effect::Edit { id, text },
        });
    }

    pub(super) fn finish_work(&mut self, id: WorkId, result: Option<WorkResult>) {
        self.awaited.take_if(|awaited| *awaited == id);
        if let Some(work) = self.started_work.remove(&id)
            && let Some(result) = result
        {
            self.call(work.asked_by, |screen, context| {
                (work.then)(screen, result, context)
            });
        }
    }

    pub(super) fn hear(&mut self, news: News) {
        match &news {
            News::StatusMessage(status_message) => {
                self.status_message = Some(status_message.clone())
            }
            News::Progress(progress) => self.progress.clone_from(progress),
            News::Decisions(decisions) => self.app.decisions = decisions.clone(),
            News::DeskOutage(outage) => self.app.desk.outage.clone_from(outage),
            News::Fetching(health) => self.fetching = Some(health.clone()),
            News::DeskRead => self.app.desk.is_unread = false,
            News::Viewers(viewers) => self.app.desk.viewers.clone_from(viewers),
            News::Pending(pending) => self.app.pending.clone_from(pending),
            News::Theme(theme) => self.app.theme = Theme::clone(theme),
            News::Answer(_)
            | News::Queue(_)
            | News::CaseOpened(_)
            | News::TrayOpened
            | News::Restored(_)
            | News::Queued(_) => {}
        }
        self.with_each_screen(|screen, context| screen.hear(&news, context));
    }

    /// Offers what the open prompt could become: an action's name, or one of an action's choices.
    pub(super) fn complete_prompt(&mut self) {
        let Some(Question::Prompt { prompt, asked }) = &self.question else {
            return;
        };
        let keymap = &self.app.keymap;
        let mut word_start = 0;
        let words: Vec<_> = match (asked, prompt.text().split_once(' ')) {
            (Asked::Argument { action, .. }, _) => self.arguments_of(*action),
            (Asked::Nothing { .. }, _) => Vec::new(),
            (Asked::Command, Some((name, _))) => {
                word_start = name.len() + 1;
                keymap
                    .action_named(name)
                    .map(|action| self.arguments_of(action))
                    .unwrap_or_default()
            }
            (Asked::Command, None) => {
                let allowed = keymap.actions().filter(|&action| self.allows(action));
                allowed.map(|action| action.spec.name.to_owned()).collect()
            }
        };
        if let Some(Question::Prompt { prompt, .. }) = &mut self.question {
            prompt.complete_from(word_start, words);
        }
    }

    fn arguments_of(&self, action: Action) -> Vec<String> {
        if action == General::Theme.into() {
            return theme::BUILT_IN
                .iter()
                .map(|(name, _)| (*name).to_owned())
                .collect();
        }
        let mut offers = self
            .stack()
            .rev()
            .map(|open| open.screen.choices(action, &self.app));
        let choices = offers
            .find(|choices| !choices.is_empty())
            .unwrap_or_default();
        choices.into_iter().map(|choice| choice.argument).collect()
    }
}
