//! Runs the user's editor on a note.

use std::{io::Write, path::Path, process::Command};

use anyhow::ensure;

use crate::{disk, text};

/// The note is written to a private file in `dir`.
pub fn edit(note: &str, dir: &Path) -> anyhow::Result<String> {
    let mut named = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok());
    let editor = named
        .find(|editor| !editor.is_empty())
        .unwrap_or_else(|| "vi".into());
    disk::create_private_dir(dir)?;
    let mut file = tempfile::Builder::new()
        .prefix("note-")
        .suffix(".txt")
        .tempfile_in(dir)?;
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
