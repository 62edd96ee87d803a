//! Reads a TOML file, and words its mistakes with their line.

use std::{
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use serde::de::DeserializeOwned;

use super::error::Error;
use crate::{
    disk::{self, OnPath},
    text,
};

/// The Jaro-Winkler similarity from which one key may well be a slip for another.
const LIKELY_SLIP: f64 = 0.9;

/// A file's text, kept to name the line of a mistake.
#[derive(Clone, Default)]
pub struct TextFile {
    pub path: PathBuf,
    pub text: String,
}

/// The text is left out, since it may hold a password.
impl std::fmt::Debug for TextFile {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_tuple("TextFile").field(&self.path).finish()
    }
}

impl TextFile {
    /// Takes the encodings and line ends that editors on any system produce.
    pub fn read(path: &Path) -> disk::Result<Self> {
        let bytes = fs::read(path).on("read", path)?;
        let text = text::decode(&bytes, None)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        Ok(Self {
            path: path.to_owned(),
            text,
        })
    }

    /// An error about the bytes of the text in `span`.
    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        let before = self.text.bytes().take(span.start);
        let earlier_lines = before.filter(|&byte| byte == b'\n').count();
        Error::Invalid {
            path: self.path.clone(),
            line: earlier_lines + 1,
            message: without_database_url(message.into()),
        }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        self.parse_with_places(|_| None)
    }

    /// Like `parse`, but asks `place_of` whether an unknown key belongs elsewhere in the file.
    pub(super) fn parse_with_places<T: DeserializeOwned>(
        &self,
        place_of: fn(&str) -> Option<String>,
    ) -> Result<T, Error> {
        toml::from_str(&self.text).map_err(|error| {
            // Only the message is shown and never the line itself, which may hold a secret.
            let message = match UnknownKey::in_message(error.message()) {
                Some(unknown) => unknown.describe(place_of(unknown.key)),
                None => without_rust_terms(error.message()),
            };
            self.error(error.span().unwrap_or_default(), message)
        })
    }
}

/// A message may quote a value, and a database's URL under the wrong key may hold a password.
fn without_database_url(message: String) -> String {
    for quoted_scheme in ["\"postgres", "`postgres"] {
        let quote = &quoted_scheme[..1];
        if let Some((before, rest)) = message.split_once(quoted_scheme)
            && rest.contains("://")
        {
            let after = rest.rsplit_once(quote).map_or("", |(_, after)| after);
            return format!("{before}(a database's URL){after}");
        }
    }
    message
}

fn without_rust_terms(message: &str) -> String {
    message
        .replace("variant", "value")
        .replace("u16", "number up to 65535, without quotes")
}

pub(super) struct UnknownKey<'a> {
    key: &'a str,
    /// The keys that may stand where this one does.
    pub known: Vec<&'a str>,
}

impl<'a> UnknownKey<'a> {
    /// Reads serde's message "unknown field `a`, expected one of `b`, `c`".
    pub fn in_message(message: &'a str) -> Option<Self> {
        let rest = message.strip_prefix("unknown field")?;
        let mut quoted = rest.split('`').skip(1).step_by(2);
        let key = quoted.next()?;
        let known = quoted.collect();
        Some(Self { key, known })
    }

    fn describe(&self, right_place: Option<String>) -> String {
        let key = self.key;
        let nearest = text::nearest(key, self.known.iter().copied()).unwrap_or_default();
        let Some(place) = right_place else {
            return format!("unknown key `{key}`; the nearest known key is `{nearest}`");
        };
        let mut message = format!("unknown key `{key}` here; it belongs {place}");
        if strsim::jaro_winkler(key, nearest) >= LIKELY_SLIP {
            message += &format!(", unless you mean `{nearest}`");
        }
        message
    }
}
