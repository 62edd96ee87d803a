//! Undoes what editors and mailbox formats do to a saved message.

use bytes::Bytes;

use super::{
    limits::{self, Budget},
    warning::{Code, Warnings},
};
use crate::text;

/// The message inside a file: UTF-8 or 8-bit, starting at its first header field, with LF or CRLF line ends.
pub fn message(mut file: Bytes, budget: &mut Budget, warnings: &mut Warnings) -> Bytes {
    if !budget.allow(file.len() <= limits::MESSAGE_BYTES, "more than 64 MiB") {
        file.truncate(limits::MESSAGE_BYTES);
    }
    if let Some(encoding) = text::utf16(&file) {
        warnings.add(
            Code::FileEncoding,
            "The file is saved as UTF-16, which mail never is",
        );
        file = encoding.decode(&file).0.into_owned().into();
    } else if file.starts_with(b"\xef\xbb\xbf") {
        warnings.add(Code::FileEncoding, "The file starts with a byte-order mark");
        file = file.slice(3..);
    }
    if let Some(mended) = mend_line_ends(&file) {
        warnings.add(Code::BareCr, "Some lines end in a bare CR");
        file = mended;
    }
    if matches!(file.first(), Some(b'\r' | b'\n')) {
        warnings.add(
            Code::LeadingBlankLines,
            "Blank lines stand before the header",
        );
    }
    skip_preface(&file)
}

/// Drops blank lines and mbox `From ` lines, quoted or not, from before a header.
pub fn skip_preface(message: &Bytes) -> Bytes {
    let is_preface = |line: &&[u8]| {
        let unquoted = &line[line.iter().take_while(|byte| b">\"".contains(byte)).count()..];
        let separator = unquoted
            .strip_prefix(b"From ")
            .is_some_and(|rest| !rest.trim_ascii_start().starts_with(b":"));
        separator || line.trim_ascii().is_empty()
    };
    let preface_length: usize = lines(message).take_while(is_preface).map(<[u8]>::len).sum();
    message.slice(preface_length..)
}

/// The message with its bare CRs made line ends, if it has any.
pub fn mend_line_ends(file: &[u8]) -> Option<Bytes> {
    let is_bare = |at: usize| file.get(at + 1) != Some(&b'\n');
    let first_bare = memchr::memchr_iter(b'\r', file).find(|&at| is_bare(at))?;
    let in_first_line = memchr::memchr(b'\n', &file[..first_bare]).is_none();
    if !in_first_line && memchr::memchr(0, file).is_some() {
        // Binary content: its CRs are data.
        return None;
    }
    // CRLF converted once more gives CR CR LF on every line, which is one line end and not two.
    let is_doubled = in_first_line
        && memchr::memchr_iter(b'\r', file)
            .take(64)
            .all(|at| file[at..].starts_with(b"\r\n") || file[at..].starts_with(b"\r\r\n"));
    let mut mended = Vec::with_capacity(file.len());
    for (at, &byte) in file.iter().enumerate() {
        if byte != b'\r' || !is_bare(at) {
            mended.push(byte);
        } else if !is_doubled {
            mended.push(b'\n');
        }
    }
    Some(mended.into())
}

/// Each line with its line end.
pub fn lines(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let end = memchr::memchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1);
        let (line, rest) = bytes.split_at(end);
        bytes = rest;
        (end > 0).then_some(line)
    })
}
