//! The console. `state` takes an event and returns effects, `view` draws the state, and `runtime` performs the effects.

mod actions;
mod help;
mod keys;
mod layout;
mod overview;
mod runtime;
mod state;
mod theme;
mod view;
mod width;
mod wrap;

#[cfg(any(test, fuzzing))]
pub mod offscreen;
#[cfg(test)]
mod tests;

use std::{
    io::{self, IsTerminal},
    path::Path,
    sync::Arc,
};

use anyhow::{Context, ensure};

use self::{keys::Keymap, theme::Theme};
use crate::{
    cli::{self, ConsoleArgs},
    config::{Config, Dirs},
    demo::Demo,
    mailbox::Mailbox,
    present::document::Tone,
};

const NO_MAILBOX: &str = "there is no mailbox to open. Name one (arfdesk ~/Maildir), set maildir in the config \
                          (arfdesk init), or look around with: arfdesk --demo";

/// Checks the keys and the theme for a subcommand, and tells what the console would on starting.
pub fn check_config(config: &Config) -> anyhow::Result<()> {
    for notice in &config.notices {
        cli::tell(notice);
    }
    Keymap::new(config)?;
    Theme::load(
        config.ui.theme.as_deref().unwrap_or("default"),
        &config.dirs,
    )?;
    Ok(())
}

pub fn run(args: &ConsoleArgs, config_file: Option<&Path>) -> anyhow::Result<()> {
    let config = Config::load(config_file, Dirs::of_user()?)?;
    let keymap = Keymap::new(&config)?;
    let is_colourless = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let theme = args
        .theme
        .as_deref()
        .or(is_colourless.then_some("monochrome"))
        .or(config.ui.theme.as_deref());
    let theme = Theme::load(theme.unwrap_or("default"), &config.dirs)?;

    let path = (!args.demo)
        .then(|| {
            args.path
                .clone()
                .or_else(|| config.default_mailbox())
                .context(NO_MAILBOX)
        })
        .transpose()?;
    let mailbox = path.as_deref().map(Mailbox::open).transpose()?;
    let has_keyboard = io::stdin().is_terminal() || path.as_deref() == Some(Path::new("-"));
    ensure!(
        has_keyboard && io::stdout().is_terminal(),
        "the console needs a terminal; in a script or a pipe, use `arfdesk list PATH`"
    );

    // The demo's files last until this function returns.
    let (config, mailbox, _demo) = match mailbox {
        Some(mailbox) => (config, mailbox, None),
        None => {
            let (demo, config) = Demo::start(config)?;
            (config, Mailbox::open(&demo.inbox)?, Some(demo))
        }
    };
    let mut state = state::State::new(Arc::new(config), keymap, theme, args.demo);
    if !state.config.notices.is_empty() {
        state.message = Some((Tone::Warning, state.config.notices.join(". ")));
    }
    runtime::run(state, mailbox, args.read_only)
}
