//! `arfdesk init` writes a commented config file, and never over an existing one.

mod interview;

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::ensure;

use self::interview::Secret;
use super::output::Exit;
use crate::{
    config::{self, Dirs},
    disk::{self, Durability, OnPath},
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
    let (content, next_step) = if io::stdin().is_terminal() && io::stdout().is_terminal() {
        let answers = interview::hold(&path, out)?;
        if let Some(secret) = &answers.secret {
            store(secret, out)?;
        }
        (config::filled_example(&answers.settings), answers.next_step)
    } else {
        (
            config::EXAMPLE.to_owned(),
            "Set maildir, [identity] and [smtp] in it, then run `arfdesk doctor`.",
        )
    };
    disk::create_new(&path)?
        .write_all(content.as_bytes())
        .on("write", &path)?;
    writeln!(
        out,
        "Wrote {}\n{next_step}",
        text::safe(&path.to_string_lossy())
    )?;
    Ok(Exit::Success)
}

fn store(secret: &Secret, out: &mut dyn Write) -> anyhow::Result<()> {
    disk::replace(&secret.path, Durability::Synced, |file| {
        writeln!(file, "{}", secret.text)
    })?;
    writeln!(
        out,
        "The secret is kept in {}, which only you can read.",
        text::safe(&secret.path.to_string_lossy())
    )?;
    Ok(())
}
