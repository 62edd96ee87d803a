//! `--demo`: a temporary mailbox, and an SMTP server on loopback that delivers back into it.

pub mod mail;
mod server;

use std::{fs, path::PathBuf};

use anyhow::Context;
use tempfile::TempDir;

use crate::{
    config::{Config, Dirs, Source},
    mailbox::maildir,
};

const REPORTS: usize = 320;
const JUNK: usize = 12;

/// Its files are removed when it is dropped.
pub struct Demo {
    pub inbox: PathBuf,
    _root: TempDir,
}

impl Demo {
    /// Also gives the config to run with. Of the user's own, only the look and the keys carry over.
    pub fn start(own: Config) -> anyhow::Result<(Self, Config)> {
        let root = tempfile::Builder::new()
            .prefix("arfdesk-demo-")
            .tempdir()
            .context("cannot make the demo's temporary folder")?;
        let inbox = root.path().join("Maildir");
        for folder in ["", ".Junk", ".Archive", ".Sent", ".Trash"] {
            maildir::create(&inbox.join(folder))?;
        }
        let now = jiff::Timestamp::now().as_second();
        for (folder, messages) in [
            ("", mail::reports(REPORTS, now)?),
            (".Junk", mail::junk(JUNK, now)?),
        ] {
            for (number, (date, message)) in messages.into_iter().enumerate() {
                let name = if now - date < 86_400 {
                    format!("new/{date}.M{number}.demo")
                } else {
                    format!("cur/{date}.M{number}.demo:2,S")
                };
                let file = inbox.join(folder).join(name);
                fs::write(&file, message)
                    .with_context(|| format!("cannot write {}", file.display()))?;
            }
        }
        fs::write(
            root.path().join("customers.csv"),
            include_str!("../../assets/demo/customers.csv"),
        )?;
        fs::write(
            root.path().join("contacts.csv"),
            include_str!("../../assets/demo/contacts.csv"),
        )?;

        let port = server::start(inbox.clone())
            .context("cannot start the demo's mail server on loopback")?;
        let dirs = Dirs::under(root.path());
        let text =
            include_str!("../../assets/demo/config.toml").replace("{port}", &port.to_string());
        let mut config = Config::from_source(
            Source {
                path: dirs.config_file(),
                text,
            },
            dirs,
        )?;
        config.contact.is_network_forbidden = true;
        config.dirs = Dirs {
            home: own.dirs.home,
            config: own.dirs.config,
            ..config.dirs
        };
        Ok((
            Self { inbox, _root: root },
            Config {
                ui: own.ui,
                actions: own.actions,
                ..config
            },
        ))
    }
}
