//! Keys, and their names in the config and on the screen.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::text;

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

    /// Reads a name such as `a`, `ctrl-a`, `alt-enter` or `f5`.
    pub fn parse(name: &str) -> Option<Self> {
        if let Some(rest) = text::strip_word(name, "ctrl-") {
            return Some(Self {
                control: true,
                ..Self::parse(&rest.to_lowercase())?
            });
        }
        if let Some(rest) = text::strip_word(name, "alt-") {
            return Some(Self {
                alt: true,
                ..Self::parse(rest)?
            });
        }
        if let Some((_, code)) = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
        {
            return Some(Self::plain(*code));
        }
        if let Ok(character) = name.parse() {
            return Some(Self::plain(KeyCode::Char(character)));
        }
        let number = name.strip_prefix(['f', 'F'])?.parse().ok()?;
        (1..=24)
            .contains(&number)
            .then(|| Self::plain(KeyCode::F(number)))
    }

    /// The character that this key types, unless Ctrl or Alt is held.
    pub fn character(self) -> Option<char> {
        self.code.as_char().filter(|_| !self.control && !self.alt)
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let alt = event.modifiers.contains(KeyModifiers::ALT);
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
        if self.control {
            f.write_str("Ctrl-")?;
        }
        if self.alt {
            f.write_str("Alt-")?;
        }
        if let Some((name, _)) = NAMES.iter().find(|(_, code)| *code == self.code) {
            return f.write_str(name);
        }
        match self.code {
            KeyCode::Char(character) if self.control => {
                write!(f, "{}", character.to_ascii_uppercase())
            }
            code => write!(f, "{code}"),
        }
    }
}
