//! Finds where the messages of an mbox start and end, in one pass and with little memory.

use std::{
    io::{self, BufRead, BufReader, Read},
    mem,
    ops::ControlFlow,
};

use xxhash_rust::xxh3::Xxh3;

use super::{
    header::{Header, announces_enclosed_message, starts_with_field},
    separator::{self, BYTE_ORDER_MARK, Separator},
    span::{Body, Span},
};
use crate::mailbox::{files::ReadAt, name::Names};

/// A longer line is taken in pieces.
const LINE_BYTES: usize = 1 << 16;
/// This much is enough to judge a line that the pass has not reached yet.
const PEEK_BYTES: usize = 1024;

#[derive(Default)]
pub struct Contents {
    pub names: Names,
    /// How many messages were left out because Thunderbird has deleted them.
    pub expunged: usize,
}

/// Names each message. With `is_cut`, the last one is named as incomplete.
pub fn list(mbox: &(impl ReadAt + ?Sized), is_cut: bool) -> io::Result<Contents> {
    let mut contents = Contents::default();
    split(mbox, |mut found| {
        if is_cut && found.is_last {
            found.span.body = Body::Cut;
        }
        if found.is_expunged && found.span.body != Body::Cut {
            contents.expunged += 1;
        } else {
            contents.names.push(&[found.span.to_string().as_bytes()]);
        }
        ControlFlow::Continue(())
    })?;
    Ok(contents)
}

/// Whether there is a second message. It reads no further than the first.
pub fn has_several(mbox: &(impl ReadAt + ?Sized)) -> io::Result<bool> {
    let mut has_several = false;
    split(mbox, |first| {
        has_several = !first.is_last;
        ControlFlow::Break(())
    })?;
    Ok(has_several)
}

struct Found {
    span: Span,
    is_expunged: bool,
    is_last: bool,
}

fn split<M: ReadAt + ?Sized>(
    mbox: &M,
    mut take: impl FnMut(Found) -> ControlFlow<()>,
) -> io::Result<()> {
    let mut reader = BufReader::with_capacity(LINE_BYTES, mbox.stream_from(0));
    let mut splitter = Splitter {
        mbox,
        position: 0,
        hash: Xxh3::new(),
        message: Message::default(),
        previous: Previous::Text,
        in_enclosing_header: false,
    };
    let mut line = Vec::new();
    loop {
        line.clear();
        let mut piece = reader.by_ref().take(LINE_BYTES as u64);
        if piece.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        if splitter.starts_another_message(&line)? && take(splitter.end_message()).is_break() {
            return Ok(());
        }
        splitter.add_line(&line);
    }
    if splitter.message.section != Section::BeforeSeparator {
        let _ = take(Found {
            is_last: true,
            ..splitter.end_message()
        });
    }
    Ok(())
}

struct Splitter<'a, M: ?Sized> {
    mbox: &'a M,
    /// Where the next line starts.
    position: u64,
    hash: Xxh3,
    message: Message,
    previous: Previous,
    /// Whether this is the header of a MIME part that holds a whole message.
    in_enclosing_header: bool,
}

/// What came just before the next line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Previous {
    Text,
    Blank,
    /// The blank line before an enclosed message. That may start with a `From ` line of its own,
    /// which some writers do not quote.
    BlankBeforeEnclosed,
    /// A piece of a line that goes on.
    Unfinished,
}

/// What is known so far of the message that the pass is in.
#[derive(Default)]
struct Message {
    offset: u64,
    section: Section,
    body: Body,
    header: Header,
    /// Where the body ends, if its Content-Length has proved right.
    body_end: Option<u64>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Section {
    #[default]
    BeforeSeparator,
    Header,
    Body,
}

impl<M: ReadAt + ?Sized> Splitter<'_, M> {
    fn starts_another_message(&self, line: &[u8]) -> io::Result<bool> {
        let Some(separator) = Separator::of(line) else {
            return Ok(false);
        };
        if let Some(body_end) = self.message.body_end {
            return Ok(self.position >= body_end);
        }
        if self.message.section == Section::BeforeSeparator {
            return Ok(false);
        }
        Ok(match (self.previous, separator) {
            (Previous::Unfinished | Previous::BlankBeforeEnclosed, _) => false,
            (_, Separator::Dated) | (Previous::Blank, Separator::Undated) => true,
            (Previous::Text, Separator::Undated) => false,
            (Previous::Text, Separator::Bare) if !self.message.header.is_from_thunderbird => false,
            (_, Separator::Bare) => {
                starts_with_field(&self.peek(self.position + line.len() as u64)?)
            }
        })
    }

    fn add_line(&mut self, line: &[u8]) {
        let starts_line = self.previous != Previous::Unfinished;
        let is_blank = line.trim_ascii().is_empty();
        self.position += line.len() as u64;
        self.hash.update(line);
        match self.message.section {
            _ if !starts_line => {}
            Section::BeforeSeparator => {
                let text = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
                if !text.trim_ascii().is_empty() {
                    self.message.section = Section::Header;
                    self.message.header.is_from_thunderbird = separator::is_thunderbirds(line);
                }
            }
            Section::Header if is_blank => {
                self.message.section = Section::Body;
                self.message.body_end = self.proven_body_end();
            }
            Section::Header => self.message.header.add_line(line),
            Section::Body => {
                if self.message.body_end.is_some() && line.starts_with(b"From ") {
                    self.message.body = Body::Verbatim;
                }
            }
        }
        self.previous = if !line.ends_with(b"\n") {
            Previous::Unfinished
        } else if !is_blank {
            Previous::Text
        } else if self.in_enclosing_header {
            Previous::BlankBeforeEnclosed
        } else {
            Previous::Blank
        };
        self.in_enclosing_header =
            !is_blank && (self.in_enclosing_header || announces_enclosed_message(line));
    }

    /// A Content-Length may be the sender's own, or out of date. It is believed only if the end
    /// of the file or a separator is just where it points.
    fn proven_body_end(&self) -> Option<u64> {
        let body_end = self
            .position
            .checked_add(self.message.header.content_length?)?;
        // Starting at the body's last byte shows that the file is that long. An offset that is too
        // large for the system is a wrong length like any other.
        let from_last_byte = self.peek(body_end - 1).ok()?;
        let (&last_byte, after_body) = from_last_byte.split_first()?;
        let next = match after_body {
            [b'\r', b'\n', next @ ..] | [b'\n', next @ ..] => next,
            next if last_byte == b'\n' || next.is_empty() => next,
            _ => return None,
        };
        let next_line = next.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let is_right = next.is_empty() || Separator::of(next_line).is_some();
        is_right.then_some(body_end)
    }

    fn peek(&self, position: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; PEEK_BYTES];
        let count = self.mbox.read_at(&mut bytes, position)?;
        bytes.truncate(count);
        Ok(bytes)
    }

    fn end_message(&mut self) -> Found {
        let next = Message {
            offset: self.position,
            ..Message::default()
        };
        let ended = mem::replace(&mut self.message, next);
        let span = Span {
            offset: ended.offset,
            length: self.position - ended.offset,
            hash: self.hash.digest(),
            body: ended.body,
        };
        self.hash.reset();
        Found {
            span,
            is_expunged: ended.header.is_expunged(),
            is_last: false,
        }
    }
}
