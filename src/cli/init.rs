//! `arfdesk init` writes a commented config file, and never over an existing one.

use std::{io::Write, path::PathBuf};

use anyhow::ensure;

use super::output::Exit;
use crate::{
    config::{self, Dirs},
    disk::{self, OnPath},
    text,
};

pub fn run(config_file: Option<PathBuf>, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let path = match config_file {
        Some(path) => path,
        None => Dirs::of_user()?.config_file(),
    };
    ensure!(
        !path.exists(),
        "{} exists already, and is left as it is",
        path.display()
    );
    if let Some(directory) = path.parent() {
        disk::create_private_dir(directory)?;
    }
    let mut file = disk::create_new(&path)?;
    file.write_all(config::EXAMPLE.as_bytes())
        .on("write", &path)?;
    writeln!(
        out,
        "Wrote {}\nSet maildir, [identity] and [smtp] in it, then run `arfdesk doctor`.",
        text::safe(&path.to_string_lossy())
    )?;
    Ok(Exit::Success)
}
