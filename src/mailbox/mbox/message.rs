//! Takes one message out of an mbox, or adds one to it. What is written is the mboxrd dialect.

use std::io::{self, ErrorKind, Write};

use xxhash_rust::xxh3::xxh3_64;

use super::{
    separator::Separator,
    span::{Body, Span},
};
use crate::mailbox::{
    files::{self, MOST_BYTES},
    source::Plain,
};

/// Gives the message without its separator line and the quoting that the mbox added.
pub fn read(mbox: &Plain, name: &[u8]) -> io::Result<Vec<u8>> {
    let rewritten = || io::Error::new(ErrorKind::NotFound, "another program has rewritten it");
    let span = Span::parse(name).ok_or_else(rewritten)?;
    if span.body == Body::Cut {
        let damage = mbox.damage.as_ref().ok_or_else(rewritten)?;
        return Err(io::Error::other(format!(
            "{damage}; the last message found and any after it are left out"
        )));
    }
    let stored = files::read_span(&mbox.file, span.offset, span.length)?;
    if span.length >= MOST_BYTES {
        // Unquoting could bring the part that was read under the limit, and hide that it is a part.
        return Ok(stored);
    }
    if xxh3_64(&stored) != span.hash {
        return Err(rewritten());
    }
    let mut message = Vec::with_capacity(stored.len());
    for (index, line) in lines(&stored).enumerate() {
        match quotes_before_from(line) {
            Some(0) if index == 0 && is_one_whole_line(line) => {}
            Some(1..) if span.body == Body::Quoted => message.extend_from_slice(&line[1..]),
            _ => message.extend_from_slice(line),
        }
    }
    // The blank line before the next separator belongs to the mbox.
    if message.ends_with(b"\r\n\r\n") {
        message.truncate(message.len() - 2);
    } else if message.ends_with(b"\n\n") {
        message.pop();
    }
    Ok(message)
}

pub fn append(out: &mut dyn Write, message: &[u8], date: jiff::Timestamp) -> io::Result<()> {
    let date = date.strftime("%a %b %e %H:%M:%S %Y");
    writeln!(out, "From MAILER-DAEMON {date}")?;
    for (index, line) in lines(message).enumerate() {
        if index == 0 && Separator::of(line).is_some() {
            continue;
        }
        if quotes_before_from(line).is_some() {
            out.write_all(b">")?;
        }
        out.write_all(line)?;
    }
    if !message.ends_with(b"\n") {
        out.write_all(b"\n")?;
    }
    out.write_all(b"\n")
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// In a file whose lines end in CR alone, what looks like the first line is the whole message.
fn is_one_whole_line(line: &[u8]) -> bool {
    let Some(text) = line.strip_suffix(b"\n") else {
        return false;
    };
    !text.strip_suffix(b"\r").unwrap_or(text).contains(&b'\r')
}

/// How many `>` stand before `From `, on a line that starts with nothing else.
fn quotes_before_from(line: &[u8]) -> Option<usize> {
    let quotes = line.iter().take_while(|&&byte| byte == b'>').count();
    line[quotes..].starts_with(b"From ").then_some(quotes)
}
