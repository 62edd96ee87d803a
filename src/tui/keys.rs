//! Keys by name, and which action each one runs.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::actions::{ACTIONS, Action, Context};
use crate::config::{self, Config, KeyList};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub control: bool,
    pub alt: bool,
}

const NAMES: [(&str, KeyCode); 16] = [
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Space", KeyCode::Char(' ')),
    ("Tab", KeyCode::Tab),
    ("BackTab", KeyCode::BackTab),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("PgUp", KeyCode::PageUp),
    ("PgDn", KeyCode::PageDown),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
];

impl Key {
    pub fn plain(code: KeyCode) -> Self {
        Self {
            code,
            control: false,
            alt: false,
        }
    }

    /// `a`, `ctrl-a`, `alt-enter`, `f5`.
    pub fn parse(name: &str) -> Option<Self> {
        if let Some(rest) = crate::text::strip_word(name, "ctrl-") {
            return Self::parse(&rest.to_lowercase()).map(|key| Self {
                control: true,
                ..key
            });
        } else if let Some(rest) = crate::text::strip_word(name, "alt-") {
            return Self::parse(rest).map(|key| Self { alt: true, ..key });
        }
        let named = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, code)| *code);
        let function = || {
            name.strip_prefix(['f', 'F'])?
                .parse()
                .ok()
                .filter(|number| (1..=24).contains(number))
                .map(KeyCode::F)
        };
        named
            .or_else(|| name.parse().ok().map(KeyCode::Char))
            .or_else(function)
            .map(Self::plain)
    }

    /// The character that this key types, if it is not a command.
    pub fn character(self) -> Option<char> {
        self.code.as_char().filter(|_| !self.control && !self.alt)
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        let (control, alt) = (
            event.modifiers.contains(KeyModifiers::CONTROL),
            event.modifiers.contains(KeyModifiers::ALT),
        );
        match event.code {
            // Keys typed before the terminal is in raw mode bring Enter as a line feed.
            KeyCode::Char('j') if control => Self::plain(KeyCode::Enter),
            KeyCode::Char('h') if control => Self::plain(KeyCode::Backspace),
            code => Self { code, control, alt },
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{}{}",
            if self.control { "Ctrl-" } else { "" },
            if self.alt { "Alt-" } else { "" }
        )?;
        match (NAMES.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => f.write_str(name),
            (_, KeyCode::Char(c)) if self.control => write!(f, "{}", c.to_ascii_uppercase()),
            (_, code) => write!(f, "{code}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub key: Key,
    pub action: Action,
    /// The name of the config's action, for [`Action::Run`].
    pub argument: String,
    is_users: bool,
}

#[derive(Clone, Debug)]
pub struct Keymap(Vec<Binding>);

impl Keymap {
    /// The defaults, with `[keys]` and `[actions]` on top. A key that the user gives away leaves its old action.
    pub fn new(config: &Config) -> Result<Self, config::Error> {
        let defaults = ACTIONS.iter().flat_map(|spec| {
            spec.keys
                .split_whitespace()
                .filter_map(Key::parse)
                .map(|key| Binding {
                    key,
                    action: spec.action,
                    argument: String::new(),
                    is_users: false,
                })
        });
        let mut keymap = Self(defaults.collect());
        for (name, keys) in &config.keys {
            let rebind = |action| {
                keymap.0.retain(|binding| binding.action != action);
                keymap.bind(keys, action, "")
            };
            Action::named(name.get_ref())
                .and_then(rebind)
                .map_err(|problem| config.source.error(name.span(), problem))?;
        }
        for (name, keys) in config
            .actions
            .iter()
            .filter_map(|(name, action)| Some((name, action.key.as_ref()?)))
        {
            keymap
                .bind(keys, Action::Run, name.get_ref())
                .map_err(|problem| config.source.error(name.span(), problem))?;
        }
        Ok(keymap)
    }

    fn bind(&mut self, keys: &KeyList, action: Action, argument: &str) -> Result<(), String> {
        use Context::{Anywhere, List, Mailbox, Panes};
        let context = action.spec().context;
        let competes = |other: Context| {
            other == context
                || [other, context]
                    .iter()
                    .all(|one| [Anywhere, List, Mailbox, Panes].contains(one))
        };
        for name in keys.names() {
            let key = Key::parse(name).ok_or_else(|| {
                format!("`{name}` is not a key; write it like a, ctrl-a, alt-a, enter or f5")
            })?;
            let is_rival =
                |binding: &Binding| binding.key == key && competes(binding.action.spec().context);
            if let Some(rival) = self
                .0
                .iter()
                .find(|binding| binding.is_users && is_rival(binding))
            {
                return Err(format!(
                    "`{name}` is already given to {}",
                    if rival.argument.is_empty() {
                        rival.action.spec().name
                    } else {
                        &rival.argument
                    }
                ));
            }
            self.0.retain(|binding| !is_rival(binding));
            self.0.push(Binding {
                key,
                action,
                argument: argument.to_owned(),
                is_users: true,
            });
        }
        Ok(())
    }

    /// The user's own bindings win over the defaults of any context.
    pub fn find(&self, key: Key, contexts: &[Context]) -> Option<&Binding> {
        let rank = |binding: &Binding| {
            contexts
                .iter()
                .position(|context| *context == binding.action.spec().context)
        };
        let bound = self
            .0
            .iter()
            .filter(|binding| binding.key == key && rank(binding).is_some());
        bound.min_by_key(|binding| (!binding.is_users, rank(binding)))
    }

    pub fn keys(&self, action: Action, argument: &str) -> Vec<String> {
        self.0
            .iter()
            .filter(|binding| binding.action == action && binding.argument == argument)
            .map(|binding| binding.key.to_string())
            .collect()
    }

    /// How to run an action, for a hint: its first key, or else its command.
    pub fn hint(&self, action: Action) -> String {
        self.keys(action, "")
            .into_iter()
            .next()
            .unwrap_or_else(|| format!(":{}", action.spec().name))
    }
}
