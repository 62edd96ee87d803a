//! The secret from which redaction derives the tokens that stand for addresses.

use std::{io::Write, path::Path};

use ring::rand::{SecureRandom, SystemRandom};

use crate::{
    disk::{self, OnPath},
    text,
};

/// Reads the key, which is made on first use.
pub(in crate::workflow) fn redaction_key(path: &Path) -> disk::Result<Vec<u8>> {
    const SHORTEST_KEY: usize = 16;
    if !path.exists() {
        create_redaction_key(path)?;
    }
    let key = std::fs::read(path).on("read", path)?.trim_ascii().to_vec();
    if key.len() < SHORTEST_KEY {
        let problem = format!("a redaction key needs at least {SHORTEST_KEY} bytes");
        return Err(disk::Error::new("use", path, problem));
    }
    Ok(key)
}

fn create_redaction_key(path: &Path) -> disk::Result<()> {
    let mut random = [0; 32];
    SystemRandom::new()
        .fill(&mut random)
        .map_err(|_| disk::Error::new("create", path, "the system has no randomness"))?;
    let dir = path.parent().unwrap_or(Path::new("."));
    disk::create_private_dir(dir)?;
    let mut file = tempfile::NamedTempFile::new_in(dir).on("create", path)?;
    writeln!(file, "{}", text::hex(&random)).on("create", path)?;
    file.as_file().sync_all().on("create", path)?;
    match file.persist_noclobber(path) {
        Ok(_) => Ok(()),
        // Another process made a key meanwhile, and both use that one.
        Err(_) if path.exists() => Ok(()),
        Err(error) => Err(error).on("create", path),
    }
}
