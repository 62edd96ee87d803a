//! Exporting a case from the queue.

use std::path::Path;

use clap::ValueEnum;

use super::state::QueueScreen;
use crate::{
    tui::{
        framework::{
            action::Command,
            effect::{Lane, Services},
            screen::{Context, Then},
        },
        screens::browse::HandOver,
        widgets::menu::Choice,
    },
    workflow::{
        cases::export::{self, Reader},
        status_message::StatusMessage,
    },
};

impl QueueScreen {
    /// The argument is `customer` or `desk`, and then perhaps the file. By default that is in the current directory.
    pub(super) fn export(&mut self, command: &Command, context: &mut Context) {
        let Some(cases) = self.targets(command, context) else {
            return;
        };
        let [case] = cases[..] else {
            return context.fail("One case is exported at a time; Esc clears the marks");
        };
        let (whom, file) = command
            .argument
            .split_once(' ')
            .unwrap_or((&command.argument, ""));
        if whom.is_empty() {
            self.pinned = cases;
            let choices = vec![
                Choice::new("customer", "only what a notice could hold"),
                Choice::new("desk", "every mail and note, not redacted"),
            ];
            return context.menu(
                HandOver::Export,
                format!("Export case {case} for the"),
                choices,
            );
        }
        let Ok(reader) = Reader::from_str(whom, true) else {
            return context.fail("Say whom it is for, as in :export customer case.zip");
        };
        let path = match file.trim() {
            "" => format!("case-{case}-{whom}.zip").into(),
            file => context.app.config.dirs.expand(Path::new(file)),
        };
        let table = context.app.table.clone();
        let write = move |services: &Services| match export::write(
            case,
            reader,
            &std::path::absolute(&path).unwrap_or(path),
            services.casework(&table),
            &services.archive,
        ) {
            Ok(exported) if exported.gaps.is_empty() => StatusMessage::plain(exported.words),
            Ok(exported) => {
                StatusMessage::warning(format!("{}. {}", exported.words, exported.gaps.join(". ")))
            }
            Err(error) => StatusMessage::error(error),
        };
        context.start(Lane::Own, write, Then::say());
    }
}
