//! `--demo`: a temporary mailbox and desk, and an SMTP server on loopback that delivers back into it.

mod customer;
mod history;
pub mod mail;
mod server;
mod stories;
#[cfg(test)]
mod tests;

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::Context;
use jiff::Timestamp;
use tempfile::TempDir;

use self::mail::Mail;
use crate::{
    config::{Config, Dirs, TextFile},
    disk,
    mailbox::maildir,
};

const REPORTS: usize = 320;
const EARLIER_REPORTS: usize = 9;
const JUNK: usize = 12;
/// Mail that is older than this many seconds has been read.
const UNREAD_AGE: i64 = 86_400;
const SECONDS_PER_HOUR: i64 = 3600;
const CONFIG: &str = include_str!("../../assets/demo/config.toml");
const CUSTOMERS: &str = include_str!("../../assets/demo/customers.csv");
const CONTACTS: &str = include_str!("../../assets/demo/contacts.csv");

/// Its files are removed when it is dropped.
pub struct Demo {
    pub inbox: PathBuf,
    _root: TempDir,
}

impl Demo {
    /// This also gives the config to run with.
    pub fn start(own: Config) -> anyhow::Result<(Self, Config)> {
        let root = tempfile::Builder::new()
            .prefix("arfdesk-demo-")
            .tempdir()
            .context("cannot make the demo's temporary folder")?;
        let inbox = root.path().join("Maildir");
        let now = Timestamp::now();
        fill_maildir(&inbox, now.as_second())?;
        let port = server::start(inbox.clone())
            .context("cannot start the demo's mail server on loopback")?;
        let config = configure(root.path(), port, own)?;
        let replies = history::store_stories(&inbox, &config, now)?;
        fill_folder(&inbox, &replies, now.as_second())?;
        history::take_replies_in(&inbox, &config)?;
        Ok((Self { inbox, _root: root }, config))
    }
}

fn fill_maildir(inbox: &Path, now: i64) -> anyhow::Result<()> {
    for folder in ["", ".Junk", ".Archive", ".Sent", ".Trash"] {
        maildir::create(&inbox.join(folder))?;
    }
    let mut received = mail::reports(REPORTS, now)?;
    received.extend(mail::notices(now)?);
    received.push(mail::opening_report(now)?);
    fill_folder(inbox, &received, now)?;
    let earlier = mail::earlier_reports(
        EARLIER_REPORTS,
        now - stories::EARLIER_SPAM_ENDED * SECONDS_PER_HOUR,
    )?;
    fill_folder(&inbox.join(".Archive"), &earlier, now)?;
    fill_folder(&inbox.join(".Junk"), &mail::junk(JUNK, now)?, now)
}

fn fill_folder(folder: &Path, messages: &[Mail], now: i64) -> anyhow::Result<()> {
    for Mail { delivered, text } in messages {
        let base = format!("{delivered}.M{}.demo", disk::unique_id());
        let file = if now - delivered < UNREAD_AGE {
            folder.join(format!("new/{base}"))
        } else {
            folder.join(format!("cur/{base}:2,S"))
        };
        fs::write(&file, text).with_context(|| format!("cannot write {}", file.display()))?;
    }
    Ok(())
}

/// Of the user's `own` config, only the look, the keys and the actions carry over.
fn configure(root: &Path, smtp_port: u16, own: Config) -> anyhow::Result<Config> {
    fs::write(root.join("customers.csv"), CUSTOMERS)?;
    fs::write(root.join("contacts.csv"), CONTACTS)?;
    let dirs = Dirs::under(root);
    let file = TextFile {
        path: dirs.config_file(),
        text: CONFIG.replace("{port}", &smtp_port.to_string()),
    };
    let mut config = Config::from_source(file, dirs)?;
    config.contact.is_network_forbidden = true;
    config.dirs.home = own.dirs.home;
    config.dirs.config = own.dirs.config;
    config.ui = own.ui;
    config.actions = own.actions;
    Ok(config)
}
