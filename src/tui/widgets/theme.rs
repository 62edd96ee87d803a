//! Styles by purpose. The built-in themes and users' own are the same kind of file.

use std::path::{Path, PathBuf};

use anyhow::bail;
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use crate::{
    config::{Dirs, Source},
    present::document::Tone,
};

pub const BUILT_IN: [(&str, &str); 5] = [
    (
        "terminal-default",
        include_str!("../../../themes/terminal-default.toml"),
    ),
    ("dark", include_str!("../../../themes/dark.toml")),
    ("light", include_str!("../../../themes/light.toml")),
    (
        "high-contrast",
        include_str!("../../../themes/high-contrast.toml"),
    ),
    (
        "monochrome",
        include_str!("../../../themes/monochrome.toml"),
    ),
];

/// `red bold`, `252 on #1c1c1c`
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Written(Style);

impl TryFrom<String> for Written {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let colour = |word: &str| {
            word.parse::<Color>().map_err(|_| {
                format!("`{word}` is not a colour, nor bold, dim, italic, underlined or reversed")
            })
        };
        let (mut style, mut words) = (Style::new(), text.split_whitespace());
        while let Some(word) = words.next() {
            style = match Modifier::from_name(&word.to_uppercase()) {
                Some(modifier) => style.add_modifier(modifier),
                None if word == "on" => style.bg(colour(words.next().unwrap_or_default())?),
                None => style.fg(colour(word)?),
            };
        }
        Ok(Self(style))
    }
}

macro_rules! theme {
    ($($purpose:ident),*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Theme {
            $(pub $purpose: Style,)*
        }

        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct File {
            $($purpose: Option<Written>,)*
        }

        impl Theme {
            fn with(self, file: File) -> Self {
                Self { $($purpose: file.$purpose.map_or(self.$purpose, |written| written.0),)* }
            }
        }
    };
}

theme!(
    text, label, heading, dim, good, warning, error, accent, unread, selection, highlight, border,
    focus, bar, key
);

impl Theme {
    /// A file in the user's themes folder, a built-in theme, or the path of a `.toml` file.
    pub fn load(name: &str, dirs: &Dirs) -> anyhow::Result<Self> {
        let built_in = |(name, text): &(&str, &str)| Source {
            path: PathBuf::from(name),
            text: (*text).to_owned(),
        };
        let own = dirs.config.join("themes").join(format!("{name}.toml"));
        let source = match BUILT_IN
            .iter()
            .find(|(known, _)| *known == name || known.strip_prefix("terminal-") == Some(name))
        {
            _ if name.ends_with(".toml") => Source::read(&dirs.expand(Path::new(name)))?,
            _ if own.is_file() => Source::read(&own)?,
            Some(theme) => built_in(theme),
            None => bail!(
                "there is no theme `{name}`: the built-in ones are {}, and there is no {}",
                BUILT_IN.map(|(name, _)| name).join(", "),
                own.display()
            ),
        };
        Ok(Self::default()
            .with(built_in(&BUILT_IN[0]).parse()?)
            .with(source.parse()?))
    }

    pub fn tone(&self, tone: Tone) -> Style {
        match tone {
            Tone::Plain => Style::new(),
            Tone::Label => self.label,
            Tone::Heading => self.heading,
            Tone::Dim => self.dim,
            Tone::Good => self.good,
            Tone::Warning => self.warning,
            Tone::Error => self.error,
            Tone::Accent => self.accent,
        }
    }
}
