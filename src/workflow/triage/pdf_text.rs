//! The text of a mail's PDF files, from `pdftotext`. It runs only when an analyst asks, and only if the config allows it.

use std::{
    io::{Seek, Write},
    process::Command,
    time::Duration,
};

use anyhow::{Context, bail, ensure};

use crate::{
    command::{self, Capture, Ending},
    report::Report,
};

const MOST_FILES: usize = 5;
const LARGEST_FILE: usize = 20 << 20;
const MOST_TEXT: usize = 1 << 20;
const MOST_PAGES: usize = 50;
const LONGEST_RUN: Duration = Duration::from_secs(5);
const MOST_MEMORY_KIB: usize = 512 << 10;
/// In blocks of 512 bytes. This stops a program that would fill the disk.
const MOST_WRITTEN_BLOCKS: usize = 16 << 10;
const COMMAND_NOT_FOUND: i32 = 127;

/// The text of each file, with a line on whatever was left out.
pub fn of(report: &Report) -> anyhow::Result<String> {
    const SIGNATURE_REACH: usize = 2048;
    let mut files = report.message.leaves();
    if report.is_enclosed() {
        files.extend(report.carrier.leaves());
    }
    files.retain(|file| {
        !file.is_text()
            && memchr::memmem::find(&file.decoded_start(SIGNATURE_REACH), b"%PDF-").is_some()
    });
    ensure!(!files.is_empty(), "this message has no PDF");
    let mut all = String::new();
    for file in files.iter().take(MOST_FILES) {
        let name = file.file_name().unwrap_or_else(|| "the PDF".to_owned());
        all += &convert(&file.decoded()).with_context(|| format!("cannot read {name}"))?;
        all += "\n";
    }
    if files.len() > MOST_FILES {
        all += &format!("[Only the first {MOST_FILES} files were read.]\n");
    }
    Ok(all)
}

/// The program gets the file on standard input, and neither its name nor our environment.
fn convert(pdf: &[u8]) -> anyhow::Result<String> {
    ensure!(pdf.len() <= LARGEST_FILE, "it is larger than 20 MiB");
    let mut input = tempfile::tempfile()?;
    input.write_all(pdf)?;
    input.rewind()?;
    let script = format!(
        "ulimit -v {MOST_MEMORY_KIB}; ulimit -f {MOST_WRITTEN_BLOCKS}; ulimit -c 0; exec pdftotext -enc UTF-8 -layout -l {MOST_PAGES} - -"
    );
    let mut shell = Command::new("/bin/sh");
    shell
        .args(["-c", &script])
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .stdin(input);
    let capture = Capture::Both {
        most_bytes: MOST_TEXT,
    };
    let (status, pages) =
        match command::run(shell, capture, LONGEST_RUN).context("cannot start sh")? {
            Ending::Exited { status, output, .. } => (status, output),
            Ending::TimedOut => bail!(
                "pdftotext was stopped after {} seconds",
                LONGEST_RUN.as_secs()
            ),
            Ending::Lost(error) => return Err(error.into()),
        };
    ensure!(
        status.code() != Some(COMMAND_NOT_FOUND),
        "pdftotext is not installed; it is part of poppler-utils"
    );
    ensure!(
        status.success(),
        "it is damaged, encrypted or too intricate: pdftotext ended with {status}"
    );

    let is_cut = pages.len() >= MOST_TEXT;
    let mut text = pages.replace('\x0c', "\n");
    if text.trim().is_empty() {
        text = "[This PDF has no text. It may be a scan.]\n".to_owned();
    } else if is_cut || pages.matches('\x0c').count() >= MOST_PAGES {
        text += &format!("[No more than {MOST_PAGES} pages and 1 MiB of text are read.]\n");
    }
    Ok(text)
}
