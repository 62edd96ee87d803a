//! Signs in to an IMAP account, and fetches nothing.

use std::path::Path;

use super::finding::Finding;
use crate::{
    fetch::{Account, Status},
    text,
    tls::Security,
};

pub fn account(account: &Account, maildir: Option<&Path>) -> Finding {
    let Account {
        name, host, port, ..
    } = account;
    let folders = match account.probe() {
        Ok(folders) => folders,
        Err(failure) => return Finding::Fix(format!("{name}: {failure}")),
    };
    let read = |maildir| Status::read_all(std::slice::from_ref(account), maildir);
    let status = match maildir.map(read).transpose() {
        Ok(statuses) => statuses.into_iter().flatten().next().unwrap_or_default(),
        Err(error) => return Finding::Fix(format!("{name}: {error}")),
    };
    if !status.left.is_empty() {
        return Finding::Fix(format!(
            "{name}: {}; read it on the server, and remove it there",
            status.left.join("; ")
        ));
    }
    let channel = match account.security {
        Security::None => "unencrypted",
        Security::Tls | Security::Starttls => "encrypted, certificate verified",
    };
    let username = &account.login.username;
    let words = format!(
        "{name}: {host}:{port}, {channel}, logged in as {username}; will fetch {}",
        text::enumerated(&folders)
    );
    match folders.len() {
        1 => Finding::Note(format!("{words}, and found no Junk folder")),
        _ => Finding::Fine(words),
    }
}
