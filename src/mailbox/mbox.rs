//! Reading an mbox as a stream, and writing one (mboxrd).

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Write},
    os::unix::fs::FileExt,
};

use xxhash_rust::xxh3::Xxh3;

use super::name::Names;

pub(super) fn is_mbox(head: &[u8]) -> bool {
    let head = head
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(head)
        .trim_ascii_start();
    head.starts_with(b"From ") && !head[5..].trim_ascii_start().starts_with(b":")
}

/// Reads from its own position, so that threads can share the file.
pub(super) struct Cursor<'a>(pub &'a File, pub u64);

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(buffer, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}

/// Names each message `offset+length+hash`.
pub(super) fn list(source: impl Read, names: &mut Names) -> io::Result<()> {
    let mut reader = BufReader::with_capacity(1 << 16, source);
    let (mut line, mut hash) = (Vec::new(), Xxh3::new());
    let (mut start, mut at, mut at_line_start, mut has_content) = (0, 0, true, false);
    // An enclosed original may start with a `From ` line of its own, which some writers do not quote.
    let (mut in_enclosing_header, mut before_enclosed, mut after_blank) = (false, false, false);
    loop {
        line.clear();
        let length = (&mut reader).take(1 << 16).read_until(b'\n', &mut line)?;
        let separates = at_line_start && !before_enclosed && is_separator(&line, after_blank);
        if (length == 0 || separates) && has_content {
            names.push(&[format!("{start}+{}+{:x}", at - start, hash.digest()).as_bytes()]);
            start = at;
            hash.reset();
        }
        if length == 0 {
            return Ok(());
        }
        after_blank = line.trim_ascii().is_empty();
        let is_type = line
            .get(..13)
            .is_some_and(|name| name.eq_ignore_ascii_case(b"content-type:"));
        before_enclosed = after_blank && in_enclosing_header;
        in_enclosing_header = !after_blank
            && (in_enclosing_header
                || (is_type
                    && line
                        .to_ascii_lowercase()
                        .windows(7)
                        .any(|word| word == b"/rfc822")));
        has_content |= !line
            .strip_prefix(b"\xef\xbb\xbf")
            .unwrap_or(&line)
            .trim_ascii()
            .is_empty();
        at_line_start = line.ends_with(b"\n");
        at += length;
        hash.update(&line);
    }
}

/// `From sender Tue Mar  8 18:00:00 2005`. Asking for the time keeps an unquoted line of prose from splitting a message.
fn is_separator(line: &[u8], after_blank: bool) -> bool {
    let Some(rest) = line.strip_prefix(b"From ") else {
        return false;
    };
    let has_time = || {
        rest.windows(5)
            .any(|w| w[2] == b':' && [w[0], w[1], w[3], w[4]].iter().all(u8::is_ascii_digit))
    };
    let has_weekday = || {
        let second = rest
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty())
            .nth(1)
            .unwrap_or_default();
        [b"Mon", b"Tue", b"Wed", b"Thu", b"Fri", b"Sat", b"Sun"]
            .iter()
            .any(|day| second.starts_with(*day))
    };
    (has_time() && has_weekday())
        || (after_blank && matches!(rest.trim_ascii(), b"-" | b"MAILER-DAEMON"))
}

/// Where in the file a message starts.
pub fn offset(name: &[u8]) -> u64 {
    super::name::recency(name)
}

pub(super) fn read(file: &File, name: &[u8]) -> io::Result<Vec<u8>> {
    let length = super::name::recency(name.split(|&byte| byte == b'+').nth(1).unwrap_or_default());
    let span = super::read_span(file, offset(name), length)?;
    if length >= super::MOST_BYTES {
        return Ok(span);
    }
    let mut message = Vec::with_capacity(span.len());
    for (index, line) in span.split_inclusive(|&byte| byte == b'\n').enumerate() {
        match quotes_before_from(line) {
            Some(0)
                if index == 0
                    && line.ends_with(b"\n")
                    && !line[..line.len() - 2].contains(&b'\r') => {}
            Some(1..) => message.extend_from_slice(&line[1..]),
            _ => message.extend_from_slice(line),
        }
    }
    // The blank line before the next separator belongs to the mbox.
    let blank = if message.ends_with(b"\r\n\r\n") {
        2
    } else {
        usize::from(message.ends_with(b"\n\n"))
    };
    message.truncate(message.len() - blank);
    Ok(message)
}

fn quotes_before_from(line: &[u8]) -> Option<usize> {
    let quotes = line.iter().take_while(|&&byte| byte == b'>').count();
    line[quotes..].starts_with(b"From ").then_some(quotes)
}

pub fn append(out: &mut dyn Write, message: &[u8], date: jiff::Timestamp) -> io::Result<()> {
    writeln!(
        out,
        "From MAILER-DAEMON {}",
        date.strftime("%a %b %e %H:%M:%S %Y")
    )?;
    for (index, line) in message.split_inclusive(|&byte| byte == b'\n').enumerate() {
        match quotes_before_from(line) {
            Some(0) if index == 0 && is_separator(line, true) => continue,
            Some(_) => out.write_all(b">")?,
            None => {}
        }
        out.write_all(line)?;
    }
    out.write_all(if message.ends_with(b"\n") {
        b"\n"
    } else {
        b"\n\n"
    })
}
