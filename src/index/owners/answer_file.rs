//! The file that keeps the customer command's answers: a line with its version, then a line for each answer.
//!
//! It is only added to, under a lock, so several processes can share it.

use std::{
    fs::{File, OpenOptions},
    io::{self, BufRead, BufReader, Seek, SeekFrom, Write},
    os::unix::fs::{FileExt, OpenOptionsExt},
    path::PathBuf,
};

use serde::{Deserialize, Serialize};

use super::question::{Answer, Question};
use crate::disk::{self, OnPath};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Heading {
    version: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Answered {
    pub question: Question,
    pub answer: Answer,
}

pub struct AnswerFile {
    path: PathBuf,
    /// Where the lines that have not been read start.
    offset: u64,
}

impl AnswerFile {
    pub fn at(path: PathBuf) -> Self {
        Self { path, offset: 0 }
    }

    /// Gives `take` each answer that was added since the last call.
    pub fn read_more(&mut self, take: impl FnMut(Answered)) -> disk::Result<()> {
        match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            opened => opened
                .and_then(|file| self.read_lines(file, take))
                .on("read", &self.path),
        }
    }

    fn read_lines(&mut self, mut file: File, mut take: impl FnMut(Answered)) -> io::Result<()> {
        if file.metadata()?.len() < self.offset {
            self.offset = 0;
        }
        file.seek(SeekFrom::Start(self.offset))?;
        let mut reader = BufReader::new(file);
        let mut line = Vec::new();
        loop {
            line.clear();
            reader.read_until(b'\n', &mut line)?;
            // A line without its end is still being written.
            if !line.ends_with(b"\n") {
                return Ok(());
            }
            if self.offset == 0 {
                check_version(&line)?;
            } else if let Ok(answered) = serde_json::from_slice(&line) {
                // A line that a crash has cut short is passed over, and its question is asked again.
                take(answered);
            }
            self.offset += line.len() as u64;
        }
    }

    pub fn append(&self, answers: &[Answered]) -> disk::Result<()> {
        disk::create_private_dir(disk::directory_of(&self.path))?;
        self.append_lines(answers).on("write", &self.path)
    }

    fn append_lines(&self, answers: &[Answered]) -> io::Result<()> {
        let mut options = OpenOptions::new();
        options.read(true).append(true).create(true).mode(0o600);
        let mut file = options.open(&self.path)?;
        file.lock()?;
        let mut lines = Vec::new();
        match file.metadata()?.len().checked_sub(1) {
            None => add_line(&Heading { version: VERSION }, &mut lines)?,
            Some(last) => {
                let mut last_byte = [0];
                file.read_exact_at(&mut last_byte, last)?;
                if last_byte != *b"\n" {
                    lines.push(b'\n');
                }
            }
        }
        for answered in answers {
            add_line(answered, &mut lines)?;
        }
        file.write_all(&lines)?;
        file.sync_data()
    }
}

fn add_line(value: &impl Serialize, lines: &mut Vec<u8>) -> io::Result<()> {
    serde_json::to_writer(&mut *lines, value)?;
    lines.push(b'\n');
    Ok(())
}

fn check_version(first_line: &[u8]) -> io::Result<()> {
    let cause = match serde_json::from_slice(first_line) {
        Ok(Heading { version }) if version <= VERSION => return Ok(()),
        Ok(Heading { version }) => format!("a newer arfdesk wrote it (format {version}); upgrade"),
        Err(_) => "it has no format version; remove it to ask again".to_owned(),
    };
    Err(io::Error::other(cause))
}
