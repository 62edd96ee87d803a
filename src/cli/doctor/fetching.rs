//! Signs in to an IMAP account, and fetches nothing.

use super::finding::Finding;
use crate::{fetch::Account, text, tls::Security};

pub fn account(account: &Account) -> Finding {
    let Account {
        name, host, port, ..
    } = account;
    let folders = match account.probe() {
        Ok(folders) => folders,
        Err(failure) => return Finding::Fix(format!("{name}: {failure}")),
    };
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
