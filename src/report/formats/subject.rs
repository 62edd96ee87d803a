//! What a subject line says about a message.

use crate::{report::headers::Headers, text};

const FORWARDS: [&str; 8] = ["fw:", "fwd:", "wg:", "tr:", "rv:", "enc:", "doorst:", "i:"];
const REPLIES: [&str; 7] = ["re:", "aw:", "sv:", "antw:", "odp:", "res:", "r:"];
const GRIEVANCES: [&str; 9] = [
    "spam",
    "abuse",
    "phish",
    "unsolicited",
    "complain",
    "scam",
    "fraud",
    "unwanted",
    "junk",
];

pub struct Subject(pub String);

impl Subject {
    pub fn of(headers: &Headers) -> Self {
        Self(text::clip(&headers.text("Subject").unwrap_or_default(), 1024).to_owned())
    }

    /// What follows `prefix`, which may stand after tags that gateways add, such as `[EXTERNAL]`.
    pub fn after(&self, prefix: &str) -> Option<&str> {
        let untagged = std::iter::successors(Some(self.0.as_str()), |rest| {
            Some(rest.strip_prefix('[')?.split_once(']')?.1.trim_start())
        });
        untagged
            .take(4)
            .find_map(|rest| text::strip_word(rest, prefix))
    }

    pub fn starts_with_any(&self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.after(prefix).is_some())
    }

    pub fn is_forward(&self) -> bool {
        self.starts_with_any(&FORWARDS)
    }

    pub fn is_reply(&self) -> bool {
        self.starts_with_any(&REPLIES)
    }
}

pub fn has_grievance(words: &str) -> bool {
    GRIEVANCES
        .iter()
        .any(|word| text::find_word(words, word).is_some())
}
