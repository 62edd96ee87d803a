//! Runs a configured command, such as sendmail or the password command, under a time limit.

use std::{
    io::{self, PipeReader, Read},
    os::unix::process::CommandExt,
    process::{Child, Command, ExitStatus, Stdio},
    time::{Duration, Instant},
};

use rustix::{
    fs::OFlags,
    process::{Pid, Signal},
};
use wait_timeout::ChildExt;

const OUTPUT_LIMIT: usize = 64 * 1024;
/// The pipe is emptied this often, so that a talkative command never blocks on it.
const READ_INTERVAL: Duration = Duration::from_millis(20);

/// Which output of the command is kept. Any other is thrown away.
#[derive(Clone, Copy)]
pub enum Capture {
    Stdout,
    Stderr,
    /// So much of standard output, and standard error apart from it.
    Both {
        most_bytes: usize,
    },
}

pub enum Ending {
    Exited {
        status: ExitStatus,
        output: String,
        /// Empty unless both are captured.
        errors: String,
    },
    /// The command ran out of time, and was killed with everything that it had started.
    TimedOut,
    /// The command started, but the system would not say what became of it.
    Lost(io::Error),
}

/// An error means that the command did not start.
pub fn run(mut command: Command, capture: Capture, time_limit: Duration) -> io::Result<Ending> {
    let (mut reader, writer) = io::pipe()?;
    let (mut error_reader, error_writer) = io::pipe()?;
    // A daemon that the command leaves behind, such as gpg-agent, may hold the pipe open for ever.
    // So the pipe is read as far as it is filled, and never to its end.
    rustix::fs::fcntl_setfl(&reader, OFlags::NONBLOCK)?;
    rustix::fs::fcntl_setfl(&error_reader, OFlags::NONBLOCK)?;
    let mut output_limit = OUTPUT_LIMIT;
    match capture {
        Capture::Both { most_bytes } => {
            output_limit = most_bytes;
            command.stdout(writer).stderr(error_writer)
        }
        Capture::Stdout => command.stdout(writer).stderr(Stdio::null()),
        Capture::Stderr => command.stderr(writer).stdout(Stdio::null()),
    };
    let mut child = command.process_group(0).spawn()?;
    let deadline = Instant::now() + time_limit;
    let mut output = Vec::new();
    let mut errors = Vec::new();
    loop {
        let waited = child.wait_timeout(READ_INTERVAL);
        read_available(&mut reader, &mut output, output_limit);
        read_available(&mut error_reader, &mut errors, OUTPUT_LIMIT);
        let ending = match waited {
            Ok(Some(status)) => {
                let output = String::from_utf8_lossy(&output).into_owned();
                let errors = String::from_utf8_lossy(&errors).into_owned();
                return Ok(Ending::Exited {
                    status,
                    output,
                    errors,
                });
            }
            Ok(None) if Instant::now() < deadline => continue,
            Ok(None) => Ending::TimedOut,
            Err(error) => Ending::Lost(error),
        };
        kill_group(&mut child);
        return Ok(ending);
    }
}

fn read_available(reader: &mut PipeReader, output: &mut Vec<u8>, limit: usize) {
    // An empty pipe gives an error, and what was read before it is kept.
    let _ = reader.take(limit as u64).read_to_end(output);
    output.truncate(limit);
}

fn kill_group(child: &mut Child) {
    let _ = rustix::process::kill_process_group(Pid::from_child(child), Signal::KILL);
    // A set-user-ID program may not be ours to kill, so this wait has a limit too.
    let _ = child.wait_timeout(Duration::from_secs(1));
}

/// Gives the first line of the output. An error continues a sentence about the command.
pub fn fetch_password(command_line: &str, time_limit: Duration) -> Result<String, String> {
    let mut shell = Command::new("sh");
    shell.args(["-c", command_line]).stdin(Stdio::null());
    match run(shell, Capture::Stdout, time_limit) {
        Err(error) => Err(format!("did not start ({error})")),
        Ok(Ending::Lost(error)) => Err(format!("failed ({error})")),
        Ok(Ending::TimedOut) => Err(format!(
            "did not finish within {} s and was stopped",
            time_limit.as_secs()
        )),
        Ok(Ending::Exited { status, .. }) if !status.success() => Err(format!("failed ({status})")),
        Ok(Ending::Exited { output, .. }) => match output.lines().next() {
            None | Some("") => Err("printed nothing".into()),
            Some(secret) => Ok(secret.to_owned()),
        },
    }
}
