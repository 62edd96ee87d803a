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

pub struct Subject {
    pub text: String,
}

impl Subject {
    pub fn of(headers: &Headers) -> Self {
        let mut text = headers.text("Subject").unwrap_or_default();
        text.truncate(text.floor_char_boundary(1024));
        Self { text }
    }

    /// What follows `prefix`, which may stand after tags that gateways add, such as `[EXTERNAL]`.
    pub fn after(&self, prefix: &str) -> Option<&str> {
        const MOST_TAGS: usize = 3;
        let mut rest = self.text.as_str();
        for _ in 0..=MOST_TAGS {
            if let Some(after) = text::strip_word(rest, prefix) {
                return Some(after);
            }
            let (_, after_tag) = rest.strip_prefix('[')?.split_once(']')?;
            rest = after_tag.trim_start();
        }
        None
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
