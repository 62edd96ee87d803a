//! The line at the bottom: the filter, `:` commands, and the argument of an action.

use crossterm::event::KeyCode;

use super::{
    State,
    event::{Chore, Effect, Errand},
    line::Line,
};
use crate::{
    index::query,
    tui::{
        actions::{ACTIONS, Action},
        keys::Key,
    },
};

#[derive(Debug)]
pub enum Purpose {
    /// With the query to go back to on Esc.
    Filter(String),
    Command,
    Argument(Action, &'static str),
}

#[derive(Debug)]
pub struct Prompt {
    pub purpose: Purpose,
    pub line: Line,
    /// What is wrong with the query as it stands.
    pub error: Option<query::Error>,
    /// Whole lines that the typed one could become.
    pub completions: Vec<String>,
    /// How far Tab has gone through the completions, or Up through the history.
    pub step: Option<usize>,
}

impl State {
    pub(super) fn open_prompt(&mut self, purpose: Purpose, text: &str) {
        if let Some(folder) = self
            .folder
            .clone()
            .filter(|_| matches!(purpose, Purpose::Command) && self.folders.is_empty())
        {
            self.effects
                .push(Effect::Errand(Errand::ListFolders(folder)));
        }
        self.prompt = Some(Prompt {
            purpose,
            line: Line::new(text),
            error: None,
            completions: Vec::new(),
            step: None,
        });
        self.edit_prompt(|_| {});
    }

    pub(super) fn open_filter(&mut self) {
        let query = self.listing.query.clone();
        self.reader.unfocus();
        self.open_prompt(
            Purpose::Filter(query.clone()),
            &if query.is_empty() { query } else { query + " " },
        );
    }

    pub(super) fn edit_prompt(&mut self, edit: impl FnOnce(&mut Line)) {
        let Some(mut prompt) = self.prompt.take() else {
            return;
        };
        edit(&mut prompt.line);
        prompt.step = None;
        prompt.completions = self.completions(&prompt);
        self.prompt = Some(prompt);
        self.filter_as_typed();
    }

    /// A query with a mistake leaves the last result on the screen.
    fn filter_as_typed(&mut self) {
        let Some(text) = self
            .prompt
            .as_ref()
            .filter(|prompt| matches!(prompt.purpose, Purpose::Filter(_)))
            .map(|prompt| prompt.line.text.clone())
        else {
            return;
        };
        let error = self.parse_query(&text).err();
        // On its way to `type:`, `typ` is a word that matches nothing, and the list would flash empty.
        let last = text
            .rsplit([' ', '(', '-'])
            .next()
            .unwrap_or_default()
            .to_lowercase();
        let may_become_key =
            !last.is_empty() && query::KEYS.iter().any(|(key, _)| key.starts_with(&last));
        if error.is_none() && !may_become_key {
            self.set_query(text.trim());
        }
        self.prompt
            .iter_mut()
            .for_each(|prompt| prompt.error = error.clone());
    }

    fn completions(&mut self, prompt: &Prompt) -> Vec<String> {
        let text = prompt.line.text.as_str();
        let (head, all): (&str, Vec<String>) = match (&prompt.purpose, text.split_once(' ')) {
            (Purpose::Command, None) => (
                "",
                ACTIONS
                    .iter()
                    .filter(|spec| self.allows(spec.action))
                    .map(|spec| spec.name.to_owned())
                    .collect(),
            ),
            (Purpose::Command, Some((name, _))) => {
                let choices = Action::named(name)
                    .ok()
                    .and_then(|action| self.choices(action))
                    .unwrap_or_default();
                (
                    &text[..=name.len()],
                    choices.into_iter().map(|choice| choice.argument).collect(),
                )
            }
            (Purpose::Filter(_), _) => (
                &text[..text.rfind([' ', '(', '-']).map_or(0, |at| at + 1)],
                query::KEYS
                    .iter()
                    .map(|(key, _)| format!("{key}:"))
                    .collect(),
            ),
            (Purpose::Argument(Action::Tag, _), _) => (
                "",
                self.choices(Action::Untag)
                    .unwrap_or_default()
                    .into_iter()
                    .map(|choice| choice.argument)
                    .collect(),
            ),
            _ => return Vec::new(),
        };
        all.into_iter()
            .filter(|word| crate::text::strip_word(word, &text[head.len()..]).is_some())
            .map(|word| format!("{head}{word}"))
            .collect()
    }

    pub(super) fn prompt_key(&mut self, key: Key) {
        let Some(prompt) = &mut self.prompt else {
            return;
        };
        let is_filter = matches!(prompt.purpose, Purpose::Filter(_));
        match key.code {
            KeyCode::Enter => self.submit_prompt(),
            KeyCode::Esc => self.cancel_prompt(),
            KeyCode::Char('c' | 'g') if key.control => self.cancel_prompt(),
            KeyCode::Tab if prompt.completions.len() == 1 => {
                let only = Line::new(&prompt.completions[0]);
                self.edit_prompt(|line| *line = only);
            }
            KeyCode::Tab | KeyCode::BackTab if !prompt.completions.is_empty() => {
                let count = prompt.completions.len();
                let step = prompt.step.map_or(0, |step| {
                    step + if key.code == KeyCode::Tab {
                        1
                    } else {
                        count - 1
                    }
                }) % count;
                (prompt.line, prompt.step) = (Line::new(&prompt.completions[step]), Some(step));
                self.filter_as_typed();
            }
            KeyCode::Up | KeyCode::Down if is_filter && !self.query_history.is_empty() => {
                prompt.step = match key.code {
                    KeyCode::Up => Some(
                        prompt
                            .step
                            .map_or(0, |step| step + 1)
                            .min(self.query_history.len() - 1),
                    ),
                    _ => prompt.step.and_then(|step| step.checked_sub(1)),
                };
                prompt.line = Line::new(
                    prompt
                        .step
                        .and_then(|step| self.query_history.iter().rev().nth(step))
                        .map_or("", String::as_str),
                );
                prompt.completions.clear();
                self.filter_as_typed();
            }
            _ => self.edit_prompt(|line| _ = line.edit(key)),
        }
    }

    fn cancel_prompt(&mut self) {
        if let Some(Prompt {
            purpose: Purpose::Filter(before),
            ..
        }) = self.prompt.take()
        {
            self.set_query(&before);
        }
    }

    fn submit_prompt(&mut self) {
        let Some(prompt) = self.prompt.take_if(|prompt| prompt.error.is_none()) else {
            return;
        };
        let text = prompt.line.text.trim();
        match prompt.purpose {
            _ if text.is_empty() => {}
            Purpose::Filter(_) => {
                self.set_query(text);
                self.query_history.retain(|earlier| earlier != text);
                self.query_history.push(text.to_owned());
                self.effects
                    .push(Effect::Chore(Chore::RememberQuery(text.to_owned())));
            }
            Purpose::Argument(action, _) => self.perform(action, text),
            Purpose::Command => match text.split_once(' ').unwrap_or((text, "")) {
                ("q", _) => self.perform(Action::Quit, ""),
                (name, _) if self.config.actions.contains_key(name) => {
                    self.perform(Action::Run, name)
                }
                (name, argument) => match Action::named(name) {
                    Ok(action) => self.perform(action, argument.trim()),
                    Err(problem) => self.fail(problem),
                },
            },
        }
    }
}
