//! Remembers answers for a day. Failures are never remembered.

use std::{path::PathBuf, time::Duration};

use serde::{Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::xxh3_128;

use super::options::Options;
use crate::disk::{self, Durability};

pub const LIFETIME: Duration = Duration::from_secs(24 * 3600);

/// The remembered answer to `question`, or else what `ask` gives.
pub fn recall_or_ask<T: Serialize + DeserializeOwned>(
    options: &Options,
    question: &str,
    ask: impl FnOnce() -> Result<T, String>,
) -> Result<T, String> {
    if let Some(answer) = recall(options, question) {
        return Ok(answer);
    }
    let answer = ask()?;
    remember(options, question, &answer);
    Ok(answer)
}

pub fn recall<T: DeserializeOwned>(options: &Options, question: &str) -> Option<T> {
    let path = path_of(options, question)?;
    let written = path.metadata().ok()?.modified().ok()?;
    if written.elapsed().ok()? >= LIFETIME {
        return None;
    }
    serde_json::from_slice(&std::fs::read(&path).ok()?).ok()
}

pub fn remember<T: Serialize>(options: &Options, question: &str, answer: &T) {
    let Some(path) = path_of(options, question) else {
        return;
    };
    // Without the cache the next look-up is merely slower.
    let _ = disk::replace(&path, Durability::Disposable, |file| {
        Ok(serde_json::to_writer(file, answer)?)
    });
}

/// The file is named by a hash, because a question may hold text from a message.
fn path_of(options: &Options, question: &str) -> Option<PathBuf> {
    let name = format!("{:032x}", xxh3_128(question.as_bytes()));
    Some(options.cache_dir.as_ref()?.join("contacts").join(name))
}
