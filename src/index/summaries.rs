//! The summaries of all messages that were ever read, by column. This is the part of the index that is cached.

use hashbrown::HashTable;
use strum::EnumCount;

use super::{
    cells::Cells,
    columns::Column,
    copies::Copies,
    ids::{EventId, Id, IdSet, MessageId, ValueId},
    pool::Pool,
    records::{Event, EventTraits, Message, MessageTraits},
    summary::{STORED_COLUMNS, Summary},
};
use crate::content_id::ContentId;

#[derive(Debug, Default)]
pub struct TextColumn {
    pub pool: Pool,
    pub cells: Cells,
}

#[derive(Debug)]
pub struct Summaries {
    pub(super) messages: Vec<Message>,
    pub(super) events: Vec<Event>,
    /// By [`Column`]. Those that are not stored as text stay empty.
    pub(super) texts: Vec<TextColumn>,
    pub(super) copies: Copies,
    by_version: HashTable<MessageId>,
    /// These are counted or tested for every query, so they are kept as sets.
    reports: IdSet<MessageId>,
    complaints: IdSet<EventId>,
    with_siblings: IdSet<EventId>,
}

impl Default for Summaries {
    fn default() -> Self {
        let texts = (0..Column::COUNT).map(|_| TextColumn::default()).collect();
        Self::from_parts(Vec::new(), Vec::new(), texts, Copies::default())
    }
}

impl Summaries {
    pub(super) fn from_parts(
        messages: Vec<Message>,
        events: Vec<Event>,
        texts: Vec<TextColumn>,
        copies: Copies,
    ) -> Self {
        let mut summaries = Self {
            by_version: HashTable::with_capacity(messages.len()),
            reports: IdSet::with_room_for(messages.len()),
            complaints: IdSet::with_room_for(events.len()),
            with_siblings: IdSet::default(),
            messages,
            events,
            texts,
            copies,
        };
        for message in (0..summaries.messages.len()).map(MessageId::at) {
            summaries.enter_in_sets(message);
            if !summaries
                .message(message)
                .traits
                .contains(MessageTraits::VOLATILE)
            {
                summaries.enter_version(message);
            }
        }
        summaries
    }

    pub fn message(&self, message: MessageId) -> &Message {
        &self.messages[message.index()]
    }

    pub fn event(&self, event: EventId) -> &Event {
        &self.events[event.index()]
    }

    pub fn message_of(&self, event: EventId) -> MessageId {
        self.event(event).message
    }

    /// The id of the event's message.
    pub fn content_of(&self, event: EventId) -> ContentId {
        self.message(self.message_of(event)).content
    }

    /// The messages of some events, each once.
    pub fn contents_of(&self, events: &[EventId]) -> Vec<ContentId> {
        let firsts = self.first_of_each_message(events);
        firsts.map(|event| self.content_of(event)).collect()
    }

    pub fn first_event(&self, message: MessageId) -> EventId {
        self.message(message).first_event
    }

    /// Whether its message has been read again since, as after a correction, and now has later events in its stead.
    pub fn is_replaced(&self, event: EventId) -> bool {
        event.index() < self.first_event(self.message_of(event)).index()
    }

    /// Which of its message's events it is, counted from 0. That is the same in every identical copy. The event must
    /// not have been replaced.
    pub fn place_in_message(&self, event: EventId) -> usize {
        event.index() - self.first_event(self.message_of(event)).index()
    }

    pub fn column(&self, column: Column) -> &TextColumn {
        &self.texts[column as usize]
    }

    pub fn value(&self, event: EventId, column: Column) -> ValueId {
        self.column(column).cells.get(event)
    }

    /// The cell of a column that is stored as text. Several values have a line feed between them.
    pub fn text(&self, event: EventId, column: Column) -> &str {
        self.column(column).pool.get(self.value(event, column))
    }

    /// The subject of the event's own message.
    pub fn own_subject(&self, event: EventId) -> String {
        let mut subject = self.text(event, Column::SubjectPrefix).to_owned();
        if self.event(event).is(EventTraits::SUBJECT_ENDS_IN_TOPIC) {
            subject.push_str(self.text(event, Column::Subject));
        }
        subject
    }

    /// The sum over all events of a message.
    pub fn incidents(&self, message: MessageId) -> u64 {
        self.message(message)
            .events()
            .map(|event| u64::from(self.event(event).incidents))
            .sum()
    }

    /// The messages that have a complaint in them.
    pub fn reports(&self) -> &IdSet<MessageId> {
        &self.reports
    }

    pub fn complaints(&self) -> &IdSet<EventId> {
        &self.complaints
    }

    /// Whether two events are of one message. For most events this needs no look at their records.
    #[inline]
    pub fn are_siblings(&self, one: EventId, other: EventId) -> bool {
        self.with_siblings.contains(one) && self.message_of(one) == self.message_of(other)
    }

    pub fn has_siblings(&self, event: EventId) -> bool {
        self.with_siblings.contains(event)
    }

    /// The first of each message's events, from a list in which those stand together.
    pub fn first_of_each_message<'a>(
        &'a self,
        events: &'a [EventId],
    ) -> impl Iterator<Item = EventId> + 'a {
        events
            .chunk_by(|&one, &next| self.are_siblings(one, next))
            .map(|siblings| siblings[0])
    }

    /// Each message once, from a list in which its events stand together.
    pub fn messages_of<'a>(
        &'a self,
        events: &'a [EventId],
    ) -> impl Iterator<Item = MessageId> + 'a {
        self.first_of_each_message(events)
            .map(|event| self.message_of(event))
    }

    /// More than one message has a version if a file is linked into several folders.
    pub fn with_version(&self, version: u64) -> impl Iterator<Item = MessageId> {
        let candidates = self.by_version.iter_hash(version).copied();
        candidates.filter(move |&message| self.message(message).version == version)
    }

    /// One message with this version. A scan meets them in much the order of the last one, and trying the message after
    /// `previous` spares it two misses of the processor's cache.
    pub fn with_version_after(
        &self,
        previous: Option<MessageId>,
        version: u64,
    ) -> Option<MessageId> {
        let next = previous.map(|previous| MessageId::at(previous.index() + 1));
        let is_it = |next: &MessageId| {
            self.messages.get(next.index()).is_some_and(|message| {
                message.version == version && !message.traits.contains(MessageTraits::VOLATILE)
            })
        };
        next.filter(is_it)
            .or_else(|| self.with_version(version).next())
    }

    /// Growing by steps would leave holes in the heap, and hold the table's lock while everything is copied.
    pub(super) fn reserve(&mut self, count: usize) {
        self.messages.reserve(count);
        self.events.reserve(count);
        self.by_version
            .reserve(count, |message| self.messages[message.index()].version);
        self.copies.reserve(count, &self.messages);
        for stored in STORED_COLUMNS.iter() {
            self.texts[stored.column as usize].cells.reserve(count);
        }
        for mostly_distinct in [Column::Subject, Column::Recipient] {
            self.texts[mostly_distinct as usize].pool.reserve(count);
        }
    }

    pub(super) fn add(&mut self, version: u64, summary: &Summary) -> MessageId {
        for event in 0..summary.events.len() {
            self.add_cells(summary.cells(event));
        }
        self.add_records(
            Message {
                version,
                ..summary.message
            },
            &summary.events,
        )
    }

    /// Gives a message new events. The old ones stay where they are, but no view has them any more.
    pub(super) fn replace(&mut self, message: MessageId, summary: &Summary) {
        for event in 0..summary.events.len() {
            self.add_cells(summary.cells(event));
        }
        self.messages[message.index()] = Message {
            version: self.message(message).version,
            first_event: EventId::at(self.events.len()),
            event_count: summary.events.len() as u32,
            ..summary.message
        };
        let events = summary.events.iter();
        self.events
            .extend(events.map(|event| Event { message, ..*event }));
        self.reports.remove(message);
        self.enter_in_sets(message);
    }

    /// `traits` differ from the event's only in what they say about its owner.
    pub(super) fn set_customer(&mut self, event: EventId, customer: &str, traits: EventTraits) {
        let column = &mut self.texts[Column::Customer as usize];
        column.cells.set(event, column.pool.intern(customer));
        self.events[event.index()].traits = traits;
    }

    /// Adds a message of another table.
    pub(super) fn add_from(&mut self, other: &Self, message: MessageId) {
        let record = *other.message(message);
        for event in record.events() {
            self.add_cells(
                STORED_COLUMNS
                    .iter()
                    .map(|stored| other.text(event, stored.column)),
            );
        }
        self.add_records(record, other.event_records(&record));
    }

    /// Adds a second message that reads like one of these.
    pub(super) fn add_copy_of(&mut self, message: MessageId) -> MessageId {
        let record = *self.message(message);
        for stored in STORED_COLUMNS.iter() {
            let cells = &mut self.texts[stored.column as usize].cells;
            for event in record.events() {
                cells.push(cells.get(event));
            }
        }
        let events = self.event_records(&record).to_vec();
        self.add_records(record, &events)
    }

    /// Does a little of the work that the first new message after a cached start needs. Says whether there was any.
    pub(super) fn prepare_for_additions(&mut self) -> bool {
        const AT_ONCE: u32 = 8192;
        self.texts
            .iter_mut()
            .any(|column| column.pool.hash_more(AT_ONCE))
            || self.copies.hash_more(&self.messages, AT_ONCE as usize)
    }

    fn event_records(&self, message: &Message) -> &[Event] {
        &self.events[message.first_event.index()..][..message.event_count as usize]
    }

    fn add_cells<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        for (stored, text) in STORED_COLUMNS.iter().zip(cells) {
            let column = &mut self.texts[stored.column as usize];
            column.cells.push(column.pool.intern(text));
        }
    }

    fn add_records(&mut self, record: Message, events: &[Event]) -> MessageId {
        let message = MessageId::at(self.messages.len());
        self.messages.push(Message {
            first_event: EventId::at(self.events.len()),
            event_count: events.len() as u32,
            ..record
        });
        self.events
            .extend(events.iter().map(|event| Event { message, ..*event }));
        self.enter_in_sets(message);
        self.enter_version(message);
        self.copies.add_last(&self.messages);
        message
    }

    fn enter_in_sets(&mut self, message: MessageId) {
        let record = *self.message(message);
        for event in record.events() {
            if self.event(event).is(EventTraits::COMPLAINT) {
                self.complaints.insert(event);
                self.reports.insert(message);
            }
            if record.event_count > 1 {
                self.with_siblings.insert(event);
            }
        }
    }

    pub(super) fn change_version(&mut self, message: MessageId, version: u64) {
        let earlier = self.message(message).version;
        if let Ok(entry) = self
            .by_version
            .find_entry(earlier, |&entered| entered == message)
        {
            entry.remove();
        }
        self.messages[message.index()].version = version;
        self.enter_version(message);
    }

    fn enter_version(&mut self, message: MessageId) {
        let version_of = |message: &MessageId| self.messages[message.index()].version;
        self.by_version
            .insert_unique(version_of(&message), message, version_of);
    }
}
