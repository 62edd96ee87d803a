//! A menu of the arguments that an action can take. The same choices complete it after `:`.

use std::collections::BTreeSet;

use crossterm::event::KeyCode;

use super::{
    Awaited, State,
    event::{Effect, Errand},
    prompt::Purpose,
};
use crate::{
    index::{groups, order::ListColumn},
    present,
    text::thousands,
    tui::{actions::Action, keys::Key, theme},
};

#[derive(Clone, Debug)]
pub struct Choice {
    /// Empty to have the operator type one.
    pub argument: String,
    pub label: String,
    pub detail: String,
}

impl Choice {
    pub fn new(argument: impl Into<String>, detail: impl Into<String>) -> Self {
        let argument = argument.into();
        Self {
            label: argument.clone(),
            argument,
            detail: detail.into(),
        }
    }
}

#[derive(Debug)]
pub struct Picker {
    pub title: String,
    pub action: Action,
    /// Those that have `typed` in their label.
    pub choices: Vec<Choice>,
    pub typed: String,
    pub cursor: usize,
    all: Vec<Choice>,
}

impl Picker {
    pub fn new(title: impl Into<String>, action: Action, all: Vec<Choice>) -> Self {
        let mut picker = Self {
            title: title.into(),
            action,
            choices: Vec::new(),
            typed: String::new(),
            cursor: 0,
            all,
        };
        picker.narrow();
        picker
    }

    /// A folder's name may start with any character, so where one is to be typed no character is a shortcut.
    pub fn has_shortcuts(&self) -> bool {
        self.typed.is_empty() && self.action != Action::Move
    }

    fn narrow(&mut self) {
        let typed = self.typed.to_lowercase();
        self.choices = self
            .all
            .iter()
            .filter(|choice| choice.label.to_lowercase().contains(&typed))
            .cloned()
            .collect();
        self.choices
            .sort_by_key(|choice| !choice.label.to_lowercase().starts_with(&typed));
        if self.action == Action::Move
            && !self.all.is_empty()
            && self
                .all
                .iter()
                .all(|choice| choice.label.to_lowercase() != typed)
        {
            let label = if typed.is_empty() {
                "A new folder…".into()
            } else {
                format!("A new folder: {}", self.typed)
            };
            self.choices.push(Choice {
                label,
                ..Choice::new(&self.typed, "")
            });
        }
    }
}

impl State {
    /// `None` for an action that takes no argument, or free text.
    pub(super) fn choices(&mut self, action: Action) -> Option<Vec<Choice>> {
        let columns = |detail: &dyn Fn(ListColumn) -> &'static str| {
            ListColumn::NAMED
                .iter()
                .map(|(name, column)| Choice::new(*name, detail(*column)))
                .collect()
        };
        Some(match action {
            Action::Group => groups::Key::NAMED
                .iter()
                .map(|(name, _)| Choice::new(*name, ""))
                .collect(),
            Action::Sort => columns(&|column| {
                if column == self.sort.column {
                    "now; again to reverse"
                } else {
                    ""
                }
            }),
            Action::Columns => columns(&|column| {
                if self.visible_columns().contains(&column) {
                    "shown"
                } else {
                    ""
                }
            }),
            Action::Theme => theme::BUILT_IN
                .iter()
                .map(|(name, _)| Choice::new(*name, ""))
                .collect(),
            Action::Named => self
                .config
                .queries
                .iter()
                .map(|(name, query)| Choice::new(name, query))
                .collect(),
            Action::Run => self
                .config
                .actions
                .iter()
                .map(|(name, own)| {
                    Choice::new(name.get_ref(), own.description.clone().unwrap_or_default())
                })
                .collect(),
            Action::Copy => self
                .copyable()
                .into_iter()
                .map(|(name, value)| Choice::new(name, value))
                .collect(),
            Action::Untag => {
                let tags: BTreeSet<_> =
                    self.labels.values().flat_map(|label| &label.tags).collect();
                tags.into_iter().map(|tag| Choice::new(tag, "")).collect()
            }
            Action::Folder | Action::Move => {
                let counts = |(all, unread)| {
                    format!(
                        "{:>9}  {}",
                        thousands(all),
                        if unread > 0 {
                            format!("{} unread", thousands(unread))
                        } else {
                            String::new()
                        }
                    )
                };
                self.folders
                    .iter()
                    .map(|(name, count)| Choice::new(name, count.map(counts).unwrap_or_default()))
                    .collect()
            }
            Action::SaveAttachment => {
                let panes = self.reader_mut()?.panes.clone();
                let attachments = panes
                    .iter()
                    .flat_map(|panes| &panes.content.attachments)
                    .zip(1..);
                attachments
                    .map(|(one, number)| Choice {
                        label: one.safe_name(),
                        ..Choice::new(format!("{number}"), present::size(one.data.len()))
                    })
                    .collect()
            }
            _ => return None,
        })
    }

    /// Says whether the action is one with choices.
    pub(super) fn open_picker(&mut self, action: Action) -> bool {
        let Some(mut choices) = self.choices(action) else {
            return false;
        };
        let (title, absence) = match action {
            Action::Group => ("Group by", ""),
            Action::Sort => ("Sort by", ""),
            Action::Columns => ("Show or hide", ""),
            Action::Theme => ("Theme", ""),
            Action::Named => (
                "Named queries",
                "There are no named queries; add them under [queries] in the config",
            ),
            Action::Run => (
                "Run",
                "There are no actions of your own; add them under [actions] in the config",
            ),
            Action::Copy => ("Copy", "No message is selected"),
            Action::Untag => ("Remove the tag", "There are no tags"),
            Action::SaveAttachment => ("Save in the current directory", "There are no attachments"),
            Action::Move => ("Move to", ""),
            _ => ("Folders", ""),
        };
        if let Some(folder) = self
            .folder
            .clone()
            .filter(|_| matches!(action, Action::Folder | Action::Move))
        {
            choices.clear();
            self.await_screen(Effect::Errand(Errand::ListFolders(folder)));
        } else if choices.is_empty() {
            self.say(absence);
            return true;
        }
        self.picker = Some(Picker::new(title, action, choices));
        true
    }

    pub(super) fn take_folders(&mut self, folders: Vec<(String, Option<(usize, usize)>)>) {
        self.folders = folders;
        if let Some(mut picker) = self
            .picker
            .take_if(|picker| matches!(picker.action, Action::Folder | Action::Move))
        {
            picker.all = self.choices(picker.action).unwrap_or_default();
            picker.narrow();
            self.picker = Some(picker);
            self.arrived(Awaited::Screen);
        }
    }

    /// A digit picks at once. Other characters narrow the choices; once one has, keys such as `j` are characters too.
    pub(super) fn picker_key(&mut self, key: Key, action: Option<Action>) {
        let Some(picker) = &mut self.picker else {
            return;
        };
        let (is_typing, cursor) = (!picker.has_shortcuts(), picker.cursor);
        let numbered = key
            .character()
            .and_then(|c| c.to_digit(10)?.checked_sub(1))
            .map(|index| index as usize);
        match (key.character(), action) {
            _ if !is_typing && numbered.is_some_and(|index| index < picker.choices.len()) => {
                return self.pick(numbered.unwrap_or(cursor));
            }
            (Some(c), _)
                if is_typing
                    || action.is_none()
                    || (picker.action == Action::Folder
                        && !matches!(action, Some(Action::Down | Action::Up))) =>
            {
                picker.typed.push(c)
            }
            _ if key.code == KeyCode::Backspace => _ = picker.typed.pop(),
            (_, Some(Action::Open)) => return self.pick(cursor),
            (_, Some(Action::Back | Action::Close)) => return self.picker = None,
            (_, Some(Action::Help | Action::Command) | None) => return,
            (_, Some(action)) => return self.perform(action, ""),
        }
        picker.cursor = 0;
        picker.narrow();
    }

    fn pick(&mut self, index: usize) {
        let Some(Picker {
            action, choices, ..
        }) = self.picker.take()
        else {
            return;
        };
        match choices.get(index).map(|choice| choice.argument.as_str()) {
            Some("") if action == Action::Move => {
                self.open_prompt(Purpose::Argument(action, "Move to the new folder"), "")
            }
            Some("") | None => {}
            Some(argument) => self.perform(action, argument),
        }
    }
}
