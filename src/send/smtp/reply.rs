//! A server's reply (RFC 5321 §4.2). Its code decides what happens, whatever bytes its text has.

use std::{
    fmt,
    io::{self, BufRead, Read},
};

use crate::{send::outcome::Remedy, text};

/// A server that never ends its reply must not fill the memory.
const LONGEST_REPLY: u64 = 64 * 1024;

#[derive(Debug)]
pub struct Reply {
    pub code: u16,
    /// The text of each line, without the code.
    pub lines: Vec<String>,
}

impl Reply {
    pub fn read(source: &mut impl BufRead) -> io::Result<Self> {
        let mut source = source.take(LONGEST_REPLY);
        let mut lines = Vec::new();
        loop {
            let mut line = Vec::new();
            source.read_until(b'\n', &mut line)?;
            if !line.ends_with(b"\n") {
                return Err(io::Error::other(match source.limit() {
                    0 => "the server's reply is too long",
                    _ => "the server closed the connection",
                }));
            }
            let line = line.trim_ascii_end();
            let code = code_of(line).ok_or_else(|| not_smtp(line))?;
            let words = line.get(4..).unwrap_or_default();
            lines.push(text::decode(words, None).into_owned());
            let has_more_lines = line.get(3) == Some(&b'-');
            if !has_more_lines {
                return Ok(Self { code, lines });
            }
        }
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.code)
    }

    pub fn is_failure(&self) -> bool {
        self.code >= 400
    }

    pub fn is_permanent_failure(&self) -> bool {
        self.code >= 500
    }

    /// What may help, when this reply is the cause of an outage.
    pub fn remedy(&self) -> Remedy {
        if self.is_permanent_failure() {
            Remedy::Operator
        } else {
            Remedy::Time
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.code)?;
        for line in self.lines.iter().filter(|line| !line.is_empty()) {
            write!(f, " {line}")?;
        }
        Ok(())
    }
}

fn code_of(line: &[u8]) -> Option<u16> {
    if !matches!(line.get(3), None | Some(b' ' | b'-')) {
        return None;
    }
    let digits = str::from_utf8(line.get(..3)?).ok()?;
    let code = digits.parse().ok()?;
    (200..600).contains(&code).then_some(code)
}

/// The line is not quoted, because during a login it may repeat the password.
fn not_smtp(line: &[u8]) -> io::Error {
    let length = text::counted(line.len(), "byte");
    io::Error::other(format!(
        "the server sent a line of {length} that is not SMTP"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(mut bytes: &[u8]) -> String {
        match Reply::read(&mut bytes) {
            Ok(reply) => reply.to_string(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn a_reply_is_its_code_and_the_text_of_all_its_lines() {
        assert_eq!(read(b"250-one\r\n250 two\r\n221 next\r\n"), "250 one two");
        assert_eq!(read(b"250\n"), "250");
    }

    #[test]
    fn what_is_no_whole_reply_is_an_error() {
        assert!(read(b"250-one\r\n250 tw").contains("closed"));
        assert!(read(b"* OK IMAP\r\n").contains("not SMTP"));
        assert!(read(b"2500 ok\r\n").contains("not SMTP"));
        assert!(read(&b"250-more\r\n".repeat(10_000)).contains("too long"));
    }
}
