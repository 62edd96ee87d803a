//! Where a desk's files are, also for a desk that the config does not name.

use std::path::{self, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::dirs::Dirs;
use crate::desk::{Location, Options};

impl Dirs {
    pub(super) fn own_desk(&self) -> PathBuf {
        self.data.join("desk.sqlite")
    }

    /// Changes that wait for one desk must never be written to another. `None` is the user's own desk.
    pub(super) fn desk_waiting(&self, shared: Option<&Location>) -> PathBuf {
        let desk_name = match shared {
            None => "own".to_owned(),
            Some(Location::File(path)) => {
                let absolute = path::absolute(path).unwrap_or_else(|_| path.clone());
                format!("{:016x}", xxh3_64(absolute.as_os_str().as_encoded_bytes()))
            }
            Some(Location::Postgres(server)) => format!("{:016x}", xxh3_64(server.url.as_bytes())),
        };
        self.data.join("desk-waiting").join(desk_name)
    }

    /// The desk at a URL or a path from the command line, with the password command and CA file of `configured`.
    pub fn desk_at(&self, text: &str, configured: &Options) -> Result<Options, String> {
        let password_command = configured.password_command.as_deref();
        let location = Location::parse(text, password_command, configured.ca_file.as_deref())?;
        if is_same(&location, &configured.location) {
            return Ok(configured.clone());
        }
        let is_shared = !is_same(&location, &Location::File(self.own_desk()));
        Ok(Options {
            kept_dir: self.desk_waiting(is_shared.then_some(&location)),
            location,
            is_shared,
            ..configured.clone()
        })
    }
}

/// For a server this says no, since a URL that looks the same may come with another password.
fn is_same(one: &Location, other: &Location) -> bool {
    let (Location::File(one), Location::File(other)) = (one, other) else {
        return false;
    };
    let resolved = |file: &PathBuf| file.canonicalize().or_else(|_| path::absolute(file));
    matches!((resolved(one), resolved(other)), (Ok(one), Ok(other)) if one == other)
}
