//! The ways by which a bench's mail can reach a customer, and what then does.

use super::bench::Bench;
use crate::{
    compose::{Draft, Purpose},
    workflow::drafts::{
        composing::{About, Ready},
        drafting::{self, Start},
    },
};

impl Bench {
    /// The forwards of all messages.
    pub fn try_forwards(&self) -> anyhow::Result<Draft> {
        self.open(&Start::FromMessages {
            purpose: Purpose::Forward,
            targets: self.marked(&self.load(), ""),
            about: About::Message,
        })
    }

    /// The notices about all messages, as from a group.
    pub fn try_notices(&self) -> anyhow::Result<Draft> {
        let targets = self.marked(&self.load(), "");
        self.open(&Start::NoticeForGroup { targets })
    }

    pub fn open(&self, start: &Start) -> anyhow::Result<Draft> {
        Ok(drafting::open(&self.config, &self.desk, start, true)?.draft)
    }

    pub fn reviewed(&self, draft: &Draft) -> Vec<Ready> {
        drafting::prepare_all(&self.config, &self.desk, draft).unwrap()
    }

    /// The messages of a draft that have a recipient, if any has.
    pub fn addressed(&self, draft: &Draft) -> Vec<Ready> {
        let mut draft = draft.clone();
        draft.items.retain(|item| !item.to.is_empty());
        self.reviewed(&draft)
    }

    /// All that the messages of a draft say.
    pub fn text_of(&self, draft: &Draft) -> String {
        let messages = self.reviewed(draft);
        messages
            .iter()
            .map(|ready| decoded(&ready.composed.bytes))
            .collect()
    }
}

/// The bytes of a message, followed by each subject and part decoded, in lower case and with its links live again.
pub fn decoded(bytes: &[u8]) -> String {
    let mut text = String::from_utf8_lossy(bytes).into_owned();
    add_decoded_parts(
        &mail_parser::MessageParser::new().parse(bytes).unwrap(),
        &mut text,
    );
    text.to_lowercase()
        .replace("[.]", ".")
        .replace("hxxp", "http")
}

fn add_decoded_parts(message: &mail_parser::Message, text: &mut String) {
    text.push_str(message.subject().unwrap_or_default());
    for part in &message.parts {
        text.push_str(&String::from_utf8_lossy(part.contents()));
        if let Some(enclosed) = part.message() {
            add_decoded_parts(enclosed, text);
        }
    }
}
