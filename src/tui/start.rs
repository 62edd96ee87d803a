//! Starts the console on a mailbox or on the demo.

use std::{
    io::{self, IsTerminal},
    path::Path,
    sync::Arc,
};

use anyhow::ensure;
use jiff::ZonedDateTime;
use ratatui::layout::Rect;

use super::{
    console::Console,
    framework::app_state::{AppState, DeskStatus},
    runtime,
    screens::{self, browse::Browse},
    widgets::theme::Theme,
};
use crate::{
    cli::{ConsoleArgs, output::tell},
    config::{Config, Dirs},
    demo::Demo,
    desk::Desk,
    present::document::Tone,
    workflow::{
        background::fetching::{self, Poller},
        queries::opened::Opened,
        status_message::StatusMessage,
    },
};

const DEMO_WELCOME: &str = "This is a demo; nothing leaves the machine. Enter opens a report, W the cases, and ? the keys.";

/// Checks the keys and the theme for a subcommand, and tells what the console would on starting.
pub fn check_config(config: &Config) -> anyhow::Result<()> {
    for warning in &config.notices {
        tell(warning);
    }
    screens::keymap(config)?;
    Theme::load(
        config.ui.theme.as_deref().unwrap_or("default"),
        &config.dirs,
    )?;
    Ok(())
}

pub fn run(args: &ConsoleArgs, config_file: Option<&Path>) -> anyhow::Result<()> {
    let mut config = Config::load(config_file, Dirs::of_user()?)?;
    let keymap = screens::keymap(&config)?;
    let is_colourless = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let theme = args
        .theme
        .as_deref()
        .or(is_colourless.then_some("monochrome"))
        .or(config.ui.theme.as_deref());
    let theme = Theme::load(theme.unwrap_or("default"), &config.dirs)?;

    // The demo's files last until this function returns.
    let demo;
    let path = if args.demo {
        (demo, config) = Demo::start(config)?;
        demo.inbox.clone()
    } else {
        config.mailbox_or_default(args.path.as_deref())?
    };
    let has_keyboard = io::stdin().is_terminal() || path == Path::new("-");
    let has_terminal = has_keyboard && io::stdout().is_terminal();
    let poller = match fetching::maildir_for(&path, &config) {
        Some(maildir) if args.read_only || !has_terminal => {
            Some(Poller::only_looking(maildir, &config))
        }
        Some(maildir) => Some(Poller::new(maildir, &config)?),
        None => None,
    };
    let opened = Opened::at(&path, &config)?;
    opened.table.write().derives_junk_sources = true;
    ensure!(
        has_terminal,
        "the console needs a terminal; in a script or a pipe, use `arfdesk list PATH`"
    );

    let desk = Desk::new(&config.desk);
    let status_message = if args.demo {
        Some(StatusMessage::new(Tone::Accent, DEMO_WELCOME))
    } else {
        (!config.notices.is_empty()).then(|| StatusMessage::warning(config.notices.join(". ")))
    };
    let app = AppState {
        config: Arc::new(config),
        keymap,
        theme,
        now: ZonedDateTime::now(),
        area: Rect::ZERO,
        table: opened.table.clone(),
        decisions: desk.decisions(),
        desk: DeskStatus {
            is_unread: true,
            ..DeskStatus::default()
        },
        pending: Vec::new(),
        is_read_only: args.read_only,
    };
    let scope = if args.all_folders {
        opened.first_scope().widened()
    } else {
        opened.first_scope()
    };
    let list = Browse::new(scope, &app);
    let mut console = Console::new(app, list);
    console.status_message = status_message;
    console.is_demo = args.demo;
    runtime::run(console, &opened, &desk, poller)
}
