//! Runs the user's own commands on messages: pipes and configured actions.
//!
//! A message reaches a command on standard input and in environment variables, never in the command line. The output is
//! captured, so that a message cannot reach the terminal through `cat` either.

use std::{
    io::{self, PipeReader, Read, Seek, Write},
    os::unix::process::CommandExt,
    process::{Child, Command, ExitStatus},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use anyhow::Context;
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fs::{OFlags, fcntl_setfl},
    process::{Pid, Signal, kill_process_group},
};
use serde_json::{Value, json};
use wait_timeout::ChildExt;

use super::targets::Targets;
use crate::{
    config::Config,
    desk::{Act, Change, Decisions, Desk},
    index::{ids::MessageId, owners::Owners},
    present::json,
    report::Event,
    text,
    workflow::status_message::StatusMessage,
};

const MOST_OUTPUT: u64 = 8 << 20;
/// Each command may write this much however full the page is, so that it does not die of a closed pipe at once.
const LEAST_OUTPUT: u64 = 4096;
/// A command that was told to stop is killed after so long.
const TIME_TO_STOP: Duration = Duration::from_secs(3);
const STOP_CHECK_INTERVAL: Duration = Duration::from_millis(100);
const LONGEST_VALUE: usize = 8192;
const LONGEST_VARIABLE: usize = 65_536;

#[derive(Default)]
struct Running {
    /// The process group of each command.
    groups: Vec<Pid>,
    /// How often the commands were stopped. A run over many messages ends when this changes.
    stops: usize,
}

/// All the commands of one console, so that they can be stopped together.
#[derive(Clone, Default)]
pub struct Commands(Arc<Mutex<Running>>);

pub struct Ran {
    /// What the commands wrote to either stream.
    pub output: String,
    pub status_message: StatusMessage,
}

impl Commands {
    fn running(&self) -> MutexGuard<'_, Running> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the commands that are running, and skips their remaining messages.
    pub fn stop_all(&self) {
        let mut running = self.running();
        running.stops += 1;
        for &group in &running.groups {
            stop(group);
        }
    }

    /// Runs one of the config's `[actions]`, and puts that into each message's history first.
    pub fn run_own_action(
        &self,
        name: &str,
        command: &str,
        targets: &Targets,
        config: &Config,
        desk: &Desk,
    ) -> anyhow::Result<Ran> {
        let record = |message: MessageId| {
            let content = targets.table.read().message(message).content;
            desk.record(vec![Act::on_message(
                content,
                Change::ActionStarted {
                    name: name.to_owned(),
                },
            )])?;
            shell_for(command, targets, message, config, &desk.decisions())
        };
        self.run_each(name, targets, record)
    }

    /// Runs `command` once for each message. `title` is what the operator calls it.
    pub fn run(
        &self,
        title: &str,
        command: &str,
        targets: &Targets,
        config: &Config,
        decisions: &Decisions,
    ) -> anyhow::Result<Ran> {
        self.run_each(title, targets, |message| {
            shell_for(command, targets, message, config, decisions)
        })
    }

    fn run_each(
        &self,
        title: &str,
        targets: &Targets,
        prepare: impl Fn(MessageId) -> anyhow::Result<Command>,
    ) -> anyhow::Result<Ran> {
        let stops_before = self.running().stops;
        let is_stopped = || self.running().stops != stops_before;
        let mut output = Vec::new();
        let mut first_failure = None;
        let mut started = 0;
        for &message in targets.messages.iter() {
            if is_stopped() {
                break;
            }
            started += 1;
            let shell = prepare(message)?;
            let status = self.run_once(shell, &mut output, is_stopped)?;
            if !status.success() {
                first_failure.get_or_insert(status);
            }
        }
        let messages = text::counted(targets.len(), "message");
        let status_message = match first_failure {
            _ if is_stopped() => StatusMessage::warning(format!(
                "Stopped {title} at {} of {messages}",
                text::thousands(started)
            )),
            Some(status) => StatusMessage::error(format!("{title} ended with {status}")),
            None => StatusMessage::plain(format!("Ran {title} on {messages}")),
        };
        Ok(Ran {
            output: text::decode(&output, None).into_owned(),
            status_message,
        })
    }

    fn run_once(
        &self,
        mut shell: Command,
        output: &mut Vec<u8>,
        is_stopped: impl Fn() -> bool,
    ) -> anyhow::Result<ExitStatus> {
        let (reader, writer) = io::pipe()?;
        fcntl_setfl(&reader, OFlags::NONBLOCK)?;
        shell
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .process_group(0);
        let mut child = shell.spawn().context("cannot start sh")?;
        // The pipe ends only when our own copies of its writing end are closed.
        drop(shell);
        let group = Pid::from_child(&child);
        self.running().groups.push(group);
        if is_stopped() {
            stop(group);
        }
        let room = MOST_OUTPUT
            .saturating_sub(output.len() as u64)
            .max(LEAST_OUTPUT);
        let status = wait_for(&mut child, reader.take(room), output, is_stopped);
        self.running().groups.retain(|&other| other != group);
        status
    }
}

/// Reads a command's output and waits for its end. Once it is stopped, neither takes long: the command may ignore the
/// signal, and a daemon that it has started may keep the pipe open.
fn wait_for(
    child: &mut Child,
    mut pipe: io::Take<PipeReader>,
    output: &mut Vec<u8>,
    is_stopped: impl Fn() -> bool,
) -> anyhow::Result<ExitStatus> {
    let mut stopped_at = None;
    let mut is_overdue =
        || is_stopped() && stopped_at.get_or_insert_with(Instant::now).elapsed() >= TIME_TO_STOP;
    let interval = Timespec::try_from(STOP_CHECK_INTERVAL)?;
    while !is_overdue() {
        match pipe.read_to_end(output) {
            Ok(_) => break,
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                let mut waited_for = [PollFd::new(pipe.get_ref(), PollFlags::IN)];
                rustix::io::retry_on_intr(|| poll(&mut waited_for, Some(&interval)))?;
            }
            Err(error) => return Err(error.into()),
        }
    }
    // A command that has more to write than there is room for must not wait for a reader.
    drop(pipe);
    while !is_overdue() {
        if let Some(status) = child.wait_timeout(STOP_CHECK_INTERVAL)? {
            return Ok(status);
        }
    }
    // It may have ended by itself meanwhile.
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    child
        .wait_timeout(TIME_TO_STOP)?
        .context("the command cannot be stopped, and runs on")
}

/// A command that has tried to read the terminal is suspended, and takes the first signal only once it goes on.
fn stop(group: Pid) {
    for signal in [Signal::TERM, Signal::CONT] {
        // It may have ended by itself meanwhile.
        let _ = kill_process_group(group, signal);
    }
}

fn shell_for(
    command: &str,
    targets: &Targets,
    message: MessageId,
    config: &Config,
    decisions: &Decisions,
) -> anyhow::Result<Command> {
    let table = targets.table.read();
    let handle = table.handle(message);
    let path = table.path_of(message);
    let shown_event = targets.chosen_events(&table, message).first().copied();
    drop(table);

    let bytes = handle.read()?;
    let mut input = tempfile::tempfile()?;
    input.write_all(&bytes)?;
    input.rewind()?;
    let report = config.index.read_corrected(Ok(bytes), decisions).report;
    let mut fields = json::report(&report, &path, &config.index.owners);
    if let Some(later) = shown_event.filter(|&index| index > 0)
        && let Some(event) = report.events.get(later)
    {
        put_event_first(&mut fields, event, &config.index.owners);
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).stdin(input);
    for (key, value) in fields.as_object().into_iter().flatten() {
        if !["fields", "warnings", "events"].contains(&key.as_str()) {
            shell.env(
                format!("ARFDESK_{}", key.to_uppercase()),
                text::clip(&variable(value), LONGEST_VARIABLE),
            );
        }
    }
    Ok(shell)
}

/// A report's values are its first event's. When the row shows another, a command that suspends a customer or blocks a
/// source must get that one's.
fn put_event_first(fields: &mut Value, event: &Event, owners: &Owners) {
    let mut values = json::event(event, owners);
    values["reporter"] = json!(event.reporter);
    values["mail_from"] = json!(event.mail_from);
    values["removal_recipients"] = json!(event.removal_recipients);
    values["reported_domains"] = json!(event.domain().as_slice());
    values["original_subject"] = json!(event.original_subject);
    values["original_message_id"] = json!(event.original_message_id);
    values["derived"] = json!(
        event
            .is_source_ip_derived()
            .then_some("source_ip")
            .as_slice()
    );
    for (key, field) in fields.as_object_mut().into_iter().flatten() {
        // The incidents stay those of the whole message.
        if key != "incidents"
            && let Some(value) = values.get_mut(key)
        {
            *field = value.take();
        }
    }
}

/// A value as an environment variable holds it. A list has one value on each line.
pub(in crate::workflow) fn variable(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text::safe(text::clip(text, LONGEST_VALUE)).into_owned(),
        Value::Array(items) => items.iter().map(variable).collect::<Vec<_>>().join("\n"),
        other => other.to_string(),
    }
}
