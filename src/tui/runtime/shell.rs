//! Runs the user's own commands: the editor, pipes and configured actions.
//!
//! A message reaches a command on standard input and in environment variables, never in the command line. Output is
//! captured and shown as a page, so that a message cannot reach the terminal through `cat` either.

use std::{
    io::{Read, Seek, Write},
    os::unix::process::CommandExt,
    path::Path,
    process::Command,
    sync::{Mutex, MutexGuard, PoisonError},
};

use anyhow::{Context, ensure};
use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::Value;

use super::Shared;
use crate::{
    disk,
    present::{
        document::{Document, Tone},
        json,
    },
    text,
    tui::state::{
        event::{Event, Targets},
        reader::Page,
    },
};

const MOST_OUTPUT: u64 = 8 << 20;

struct Running {
    /// The process group of each command.
    groups: Vec<Pid>,
    /// How often the commands were stopped. A run over many messages ends when this changes.
    stops: usize,
}

fn running() -> MutexGuard<'static, Running> {
    static RUNNING: Mutex<Running> = Mutex::new(Running {
        groups: Vec::new(),
        stops: 0,
    });
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn stop_commands() {
    let mut running = running();
    running.stops += 1;
    running.groups.iter().copied().for_each(stop);
}

/// A command that has tried to read the terminal is suspended, and takes the first signal only once it goes on.
fn stop(group: Pid) {
    [Signal::TERM, Signal::CONT]
        .into_iter()
        .for_each(|signal| _ = kill_process_group(group, signal));
}

pub fn edit(note: &str, private_dir: &Path) -> anyhow::Result<String> {
    let editor = ["VISUAL", "EDITOR"]
        .iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|editor| !editor.is_empty())
        .unwrap_or_else(|| "vi".into());
    disk::create_private_dir(private_dir)?;
    let mut file = tempfile::Builder::new()
        .prefix("note-")
        .suffix(".txt")
        .tempfile_in(private_dir)?;
    file.write_all(note.as_bytes())?;
    let status = Command::new("sh")
        .args(["-c", &format!("{editor} \"$1\""), "sh"])
        .arg(file.path())
        .status()?;
    ensure!(
        status.success(),
        "the editor `{editor}` ended with {status}, so the note is as it was; EDITOR names the editor"
    );
    Ok(text::decode(&std::fs::read(file.path())?, None).into_owned())
}

/// Runs `command` once for each message.
pub fn run(
    shared: &Shared,
    title: String,
    command: &str,
    Targets { folder, rows }: &Targets,
) -> anyhow::Result<Event> {
    let (mut output, mut failure, mut started, stops) = (Vec::new(), None, 0, running().stops);
    let is_stopped = || running().stops != stops;
    for &row in rows.iter().take_while(|_| !is_stopped()) {
        let (name, _) = folder.entry(row);
        let message = folder.mailbox.read_renamed(&name)?;
        let mut input = tempfile::tempfile()?;
        input.write_all(&message).and_then(|()| input.rewind())?;
        let fields = json::report(
            &shared.config.index.read(Ok(message)).0,
            &folder.mailbox.file_of(&name),
            &shared.config.index.owners,
        );

        let (reader, writer) = std::io::pipe()?;
        let mut shell = Command::new("sh");
        shell
            .args(["-c", command])
            .envs(environment(&fields))
            .stdin(input)
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .process_group(0);
        let mut child = shell.spawn().context("cannot start sh")?;
        drop(shell);
        let group = Pid::from_child(&child);
        running().groups.push(group);
        started += 1;
        if is_stopped() {
            stop(group);
        }
        reader
            .take(MOST_OUTPUT.saturating_sub(output.len() as u64).max(4096))
            .read_to_end(&mut output)?;
        let status = child.wait()?;
        running().groups.retain(|&other| other != group);
        failure = failure.or((!status.success()).then_some(status));
    }
    let messages = text::counted(rows.len(), "message");
    let (tone, ending) = match failure {
        _ if is_stopped() => (
            Tone::Warning,
            format!(
                "Stopped {title} at {} of {messages}",
                text::thousands(started)
            ),
        ),
        Some(status) => (Tone::Error, format!("{title} ended with {status}")),
        None => (Tone::Plain, format!("Ran {title} on {messages}")),
    };
    if !output.is_empty() {
        shared.tell(Event::Output(Page::new(
            title,
            Document::plain(&text::decode(&output, None)),
        )));
    }
    Ok(Event::Message(tone, ending))
}

/// `ARFDESK_SOURCE_IP` and so on, for each key of the JSON object. Lists have a value on each line.
fn environment(fields: &Value) -> impl Iterator<Item = (String, String)> {
    let word = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text::safe(text::clip(text, 8192)).into_owned(),
        other => other.to_string(),
    };
    let keys = fields.as_object().into_iter().flatten().filter(|(key, _)| {
        !["events", "fields", "fields_left_out", "warnings"].contains(&key.as_str())
    });
    keys.map(move |(key, value)| {
        let value = value.as_array().map_or_else(
            || word(value),
            |items| items.iter().map(word).collect::<Vec<_>>().join("\n"),
        );
        (
            format!("ARFDESK_{}", key.to_uppercase()),
            text::clip(&value, 65_536).to_owned(),
        )
    })
}
