//! Writes a result or an attachment to a new file. No file is ever overwritten.

use std::{
    io::{BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, bail};
use jiff::Timestamp;

use super::targets::Targets;
use crate::{
    desk::cases::CaseBook,
    disk::{self, OnPath},
    index::{Options, tray::Tray},
    mailbox::{Kind, archive::Archive, mbox},
    present::{
        tabular::{self, Format},
        values::Output,
    },
    report::content::Attachment,
};

/// The file's extension says whether to write JSON lines, CSV or an mbox.
pub fn export(
    targets: &Targets,
    path: &Path,
    archive: &Archive,
    book: &CaseBook,
    options: &Options,
) -> anyhow::Result<()> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let format = match extension.as_str() {
        "jsonl" | "json" | "ndjson" => Some(Format::Json),
        "csv" => Some(Format::Csv),
        "mbox" => None,
        _ => bail!("end the file's name in .jsonl, .csv or .mbox to say which format to write"),
    };
    refuse_inside_maildir(path, archive)?;
    let mut file = BufWriter::new(disk::create_new(path)?);
    match format {
        Some(format) => {
            let output = Output::of_messages();
            let rows = targets.messages.iter().map(|&message| {
                let table = targets.table.read();
                let tray = Tray::new(&table, book, options, Timestamp::now());
                output.values(&table, &tray, table.first_event(message))
            });
            tabular::write(&mut file, format, &output.keys(), rows).on("write", path)?;
        }
        None => write_mbox(targets, &mut file)
            .with_context(|| format!("{} is incomplete", path.display()))?,
    }
    Ok(file.flush().on("write", path)?)
}

fn write_mbox(targets: &Targets, file: &mut impl Write) -> anyhow::Result<()> {
    for &message in targets.messages.iter() {
        let table = targets.table.read();
        let handle = table.handle(message);
        let date = table.event(table.first_event(message)).report_date();
        drop(table);
        mbox::append(file, &handle.read()?, date)?;
    }
    Ok(())
}

/// Saves under a safe name in the current directory, numbered if that name is taken. Gives the path.
pub fn save_attachment(attachment: &Attachment, archive: &Archive) -> anyhow::Result<PathBuf> {
    let name = attachment.safe_name();
    refuse_inside_maildir(Path::new(&name), archive)?;
    for number in 1..1000 {
        let path = std::path::absolute(if number == 1 {
            name.clone()
        } else {
            format!("{number}-{name}")
        })?;
        match disk::create_new(&path) {
            Err(error) if error.cause.kind() == ErrorKind::AlreadyExists => {}
            created => {
                created?.write_all(&attachment.data).on("write", &path)?;
                return Ok(path);
            }
        }
    }
    bail!("there are too many files named {name} here already")
}

/// A stray file would pass for a message there, and a read-only Maildir is not to change at all.
pub fn refuse_inside_maildir(file: &Path, archive: &Archive) -> anyhow::Result<()> {
    let absolute = std::path::absolute(file)?;
    let Some(directory) = absolute
        .parent()
        .and_then(|directory| directory.canonicalize().ok())
    else {
        return Ok(());
    };
    for folder in archive.folders() {
        let is_inside = folder
            .mailbox
            .path
            .canonicalize()
            .is_ok_and(|maildir| directory.starts_with(maildir));
        if is_inside && folder.mailbox.kind == Kind::Maildir {
            bail!(
                "{} is not written, since it would be inside the Maildir",
                file.display()
            );
        }
    }
    Ok(())
}
