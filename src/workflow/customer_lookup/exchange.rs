//! One run of the customer command: a line of JSON in for each question, and a line out for each.

use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
    process::Command,
};

use serde_json::Value;

use crate::{
    command::{self, Capture, Ending},
    compose::values,
    index::owners::{Answer, CustomerCommand, Question},
    text::{self, counted},
};

const LONGEST_NAME: usize = 200;
const LONGEST_QUOTE: usize = 120;
/// A line may have more keys than we use, but a command that never stops must not fill the memory.
const MOST_OUTPUT_BYTES: usize = 16 * 1024 * 1024;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("desk.customer_command could not be run: {0}")]
    NotRun(#[from] io::Error),
    #[error("desk.customer_command did not finish within {seconds} s and was stopped")]
    TimedOut { seconds: u64 },
    #[error("desk.customer_command failed ({how})")]
    Failed { how: String },
    #[error("desk.customer_command gave {} for {}", counted(*.lines, "line"), counted(*.questions, "question"))]
    Miscounted { lines: usize, questions: usize },
    #[error("desk.customer_command gave a line that {fault}: {line}")]
    BadLine { fault: &'static str, line: String },
}

/// Gives an outcome for each question. With a line too many or too few, no line is known to be about its question.
pub fn exchange(
    command: &CustomerCommand,
    questions: &[Question],
) -> Result<Vec<Result<Answer, Failure>>, Failure> {
    let mut shell = Command::new("sh");
    shell.args(["-c", &command.line]);
    shell.stdin(input_file(questions)?);
    let capture = Capture::Both {
        most_bytes: MOST_OUTPUT_BYTES,
    };
    let output = match command::run(shell, capture, command.time_limit)? {
        Ending::Exited { status, output, .. } if status.success() => output,
        Ending::Exited { status, errors, .. } => {
            let how = match errors.trim().lines().last() {
                Some(last) => format!("{status}: {}", text::clip(last, LONGEST_QUOTE)),
                None => status.to_string(),
            };
            return Err(Failure::Failed { how });
        }
        Ending::TimedOut => {
            let seconds = command.time_limit.as_secs();
            return Err(Failure::TimedOut { seconds });
        }
        Ending::Lost(error) => return Err(error.into()),
    };
    let lines: Vec<_> = output.trim_end().lines().collect();
    if lines.len() != questions.len() {
        return Err(Failure::Miscounted {
            lines: lines.len(),
            questions: questions.len(),
        });
    }
    let read = |line: &str| {
        read_answer(line).map_err(|fault| Failure::BadLine {
            fault,
            line: text::clip(line, LONGEST_QUOTE).to_owned(),
        })
    };
    Ok(lines.into_iter().map(read).collect())
}

/// With a file in place of a pipe, a command that does not read its input cannot block us.
fn input_file(questions: &[Question]) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    let mut writer = BufWriter::new(&file);
    for question in questions {
        serde_json::to_writer(&mut writer, question)?;
        writer.write_all(b"\n")?;
    }
    writer.flush()?;
    drop(writer);
    file.rewind()?;
    Ok(file)
}

/// An error continues a sentence about the line.
fn read_answer(line: &str) -> Result<Answer, &'static str> {
    let object = match serde_json::from_str(line) {
        Ok(Value::Object(object)) => object,
        Ok(Value::Null) => return Ok(Answer::default()),
        _ => return Err("is not a JSON object"),
    };
    // A line such as {"error": "no database"} must not be taken for "not ours".
    if !object.is_empty() && !object.contains_key("name") {
        return Err("has no name");
    }
    let text_at = |key: &str| match object.get(key) {
        None | Some(Value::Null) => Ok(None),
        Some(Value::String(text)) => Ok(Some(text.trim()).filter(|text| !text.is_empty())),
        Some(_) => Err("has a name or a contact that is not a string"),
    };
    let Some(name) = text_at("name")? else {
        return Ok(Answer::default());
    };
    if name.contains(char::is_control) {
        return Err("has a control character in its name");
    }
    // The id is optional, so a value of another type is passed over and does not make the line an error.
    let id = match object.get("id") {
        Some(Value::Number(number)) => Some(number.to_string()),
        _ => text_at("id").ok().flatten().map(str::to_owned),
    };
    Ok(Answer {
        id,
        name: Some(text::clip(name, LONGEST_NAME).to_owned()),
        contact: text_at("contact")?.map(addresses).transpose()?,
    })
}

/// The bare addresses, as a header would list them.
fn addresses(contact: &str) -> Result<String, &'static str> {
    let mailboxes = values::mailboxes(contact).map_err(|_| "has a contact that is no address")?;
    let addresses: Vec<_> = mailboxes.into_iter().map(|one| one.address).collect();
    Ok(addresses.join(", "))
}
