//! The bytes of the cache: a fingerprint, the arrays of the summaries, and a checksum.

use std::{
    fs::File,
    io::{self, Read, Write},
};

use bytes::{Buf, BufMut};
use strum::{EnumCount, VariantArray};
use xxhash_rust::xxh3::Xxh3;

use super::{
    cells::Cells,
    columns::Column,
    copies::Copies,
    ids::{EventId, Id, MessageId, ValueId},
    pool::Pool,
    records::{Event, EventTraits, Message, MessageTraits},
    summaries::{Summaries, TextColumn},
    summary::STORED_COLUMNS,
};
use crate::{content_id::ContentId, report::Format};

/// Arrays go through a buffer of this many items, so that no second copy of one is ever in memory.
const ITEMS_AT_ONCE: usize = 4096;
/// Stands for the size of a cell in a column whose events all have one value.
const NO_CELL_BYTES: u64 = 0;

pub fn write(summaries: &Summaries, file: &mut dyn Write, fingerprint: u64) -> io::Result<()> {
    let mut output = Output {
        file,
        checksum: Xxh3::new(),
    };
    output.number(fingerprint)?;
    output.array(&summaries.messages)?;
    output.array(&summaries.events)?;
    for stored in STORED_COLUMNS.iter() {
        write_column(summaries.column(stored.column), &mut output)?;
    }
    let mut links = Vec::new();
    for (&first, later) in &summaries.copies.later_by_first {
        links.extend(later.iter().map(|&later| CopyLink { first, later }));
    }
    output.array(&links)?;
    output.number(output.checksum.digest())
}

fn write_column(column: &TextColumn, output: &mut Output) -> io::Result<()> {
    output.number(column.pool.text.len() as u64)?;
    output.bytes(column.pool.text.as_bytes())?;
    output.array(&column.pool.ends)?;
    match &column.cells {
        Cells::Same { value, .. } => {
            output.number(NO_CELL_BYTES)?;
            output.number(value.0.into())
        }
        Cells::Narrow(cells) => output.sized_array(cells),
        Cells::Medium(cells) => output.sized_array(cells),
        Cells::Wide(cells) => output.sized_array(cells),
    }
}

pub fn read(file: File, fingerprint: u64) -> io::Result<Summaries> {
    let mut input = Input {
        left: file.metadata()?.len(),
        file,
        checksum: Xxh3::new(),
    };
    ensure(input.number()? == fingerprint)?;
    let messages: Vec<Message> = input.array()?;
    let events: Vec<Event> = input.array()?;
    let mut texts: Vec<_> = (0..Column::COUNT).map(|_| TextColumn::default()).collect();
    for stored in STORED_COLUMNS.iter() {
        let column = read_column(&mut input, events.len())?;
        ensure(column.cells.len() == events.len())?;
        texts[stored.column as usize] = column;
    }
    let mut copies = Copies::default();
    for CopyLink { first, later } in input.array()? {
        ensure(first < later && later.index() < messages.len())?;
        copies.link(first, later);
    }
    let checksum = input.checksum.digest();
    ensure(input.number()? == checksum)?;

    // The checksum guards against damage. These guard against a panic, whoever wrote the file.
    let has_its_events = |message: &Message| {
        message.event_count > 0
            && message.first_event.index() + message.event_count as usize <= events.len()
    };
    ensure(messages.iter().all(has_its_events))?;
    ensure(
        events
            .iter()
            .all(|event| event.message.index() < messages.len()),
    )?;
    Ok(Summaries::from_parts(messages, events, texts, copies))
}

fn read_column(input: &mut Input, event_count: usize) -> io::Result<TextColumn> {
    let length = input.number()?;
    let text = String::from_utf8(input.bytes(length)?).map_err(io::Error::other)?;
    let ends: Vec<u32> = input.array()?;
    ensure(ends.first() == Some(&1) && ends.last() == Some(&(text.len() as u32)))?;
    ensure(ends.is_sorted_by(|end, next| end < next))?;
    let cells = match input.number()? {
        NO_CELL_BYTES => {
            let value = u32::try_from(input.number()?).map_err(io::Error::other)?;
            Cells::same(ValueId(value), event_count)
        }
        1 => Cells::Narrow(input.array()?),
        2 => Cells::Medium(input.array()?),
        _ => Cells::Wide(input.array()?),
    };
    ensure(cells.highest().index() < ends.len())?;
    Ok(TextColumn {
        pool: Pool::from_parts(text, ends),
        cells,
    })
}

fn ensure(holds: bool) -> io::Result<()> {
    if holds {
        Ok(())
    } else {
        Err(io::ErrorKind::InvalidData.into())
    }
}

struct Output<'a> {
    file: &'a mut dyn Write,
    checksum: Xxh3,
}

impl Output<'_> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.file.write_all(bytes)
    }

    fn number(&mut self, number: u64) -> io::Result<()> {
        self.bytes(&number.to_le_bytes())
    }

    fn array<T: Item>(&mut self, items: &[T]) -> io::Result<()> {
        self.number(items.len() as u64)?;
        let mut buffer = Vec::new();
        for chunk in items.chunks(ITEMS_AT_ONCE) {
            buffer.clear();
            for item in chunk {
                item.encode(&mut buffer);
            }
            self.bytes(&buffer)?;
        }
        Ok(())
    }

    /// An array with the size of its items in front.
    fn sized_array<T: Item>(&mut self, items: &[T]) -> io::Result<()> {
        self.number(T::BYTES as u64)?;
        self.array(items)
    }
}

struct Input {
    file: File,
    checksum: Xxh3,
    left: u64,
}

impl Input {
    /// A length is believed only if the file is that long.
    fn bytes(&mut self, length: u64) -> io::Result<Vec<u8>> {
        self.left = self
            .left
            .checked_sub(length)
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        let mut bytes = vec![0; length as usize];
        self.file.read_exact(&mut bytes)?;
        self.checksum.update(&bytes);
        Ok(bytes)
    }

    fn number(&mut self) -> io::Result<u64> {
        Ok(self.bytes(8)?.as_slice().get_u64_le())
    }

    fn array<T: Item>(&mut self) -> io::Result<Vec<T>> {
        let count = self.number()?;
        ensure(count <= self.left / T::BYTES as u64)?;
        let count = count as usize;
        // The spare room takes no memory until it is used, and saves the first delivery from copying the array.
        let mut items = Vec::with_capacity(count + count / 16);
        while items.len() < count {
            let chunk = (count - items.len()).min(ITEMS_AT_ONCE);
            let bytes = self.bytes((chunk * T::BYTES) as u64)?;
            items.extend(bytes.chunks_exact(T::BYTES).map(T::decode));
        }
        Ok(items)
    }
}

/// Something with a fixed number of bytes.
trait Item {
    const BYTES: usize;
    fn encode(&self, bytes: &mut Vec<u8>);
    fn decode(bytes: &[u8]) -> Self;
}

macro_rules! number_item {
    ($number:ty) => {
        impl Item for $number {
            const BYTES: usize = size_of::<Self>();

            fn encode(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }

            fn decode(bytes: &[u8]) -> Self {
                Self::from_le_bytes(bytes.try_into().unwrap_or_default())
            }
        }
    };
}

number_item!(u8);
number_item!(u16);
number_item!(u32);

struct CopyLink {
    first: MessageId,
    later: MessageId,
}

impl Item for CopyLink {
    const BYTES: usize = 8;

    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.put_u32_le(self.first.0);
        bytes.put_u32_le(self.later.0);
    }

    fn decode(mut bytes: &[u8]) -> Self {
        Self {
            first: MessageId(bytes.get_u32_le()),
            later: MessageId(bytes.get_u32_le()),
        }
    }
}

impl Item for Message {
    const BYTES: usize = 47;

    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.put_u64_le(self.version);
        bytes.put_slice(&self.content.0);
        bytes.put_u64_le(self.thread_id);
        bytes.put_u32_le(self.first_event.0);
        bytes.put_u32_le(self.event_count);
        bytes.put_u32_le(self.correction);
        bytes.put_u8(self.format as u8);
        bytes.put_u8(self.warning_count);
        bytes.put_u8(self.traits.bits());
    }

    fn decode(mut bytes: &[u8]) -> Self {
        Self {
            version: bytes.get_u64_le(),
            content: ContentId(bytes.get_u128_le().to_le_bytes()),
            thread_id: bytes.get_u64_le(),
            first_event: EventId(bytes.get_u32_le()),
            event_count: bytes.get_u32_le(),
            correction: bytes.get_u32_le(),
            format: Format::VARIANTS
                .get(usize::from(bytes.get_u8()))
                .copied()
                .unwrap_or_default(),
            warning_count: bytes.get_u8(),
            traits: MessageTraits::from_bits_truncate(bytes.get_u8()),
        }
    }
}

impl Item for Event {
    const BYTES: usize = 40;

    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.put_u32_le(self.message.0);
        bytes.put_i64_le(self.reported);
        bytes.put_i64_le(self.happened);
        bytes.put_u64_le(self.original);
        bytes.put_u32_le(self.sent);
        bytes.put_u32_le(self.incidents);
        bytes.put_u16_le(self.source_port);
        bytes.put_u16_le(self.traits.bits());
    }

    fn decode(mut bytes: &[u8]) -> Self {
        Self {
            message: MessageId(bytes.get_u32_le()),
            reported: bytes.get_i64_le(),
            happened: bytes.get_i64_le(),
            original: bytes.get_u64_le(),
            sent: bytes.get_u32_le(),
            incidents: bytes.get_u32_le(),
            source_port: bytes.get_u16_le(),
            traits: EventTraits::from_bits_truncate(bytes.get_u16_le()),
        }
    }
}
