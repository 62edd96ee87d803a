//! Remembers answers for a day. Failures are never remembered.

use std::time::Duration;

use serde::{Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::xxh3_128;

use super::Options;
use crate::disk::{self, Durability};

const LIFETIME: Duration = Duration::from_secs(24 * 3600);

pub fn through<T: Serialize + DeserializeOwned>(
    options: &Options,
    question: &str,
    ask: impl FnOnce() -> Result<T, String>,
) -> Result<T, String> {
    let Some(dir) = &options.cache_dir else {
        return ask();
    };
    let path = dir
        .join("contacts")
        .join(format!("{:032x}", xxh3_128(question.as_bytes())));
    let is_fresh = path
        .metadata()
        .and_then(|file| file.modified())
        .is_ok_and(|at| at.elapsed().is_ok_and(|age| age < LIFETIME));
    if is_fresh
        && let Some(answer) = std::fs::read(&path)
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
    {
        return Ok(answer);
    }
    let answer = ask()?;
    // Without the cache the next look-up is merely slower.
    let _ = disk::replace(&path, Durability::Disposable, |file| {
        Ok(serde_json::to_writer(file, &answer)?)
    });
    Ok(answer)
}
