//! `arfdesk init`

use std::{io::Write, path::PathBuf};

use anyhow::ensure;

use super::output::Exit;
use crate::{
    config::{self, Dirs},
    disk::{self, OnPath},
    text,
};

pub fn run(path: Option<PathBuf>, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let path = path.map_or_else(|| Dirs::of_user().map(|dirs| dirs.config_file()), Ok)?;
    ensure!(
        !path.exists(),
        "{} exists already, and is left as it is",
        path.display()
    );
    path.parent().map(disk::create_private_dir).transpose()?;
    disk::create_new(&path)?
        .write_all(config::EXAMPLE.as_bytes())
        .on("write", &path)?;
    writeln!(
        out,
        "Wrote {}\nSet maildir, [identity] and [smtp] in it, then run `arfdesk doctor`.",
        text::safe(&path.to_string_lossy())
    )?;
    Ok(Exit::Success)
}
