//! Runs a command of the config on a case. The case reaches it on standard input and in variables, and never in its line.

use std::{
    fs::File,
    io::{self, Seek, Write},
    process::Command,
    time::Duration,
};

use serde_json::Value;

use crate::{
    command::{self, Capture, Ending},
    desk::cases::measure::RunResult,
    present::json,
    text,
    workflow::triage::commands::variable,
};

/// A command that takes longer is stopped, and its result is unknown.
pub const LONGEST_RUN: Duration = Duration::from_secs(300);
const MOST_OUTPUT: usize = 64 << 10;
const LONGEST_DETAIL: usize = 300;
/// Each is a key of the input, and a variable of its own.
const VARIABLES: [(&str, &str); 7] = [
    ("id", "ARFDESK_CASE"),
    ("customer", "ARFDESK_CUSTOMER"),
    ("customer_id", "ARFDESK_CUSTOMER_ID"),
    ("category", "ARFDESK_CATEGORY"),
    ("targets", "ARFDESK_TARGETS"),
    ("measure", "ARFDESK_MEASURE"),
    ("reason", "ARFDESK_REASON"),
];

pub struct RunReport {
    pub result: RunResult,
    /// How it ended, unless that was well, and its last line.
    pub detail: String,
    pub output: String,
}

pub fn write_input(mut file: &File, input: &Value) -> io::Result<()> {
    writeln!(file, "{}", json::line(input))?;
    file.rewind()
}

/// `file` has the input already.
pub fn run(command_line: &str, input: &Value, file: File) -> RunReport {
    let mut shell = Command::new("sh");
    shell.args(["-c", command_line]).stdin(file);
    for (key, name) in VARIABLES {
        shell.env(name, variable(&input[key]));
    }
    let without_output = |result, detail| RunReport {
        result,
        detail,
        output: String::new(),
    };
    match command::run(
        shell,
        Capture::Both {
            most_bytes: MOST_OUTPUT,
        },
        LONGEST_RUN,
    ) {
        Err(error) => without_output(
            RunResult::Failed,
            format!("the command did not start ({error})"),
        ),
        Ok(Ending::Lost(error)) => without_output(RunResult::Unknown, error.to_string()),
        Ok(Ending::TimedOut) => without_output(
            RunResult::Unknown,
            format!("the command was stopped after {} s", LONGEST_RUN.as_secs()),
        ),
        Ok(Ending::Exited {
            status,
            output,
            errors,
        }) => {
            let result = match status.code() {
                Some(0) => RunResult::Succeeded,
                Some(_) => RunResult::Failed,
                // A signal may have come after the work was done.
                None => RunResult::Unknown,
            };
            let output = format!("{}\n{errors}", output.trim_end()).trim().to_owned();
            let last_line = output
                .lines()
                .last()
                .map(|line| text::safe(text::clip(line, LONGEST_DETAIL)).into_owned());
            let ending = (!status.success()).then(|| status.to_string());
            let detail = Vec::from_iter(ending.into_iter().chain(last_line)).join("; ");
            RunReport {
                result,
                detail,
                output,
            }
        }
    }
}
