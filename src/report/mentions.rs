//! The addresses that stand anywhere in a mail.

use std::net::IpAddr;

use super::{address, limits, model::Report, part_text};

impl Report {
    /// The public addresses in the mail, each once, for an analyst to pick the source from. The likelier come first.
    pub fn addresses(&self, most: usize) -> Vec<Mention> {
        let mut mentions = Mentions {
            found: Vec::new(),
            most,
        };
        mentions.search(self.facts.subject.as_deref().unwrap_or_default());
        if let Some(original) = &self.original {
            for (_, value) in original.headers.iter() {
                mentions.search(value);
            }
        }
        let mut bytes_left = limits::PROSE_BYTES;
        for message in [&self.carrier, &self.message] {
            for part in message.leaves() {
                if part.is_text() || part.media_type.starts_with("message/") {
                    let text = part_text::start_of(part, bytes_left);
                    bytes_left = bytes_left.saturating_sub(text.len());
                    mentions.search(&text);
                }
            }
        }
        for source in self.events.iter().filter_map(|event| event.source_ip) {
            mentions.add(source, "");
        }
        mentions.found
    }
}

/// An address, and the words before it where it first appears.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub ip: IpAddr,
    pub context: String,
}

struct Mentions {
    found: Vec<Mention>,
    most: usize,
}

impl Mentions {
    fn search(&mut self, text: &str) {
        const WORDS_OF_CONTEXT: usize = 5;
        for line in text.lines() {
            let line = line.replace("[.]", ".").replace("(.)", ".");
            let is_separator = |c: char| c.is_whitespace() || "()[]<>,;=\"'|/#".contains(c);
            let words: Vec<_> = line
                .split(is_separator)
                .filter(|word| !word.is_empty())
                .collect();
            for (index, word) in words.iter().enumerate() {
                if let Some(ip) = address::first_ip(word) {
                    let before = &words[index.saturating_sub(WORDS_OF_CONTEXT)..index];
                    self.add(ip, &before.join(" "));
                }
            }
        }
    }

    fn add(&mut self, ip: IpAddr, context: &str) {
        let is_new = || self.found.iter().all(|known| known.ip != ip);
        if self.found.len() < self.most && !address::is_private(ip) && is_new() {
            let context = context.to_owned();
            self.found.push(Mention { ip, context });
        }
    }
}
