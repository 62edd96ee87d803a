//! Which messages have the same content, so that all folders together count each of them once.

use hashbrown::{HashMap, HashTable};

use super::{
    ids::{Id, MessageId},
    records::Message,
};

/// After this many plain searches for a content id, building the hash table is cheaper than searching on.
const MOST_PLAIN_SEARCHES: usize = 16;

#[derive(Debug, Default)]
pub struct Copies {
    /// For a content that several messages have, the first of them and the later ones.
    pub(super) later_by_first: HashMap<MessageId, Vec<MessageId>>,
    first_by_later: HashMap<MessageId, MessageId>,
    /// The first message of each content, among the first `hashed` messages.
    firsts: HashTable<MessageId>,
    hashed: usize,
    plain_searches: usize,
}

impl Copies {
    pub fn reserve(&mut self, count: usize, messages: &[Message]) {
        self.firsts
            .reserve(count, |first| messages[first.index()].content.short_hash());
    }

    /// Takes note of the last of `messages`, which was just added.
    pub fn add_last(&mut self, messages: &[Message]) {
        let Some((added, earlier)) = messages.split_last() else {
            return;
        };
        let first = if self.hashed < earlier.len() && self.plain_searches < MOST_PLAIN_SEARCHES {
            self.plain_searches += 1;
            earlier
                .iter()
                .position(|message| message.content == added.content)
                .map(MessageId::at)
        } else {
            self.hash_more(earlier, usize::MAX);
            self.hash_next(messages)
        };
        if let Some(first) = first {
            self.link(first, MessageId::at(earlier.len()));
        }
    }

    pub fn link(&mut self, first: MessageId, later: MessageId) {
        self.later_by_first.entry(first).or_default().push(later);
        self.first_by_later.insert(later, first);
    }

    /// Enters up to `most` more messages in the hash table, and says whether there were any.
    pub fn hash_more(&mut self, messages: &[Message], most: usize) -> bool {
        let missing = messages.len() - self.hashed;
        self.reserve(missing, messages);
        for _ in 0..missing.min(most) {
            self.hash_next(messages);
        }
        missing > 0
    }

    /// Gives the earlier message with the same content, if there is one.
    fn hash_next(&mut self, messages: &[Message]) -> Option<MessageId> {
        let next = MessageId::at(self.hashed);
        self.hashed += 1;
        let content_of = |message: &MessageId| messages[message.index()].content;
        let content = content_of(&next);
        let first = self
            .firsts
            .find(content.short_hash(), |first| content_of(first) == content)
            .copied();
        if first.is_none() {
            self.firsts
                .insert_unique(content.short_hash(), next, |first| {
                    content_of(first).short_hash()
                });
        }
        first
    }

    /// The message and all its copies, whether or not they are still in a folder.
    pub fn all_of(&self, message: MessageId) -> impl Iterator<Item = MessageId> + Clone {
        let first = self
            .first_by_later
            .get(&message)
            .copied()
            .unwrap_or(message);
        let later = self
            .later_by_first
            .get(&first)
            .map_or(&[][..], Vec::as_slice);
        std::iter::once(first).chain(later.iter().copied())
    }

    pub fn has_copies(&self, message: MessageId) -> bool {
        self.later_by_first.contains_key(&message) || self.first_by_later.contains_key(&message)
    }

    /// One message of each content that several have.
    pub fn repeated(&self) -> impl Iterator<Item = MessageId> {
        self.later_by_first.keys().copied()
    }
}
