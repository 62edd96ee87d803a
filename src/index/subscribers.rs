//! Who got an original whose recipient the provider has masked, by what its sender wrote into its header.

use regex::bytes::Regex;

use super::campaigns::first_group;
use crate::report::{Event, address};

#[derive(Clone, Debug, Default)]
pub struct Subscribers {
    /// Without one, the pattern looks at the envelope sender.
    pub header: Option<String>,
    /// Its first group that takes part in the match, or else the whole match, names the subscriber.
    pub pattern: Option<Regex>,
}

impl Subscribers {
    /// An address, or else the sender's own id for the subscriber.
    pub fn of(&self, event: &Event) -> Option<String> {
        let value = match (&self.header, &self.pattern) {
            (Some(name), _) => event.original.as_ref()?.headers.text(name)?,
            (None, Some(_)) => event.mail_from.clone()?,
            (None, None) => return None,
        };
        let found = match &self.pattern {
            Some(pattern) => first_group(pattern, &value)?,
            None => value,
        };
        // VERP writes the recipient's `@` as `=`.
        let as_address = found.rsplit_once('=').filter(|(_, domain)| {
            domain.contains('.') && address::is_domain(domain) && !found.contains('@')
        });
        Some(as_address.map_or_else(
            || found.trim().to_owned(),
            |(local, domain)| format!("{local}@{domain}"),
        ))
    }
}
