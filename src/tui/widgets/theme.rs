//! Styles by purpose. The built-in themes and users' own are the same kind of file.

use std::path::{Path, PathBuf};

use anyhow::bail;
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use crate::{
    config::{Dirs, TextFile},
    present::document::Tone,
};

/// Each theme's name and text. The first supplies every style that another theme leaves out.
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

/// A style as a theme file writes it, such as `red bold` or `252 on #1c1c1c`.
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct WrittenStyle(Style);

impl TryFrom<String> for WrittenStyle {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let colour = |word: &str| {
            word.parse::<Color>().map_err(|_| {
                format!("`{word}` is not a colour, nor bold, dim, italic, underlined or reversed")
            })
        };
        let mut style = Style::new();
        let mut words = text.split_whitespace();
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

/// Defines [`Theme`] and the keys of a theme file from one list of purposes.
macro_rules! theme {
    ($($purpose:ident),*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Theme {
            $(pub $purpose: Style,)*
        }

        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct ThemeFile {
            $($purpose: Option<WrittenStyle>,)*
        }

        impl Theme {
            fn apply(&mut self, file: ThemeFile) {
                $(if let Some(WrittenStyle(style)) = file.$purpose {
                    self.$purpose = style;
                })*
            }
        }
    };
}

theme!(
    text, label, heading, dim, good, warning, error, accent, unread, selection, highlight, border,
    focus, bar, key
);

impl Theme {
    /// `name` is a file in the user's themes folder, a built-in theme, or a `.toml` file's path.
    pub fn load(name: &str, dirs: &Dirs) -> anyhow::Result<Self> {
        let mut theme = Self::default();
        theme.apply(built_in_file(BUILT_IN[0]).parse()?);
        theme.apply(find_file(name, dirs)?.parse()?);
        Ok(theme)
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
            // This shows without colours too, and differs from the matches of a search.
            Tone::Quoted => self.accent.bold().underlined(),
        }
    }
}

fn find_file(name: &str, dirs: &Dirs) -> anyhow::Result<TextFile> {
    if name.ends_with(".toml") {
        return Ok(TextFile::read(&dirs.expand(Path::new(name)))?);
    }
    let own = dirs.config.join("themes").join(format!("{name}.toml"));
    if own.is_file() {
        return Ok(TextFile::read(&own)?);
    }
    let full_name = if name == "default" {
        "terminal-default"
    } else {
        name
    };
    match BUILT_IN.into_iter().find(|(known, _)| *known == full_name) {
        Some(theme) => Ok(built_in_file(theme)),
        None => bail!(
            "there is no theme `{name}`: the built-in ones are {}, and there is no {}",
            BUILT_IN.map(|(name, _)| name).join(", "),
            own.display()
        ),
    }
}

fn built_in_file((name, text): (&str, &str)) -> TextFile {
    TextFile {
        path: PathBuf::from(name),
        text: text.to_owned(),
    }
}
