//! Gives messages to the form, a file, a command or the clipboard.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{actions::HandOver, state::Browse};
use crate::{
    compose::Purpose,
    index::{
        query::{Property, Query},
        records::EventTraits,
    },
    present::document::Document,
    text,
    tui::{
        framework::{
            action::Command,
            app_state::{AppState, News},
            effect::{Effect, Lane, Services},
            screen::{Context, Step, Then},
        },
        screens::{form, page::Page},
        widgets::{filter_line, menu::Choice},
    },
    workflow::{
        drafts::{
            composing::About,
            drafting::{MOST_IN_A_BATCH, Start},
        },
        status_message::StatusMessage,
        triage::{commands::Ran, export, targets::Targets},
    },
};

const LONGEST_COPY: usize = 4096;

impl Browse {
    pub(super) fn hand_over(&mut self, action: HandOver, command: &Command, context: &mut Context) {
        let argument = command.argument.as_str();
        let expand = |path: &str| context.app.config.dirs.expand(Path::new(path));
        let has_nothing = self.listing.len() == 0 && self.marks.messages.is_empty();
        match action {
            HandOver::Compose if !argument.is_empty() => {
                form::open(Start::FromText(argument.to_owned()), context)
            }
            HandOver::Compose if has_nothing => {
                context.prompt(action, "Report a URL, an address, a file or a pasted log")
            }
            HandOver::PassOn => self.write(Purpose::Forward, About::NotOurs, command, context),
            HandOver::Compose => self.write(Purpose::Report, About::Enclosed, command, context),
            HandOver::Forward if self.listing.found.groups.is_some() => {
                if let Some(targets) = self.targets(command, context) {
                    form::open(Start::NoticeForGroup { targets }, context);
                }
            }
            HandOver::Forward => self.write(Purpose::Forward, About::Enclosed, command, context),
            HandOver::Reply => self.write(Purpose::Reply, About::Enclosed, command, context),
            HandOver::Export if argument.is_empty() => {
                context.prompt(action, "Export to (.jsonl, .csv or .mbox)")
            }
            HandOver::Export => self.export(expand(argument), context),
            HandOver::Copy => self.copy(argument, context),
            HandOver::Stop => context.effect(Effect::StopCommands),
            HandOver::Pipe | HandOver::Run => {
                let Some(targets) = self.targets(command, context) else {
                    return;
                };
                match action {
                    HandOver::Run => {
                        let is_group =
                            self.listing.found.groups.is_some() && self.marks.messages.is_empty();
                        run_own_action(argument, targets, is_group, context)
                    }
                    _ if argument.is_empty() => context.prompt(action, "Pipe to"),
                    _ => run(None, argument.into(), targets, context),
                }
            }
        }
    }

    pub(super) fn hand_over_choices(&self, action: HandOver, app: &AppState) -> Vec<Choice> {
        match action {
            HandOver::Copy => self.copyable(app),
            HandOver::Run => own_actions(app),
            _ => Vec::new(),
        }
    }

    fn write(&mut self, purpose: Purpose, about: About, command: &Command, context: &mut Context) {
        let Some(targets) = self.targets(command, context) else {
            return;
        };
        if targets.len() > MOST_IN_A_BATCH {
            return context.fail(format!(
                "At most {MOST_IN_A_BATCH} messages can be written about at once"
            ));
        }
        form::open(
            Start::FromMessages {
                purpose,
                targets,
                about,
            },
            context,
        );
    }

    /// Exports the whole result, whatever is marked. Confidential mail goes only if the filter asks for it.
    fn export(&self, path: PathBuf, context: &mut Context) {
        let table = context.app.table.clone();
        let scope = self.listing.scope;
        let found = self.listing.found.clone();
        let is_confidential = |term: &Query| *term == Query::Is(Property::Confidential);
        let wants_confidential = filter_line::parse(&self.listing.query, context.app)
            .is_ok_and(|query| query.asks_for(&is_confidential));
        let write = move |services: &Services| {
            let mut messages = Vec::new();
            for &row in found.rows.iter() {
                let event = *table.read().event(row);
                if wants_confidential || !event.is(EventTraits::CONFIDENTIAL) {
                    messages.push(event.message);
                }
            }
            let left_out = found.rows.len() - messages.len();
            let messages = Arc::new(messages);
            let targets = Targets {
                table,
                scope,
                messages,
                events: found.events,
            };
            match export::export(
                &targets,
                &path,
                &services.archive,
                services.desk.decisions().cases(),
                &services.config.index,
            ) {
                Ok(()) => export_status(targets.len(), left_out, &path),
                Err(error) => StatusMessage::error(error),
            }
        };
        context.start(Lane::Own, write, Then::say());
    }

    /// The values of the shown event that are worth copying, each under its name.
    fn copyable(&self, app: &AppState) -> Vec<Choice> {
        let (Some(panes), Some(row)) = (&self.reader.panes, self.shown_row) else {
            return Vec::new();
        };
        let event = panes.report.event_or_stand_in(panes.event);
        let table = app.table.read();
        let values = [
            ("source-ip", event.source_ip.map(|ip| ip.to_string())),
            ("domain", event.sender_domains.first().cloned()),
            ("mail-from", event.mail_from.clone()),
            ("recipient", event.recipients.first().cloned()),
            ("reporter", event.reporter.clone()),
            (
                "subject",
                event
                    .original_subject
                    .clone()
                    .or_else(|| panes.report.facts.subject.clone()),
            ),
            ("message-id", event.original_message_id.clone()),
            ("uri", event.reported_uris.first().cloned()),
            (
                "path",
                Some(table.path_of(table.message_of(row)).display().to_string()),
            ),
        ];
        let mut choices = Vec::new();
        for (name, value) in values {
            // What is copied ends up pasted into a terminal.
            choices.extend(
                value.map(|value| Choice::new(name, text::safe(text::clip(&value, LONGEST_COPY)))),
            );
        }
        choices
    }

    fn copy(&self, name: &str, context: &mut Context) {
        let choices = self.copyable(context.app);
        if choices.is_empty() {
            return context.say("No message is selected");
        }
        if name.is_empty() {
            return context.menu(HandOver::Copy, "Copy", choices);
        }
        match choices.into_iter().find(|choice| choice.argument == name) {
            Some(Choice { detail: value, .. }) => {
                context.say(format!("Copied {value}"));
                context.effect(Effect::Copy(value));
            }
            None => context.fail(format!("This message has no {name} to copy")),
        }
    }
}

fn export_status(written: usize, left_out: usize, path: &Path) -> StatusMessage {
    let written = text::counted(written, "message");
    let words = format!("Exported {written} to {}", path.display());
    if left_out == 0 {
        return StatusMessage::plain(words);
    }
    let left_out = text::counted(left_out, "confidential message");
    StatusMessage::warning(format!(
        "{words}, without {left_out}. To export those, filter by is:confidential"
    ))
}

pub fn own_actions(app: &AppState) -> Vec<Choice> {
    let actions = app.config.actions.iter();
    actions
        .map(|(name, own)| Choice::new(name.get_ref(), own.description.clone().unwrap_or_default()))
        .collect()
}

/// A group looks like one offender, while the action would run for each of its messages. So the analyst is asked first.
fn run_own_action(argument: &str, targets: Targets, is_group: bool, context: &mut Context) {
    const CONFIRMED: &str = "each\t";
    let confirmed = argument.strip_prefix(CONFIRMED);
    let name = confirmed.unwrap_or(argument);
    let actions = &context.app.config.actions;
    if actions.is_empty() {
        return context
            .say("There are no actions of your own; add them under [actions] in the config");
    }
    if name.is_empty() {
        return context.menu(HandOver::Run, "Run", own_actions(context.app));
    }
    let named: Vec<_> = actions
        .iter()
        .map(|(name, own)| (name.get_ref().as_str(), &own.command))
        .collect();
    match text::choose("action", name, &named) {
        Ok(_) if is_group && targets.len() > 1 && confirmed.is_none() => {
            let title = format!("Run {name} {} times?", text::thousands(targets.len()));
            let detail = "in the queue, it runs once for a case";
            context.menu(
                HandOver::Run,
                title,
                vec![Choice::labelled(
                    "Once for each message",
                    format!("{CONFIRMED}{name}"),
                    detail,
                )],
            );
        }
        Ok(command_line) => run(Some(name.into()), command_line.clone(), targets, context),
        Err(problem) => context.fail(problem),
    }
}

/// Without the name of an action, it is a pipe.
fn run(action: Option<String>, command_line: String, targets: Targets, context: &mut Context) {
    let title = action.clone().unwrap_or_else(|| command_line.clone());
    context.say(format!(
        "Running; {} stops it",
        context.key_for(HandOver::Stop)
    ));
    let page_title = title.clone();
    let run = move |services: &Services| {
        (services.tell)(News::Progress(Some(format!(
            "running {}",
            text::clip(&title, 24)
        ))));
        let Services {
            commands,
            config,
            desk,
            ..
        } = services;
        let ran = match &action {
            Some(name) => commands.run_own_action(name, &command_line, &targets, config, desk),
            None => commands.run(&title, &command_line, &targets, config, &desk.decisions()),
        };
        (services.tell)(News::Progress(None));
        let Ran {
            output,
            status_message,
        } = ran.unwrap_or_else(|error| Ran {
            output: String::new(),
            status_message: StatusMessage::error(error),
        });
        (Document::plain(&output), status_message)
    };
    let show = |(output, status_message): (Document, StatusMessage), context: &mut Context| {
        if !output.is_empty() {
            context.step(Step::PushWhenIdle(Box::new(Page::new(page_title, output))));
        }
        context.step(Step::Say(status_message));
    };
    context.start(Lane::Own, run, Then::always(show));
}
