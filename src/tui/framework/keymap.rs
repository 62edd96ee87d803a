//! Which action each key runs: the defaults, with the config's `[keys]` and `[actions]` on top.

use super::{
    action::{Action, Command, Group, KeySpace},
    key::Key,
};
use crate::{
    config::{self, Config, KeyList},
    text,
};

#[derive(Clone, Debug)]
struct Binding {
    key: Key,
    command: Command,
    is_from_config: bool,
}

#[derive(Clone, Debug)]
pub struct Keymap {
    groups: Vec<&'static Group>,
    bindings: Vec<Binding>,
}

impl Keymap {
    /// `run_own` is the action that runs one of the config's `[actions]`, given its name. A key that the user gives
    /// away leaves its old action.
    pub fn new(
        groups: Vec<&'static Group>,
        run_own: Action,
        config: &Config,
    ) -> Result<Self, config::Error> {
        let mut keymap = Self {
            groups,
            bindings: Vec::new(),
        };
        for action in keymap.actions().collect::<Vec<_>>() {
            for key in action.spec.keys.split_whitespace().filter_map(Key::parse) {
                keymap.bindings.push(Binding {
                    key,
                    command: Command::new(action),
                    is_from_config: false,
                });
            }
        }
        for (name, keys) in &config.keys {
            let in_config = |problem| config.source.error(name.span(), problem);
            let action = keymap.action_named(name.get_ref()).map_err(in_config)?;
            keymap
                .bindings
                .retain(|binding| binding.command.action != action);
            keymap
                .bind(keys, &Command::new(action))
                .map_err(in_config)?;
        }
        for (name, own) in &config.actions {
            let Some(keys) = &own.key else { continue };
            let command = Command {
                argument: name.get_ref().clone(),
                ..Command::new(run_own)
            };
            keymap
                .bind(keys, &command)
                .map_err(|problem| config.source.error(name.span(), problem))?;
        }
        Ok(keymap)
    }

    fn bind(&mut self, keys: &KeyList, command: &Command) -> Result<(), String> {
        let group = command.action.group;
        let competes = |other: &Group| {
            other == group
                || (other.key_space == KeySpace::List && group.key_space == KeySpace::List)
        };
        for name in keys.names() {
            let key = Key::parse(name).ok_or_else(|| {
                format!("`{name}` is not a key; write it like a, ctrl-a, alt-a, enter or f5")
            })?;
            let is_rival =
                |binding: &Binding| binding.key == key && competes(binding.command.action.group);
            if let Some(rival) = self
                .bindings
                .iter()
                .find(|binding| binding.is_from_config && is_rival(binding))
            {
                let Command {
                    action, argument, ..
                } = &rival.command;
                let holder = if argument.is_empty() {
                    action.spec.name
                } else {
                    argument
                };
                return Err(format!("`{name}` is already given to {holder}"));
            }
            self.bindings.retain(|binding| !is_rival(binding));
            self.bindings.push(Binding {
                key,
                command: command.clone(),
                is_from_config: true,
            });
        }
        Ok(())
    }

    pub fn groups(&self) -> &[&'static Group] {
        &self.groups
    }

    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.groups.iter().flat_map(|group| group.actions())
    }

    /// The error suggests the nearest name.
    pub fn action_named(&self, name: &str) -> Result<Action, String> {
        let named: Vec<_> = self
            .actions()
            .map(|action| (action.spec.name, action))
            .collect();
        text::choose("action", name, &named)
    }

    /// The first of `groups` that binds the key wins, but the user's own bindings win over all defaults.
    pub fn find(&self, key: Key, groups: &[&Group]) -> Option<&Command> {
        self.find_among(key, groups, |_| true)
    }

    /// The same, among the actions that a screen offers.
    pub fn find_among(
        &self,
        key: Key,
        groups: &[&Group],
        is_offered: impl Fn(Action) -> bool,
    ) -> Option<&Command> {
        let rank = |binding: &Binding| {
            groups
                .iter()
                .position(|group| *group == binding.command.action.group)
        };
        let candidates = self
            .bindings
            .iter()
            .filter(|binding| binding.key == key && rank(binding).is_some())
            .filter(|binding| is_offered(binding.command.action));
        let best = candidates.min_by_key(|binding| (!binding.is_from_config, rank(binding)))?;
        Some(&best.command)
    }

    pub fn keys(&self, action: Action, argument: &str) -> Vec<Key> {
        let runs_it = |binding: &&Binding| {
            binding.command.action == action && binding.command.argument == argument
        };
        self.bindings
            .iter()
            .filter(runs_it)
            .map(|binding| binding.key)
            .collect()
    }

    /// How to run an action, for a hint: its first key, or else its command.
    pub fn hint(&self, action: impl Into<Action>) -> String {
        let action = action.into();
        match self.keys(action, "").first() {
            Some(key) => key.to_string(),
            None => format!(":{}", action.spec.name),
        }
    }
}
