//! Which campaign an original belongs to, by what its sender wrote into its header (RFC 6449 §4.4).

use regex::bytes::Regex;

use crate::report::{Event, headers::Headers};

const FEEDBACK_ID: &str = "Feedback-ID";

#[derive(Clone, Debug, Default)]
pub struct Campaigns {
    /// Where to look before Feedback-ID.
    pub header: Option<String>,
    /// Its first group that takes part in the match, or else the whole match, is the campaign.
    pub pattern: Option<Regex>,
}

impl Campaigns {
    pub fn of(&self, event: &Event) -> Option<String> {
        let headers = &event.original.as_ref()?.headers;
        let header = self.header.as_deref().unwrap_or(FEEDBACK_ID);
        if !header.eq_ignore_ascii_case(FEEDBACK_ID) {
            let configured = self.in_header(headers, header);
            return configured.or_else(|| by_feedback_id(headers));
        }
        match self.pattern {
            Some(_) => self.in_header(headers, header),
            None => by_feedback_id(headers),
        }
    }

    fn in_header(&self, headers: &Headers, name: &str) -> Option<String> {
        let value = headers.text(name)?;
        let Some(pattern) = &self.pattern else {
            return Some(value);
        };
        first_group(pattern, &value)
    }
}

/// The first group that takes part in the match, or else the whole match.
pub(super) fn first_group(pattern: &Regex, value: &str) -> Option<String> {
    let captures = pattern.captures(value.as_bytes())?;
    let first = captures.iter().skip(1).flatten().next();
    let found = first.or_else(|| captures.get(0))?;
    Some(String::from_utf8_lossy(found.as_bytes()).into_owned())
}

/// The header has up to three fields and then the sender's id. By custom the first field is the campaign.
fn by_feedback_id(headers: &Headers) -> Option<String> {
    let (first_field, _) = headers.get(FEEDBACK_ID)?.split_once(':')?;
    Some(first_field.trim().to_owned())
}
