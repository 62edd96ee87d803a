//! The name of a message in an mbox, which says all that is needed to read it again.

use std::fmt;

/// A stretch of an mbox: one message with its separator line. Its name is
/// `offset+length+hash+body`.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub offset: u64,
    pub length: u64,
    /// The hash of the bytes, which shows whether the mbox has been rewritten since.
    pub hash: u64,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Body {
    /// The writer put a `>` before each line that could be taken for a separator.
    #[default]
    Quoted,
    /// The writer relied on Content-Length and quoted nothing.
    Verbatim,
    /// The compressed file could not be unpacked beyond this message.
    Cut,
}

impl Span {
    pub fn parse(name: &[u8]) -> Option<Self> {
        let mut fields = str::from_utf8(name).ok()?.split('+');
        Some(Self {
            offset: fields.next()?.parse().ok()?,
            length: fields.next()?.parse().ok()?,
            hash: u64::from_str_radix(fields.next()?, 16).ok()?,
            body: match fields.next() {
                Some(body) => body.parse().ok()?,
                None => Body::Quoted,
            },
        })
    }
}

impl fmt::Display for Span {
    /// The usual kind of body is left out, to keep the names of a large mbox short.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}+{}+{:x}", self.offset, self.length, self.hash)?;
        if self.body != Body::Quoted {
            write!(out, "+{}", self.body)?;
        }
        Ok(())
    }
}
