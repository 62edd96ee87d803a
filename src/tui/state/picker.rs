//! A menu of the arguments that an action can take. The same choices complete it after `:`.

use std::collections::BTreeSet;

use super::{
    Awaited, State,
    event::{Effect, Errand},
    prompt::Purpose,
};
use crate::{
    index::{groups, order::ListColumn},
    present,
    text::{self, thousands},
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
        Self { label: argument.clone(), argument, detail: detail.into() }
    }
}

#[derive(Debug)]
pub struct Picker {
    pub title: String,
    pub action: Action,
    pub choices: Vec<Choice>,
    pub cursor: usize,
}

impl State {
    /// `None` for an action that takes no argument, or free text.
    pub(super) fn choices(&mut self, action: Action) -> Option<Vec<Choice>> {
        let columns = |detail: &dyn Fn(ListColumn) -> &'static str| {
            ListColumn::NAMED.iter().map(|(name, column)| Choice::new(*name, detail(*column))).collect()
        };
        Some(match action {
            Action::Group => groups::Key::NAMED.iter().map(|(name, _)| Choice::new(*name, "")).collect(),
            Action::Sort => columns(&|column| if column == self.sort.column { "now; again to reverse" } else { "" }),
            Action::Columns => columns(&|column| if self.visible_columns().contains(&column) { "shown" } else { "" }),
            Action::Theme => theme::BUILT_IN.iter().map(|(name, _)| Choice::new(*name, "")).collect(),
            Action::Named => self.config.queries.iter().map(|(name, query)| Choice::new(name, query)).collect(),
            Action::Run => self
                .config
                .actions
                .iter()
                .map(|(name, own)| Choice::new(name.get_ref(), own.description.clone().unwrap_or_default()))
                .collect(),
            Action::Copy => self.copyable().into_iter().map(|(name, value)| Choice::new(name, value)).collect(),
            Action::Untag => {
                let tags: BTreeSet<_> = self.labels.values().flat_map(|label| &label.tags).collect();
                tags.into_iter().map(|tag| Choice::new(tag, "")).collect()
            }
            Action::Folder | Action::Move => {
                let counts = |(all, unread)| {
                    format!(
                        "{:>9}  {}",
                        thousands(all),
                        if unread > 0 { format!("{} unread", thousands(unread)) } else { String::new() }
                    )
                };
                let known =
                    self.folders.iter().map(|(name, count)| Choice::new(name, count.map(counts).unwrap_or_default()));
                known
                    .chain(
                        (action == Action::Move)
                            .then(|| Choice { label: "A new folder…".into(), ..Choice::new("", "") }),
                    )
                    .collect()
            }
            Action::SaveAttachment => {
                let panes = self.reader_mut()?.panes.clone();
                let attachments = panes.iter().flat_map(|panes| &panes.content.attachments).zip(1..);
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
        let Some(choices) = self.choices(action) else { return false };
        let (title, absence) = match action {
            Action::Group => ("Group by", ""),
            Action::Sort => ("Sort by", ""),
            Action::Columns => ("Show or hide", ""),
            Action::Theme => ("Theme", ""),
            Action::Named => ("Named queries", "There are no named queries; add them under [queries] in the config"),
            Action::Run => ("Run", "There are no actions of your own; add them under [actions] in the config"),
            Action::Copy => ("Copy", "No message is selected"),
            Action::Untag => ("Remove the tag", "There are no tags"),
            Action::SaveAttachment => ("Save in the current directory", "There are no attachments"),
            Action::Move => ("Move to", ""),
            _ => ("Folders", ""),
        };
        if let Some(folder) = self.folder.clone().filter(|_| matches!(action, Action::Folder | Action::Move)) {
            self.folders.clear();
            self.await_screen(Effect::Errand(Errand::ListFolders(folder)));
        } else if choices.is_empty() {
            self.say(absence);
            return true;
        }
        self.picker = Some(Picker { title: title.into(), action, choices, cursor: 0 });
        true
    }

    pub(super) fn take_folders(&mut self, folders: Vec<(String, Option<(usize, usize)>)>) {
        self.folders = folders;
        if let Some(mut picker) = self.picker.take_if(|picker| matches!(picker.action, Action::Folder | Action::Move)) {
            picker.choices = self.choices(picker.action).unwrap_or_default();
            self.picker = Some(picker);
            self.arrived(Awaited::Screen);
        }
    }

    /// A digit picks at once, and a letter that is no key goes to the next choice that starts with it.
    pub(super) fn picker_key(&mut self, key: Key, action: Option<Action>) {
        let Some(picker) = &mut self.picker else { return };
        let numbered = key.character().and_then(|c| c.to_digit(10)?.checked_sub(1)).map(|index| index as usize);
        match (action, numbered) {
            (_, Some(index)) if index < picker.choices.len() => self.pick(index),
            (Some(Action::Open), _) => {
                let index = picker.cursor;
                self.pick(index);
            }
            (Some(Action::Back | Action::Close), _) => self.picker = None,
            (Some(Action::Help | Action::Command), _) => {}
            (Some(action), _) => self.perform(action, ""),
            (None, _) => {
                let initial = key.character().map(String::from).unwrap_or_default();
                let mut onward = (picker.cursor + 1..picker.choices.len()).chain(0..picker.cursor);
                picker.cursor = onward
                    .find(|&index| {
                        !initial.is_empty() && text::strip_word(&picker.choices[index].label, &initial).is_some()
                    })
                    .unwrap_or(picker.cursor);
            }
        }
    }

    fn pick(&mut self, index: usize) {
        let Some(Picker { action, choices, .. }) = self.picker.take() else { return };
        match choices.get(index).map(|choice| choice.argument.as_str()) {
            Some("") if action == Action::Move => {
                self.open_prompt(Purpose::Argument(action, "Move to the new folder"), "")
            }
            Some("") | None => {}
            Some(argument) => self.perform(action, argument),
        }
    }
}
