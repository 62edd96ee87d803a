//! The file that keeps one client's tokens.

use std::{fs::File, os::unix::fs::OpenOptionsExt};

use serde::{Deserialize, Serialize};

use super::Client;
use crate::disk::{self, OnPath};

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Tokens {
    pub access: String,
    /// When the access token expires, in seconds since 1970.
    pub expires: i64,
    pub refresh: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    /// The settings that the tokens were issued under. They are not used under any others.
    issued_for: String,
    tokens: Tokens,
}

/// While it lives, no other thread or process uses the file.
pub struct Store<'a> {
    client: &'a Client,
    _lock: File,
}

impl<'a> Store<'a> {
    pub fn lock(client: &'a Client) -> Result<Self, String> {
        let path = client.token_file.with_extension("lock");
        let lock = || {
            disk::create_private_dir(disk::directory_of(&path))?;
            let mut options = File::options();
            let file = options
                .append(true)
                .create(true)
                .mode(0o600)
                .open(&path)
                .on("lock", &path)?;
            file.lock().on("lock", &path)?;
            disk::Result::Ok(file)
        };
        Ok(Self {
            client,
            _lock: lock().map_err(|error| error.to_string())?,
        })
    }

    pub fn read(&self) -> Result<Option<Tokens>, String> {
        let path = &self.client.token_file;
        match disk::read_versioned::<Stored>(path, FORMAT_VERSION) {
            Ok(stored) => Ok((stored.issued_for == self.settings()).then_some(stored.tokens)),
            Err(error) if error.is_not_found() => Ok(None),
            // The parser's words could quote a token.
            Err(error) if error.cause.kind() == std::io::ErrorKind::InvalidData => Err(format!(
                "{} is damaged; run `arfdesk login {}`",
                path.display(),
                self.client.name
            )),
            Err(error) => Err(error.to_string()),
        }
    }

    pub fn write(&self, tokens: &Tokens) -> Result<(), String> {
        let stored = Stored {
            issued_for: self.settings(),
            tokens: tokens.clone(),
        };
        disk::write_versioned(&self.client.token_file, FORMAT_VERSION, &stored)
            .map_err(|error| error.to_string())
    }

    fn settings(&self) -> String {
        let Client {
            token_url,
            id,
            scope,
            ..
        } = self.client;
        format!("{token_url} {id} {}", scope.as_deref().unwrap_or_default())
    }
}
