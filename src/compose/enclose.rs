//! Makes an original fit to travel inside a message (RFC 6522 §3), and says what that took.

use super::{
    draft::Enclosure,
    error::Error,
    rewrite::{Body, Rewriter, rewrite},
    wire,
};
use crate::{
    report::{
        mime::{Encoding, Entity},
        normalise::lines,
    },
    text,
};

/// RFC 5322 §2.1.1 allows this many bytes before the line end.
const LONGEST_LINE: usize = 998;
const FOLDED_WIDTH: usize = 900;

/// The original as a MIME part. RFC 5965 §2 allows no message/global here, even for a header in UTF-8.
pub struct Enclosed {
    pub media_type: &'static str,
    pub transfer_encoding: &'static str,
    pub bytes: Vec<u8>,
}

/// Which bytes may go out as they are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Channel {
    SevenBit,
    EightBit,
}

/// Adds a sentence to `changes` for each kind of change that the original needed.
pub fn enclose(
    original: &Entity,
    enclosure: Enclosure,
    changes: &mut Vec<String>,
) -> Result<Enclosed, Error> {
    match enclosure {
        Enclosure::HeadersOnly => Ok(header_only(original)),
        Enclosure::Whole => whole(original, Channel::EightBit, changes),
        Enclosure::SevenBit => whole(original, Channel::SevenBit, changes),
    }
}

/// A header on its own is text, which may be encoded. It therefore always fits.
fn header_only(original: &Entity) -> Enclosed {
    let mut header = wire::to_crlf(original.raw_header().trim_ascii_end());
    header.extend_from_slice(b"\r\n");
    let mut transfer_encoding = "7bit";
    if obstacle(&header, Channel::SevenBit).is_some() {
        header = wire::encode(&header, Encoding::QuotedPrintable);
        transfer_encoding = "quoted-printable";
    }
    Enclosed {
        media_type: "text/rfc822-headers",
        transfer_encoding,
        bytes: header,
    }
}

/// A whole message may not be encoded (RFC 2046 §5.2.1), so its fields and parts are mended one by one.
fn whole(
    original: &Entity,
    channel: Channel,
    changes: &mut Vec<String>,
) -> Result<Enclosed, Error> {
    let mut fitter = Fitter {
        channel,
        encoded_parts: 0,
        folded_fields: 0,
    };
    let bytes = wire::to_crlf(&rewrite(original, &mut fitter));
    if let Some(obstacle) = obstacle(&bytes, channel) {
        return Err(Error::Unsendable(format!(
            "has {obstacle} in a header or between its parts, where nothing can be re-encoded"
        )));
    }
    changes.extend(fitter.changes());
    Ok(Enclosed {
        media_type: "message/rfc822",
        transfer_encoding: if bytes.is_ascii() { "7bit" } else { "8bit" },
        bytes,
    })
}

/// What SMTP cannot carry in these bytes, if anything.
fn obstacle(bytes: &[u8], channel: Channel) -> Option<&'static str> {
    if bytes.contains(&0) {
        Some("NUL bytes")
    } else if has_long_line(bytes) {
        Some("a line over 998 bytes")
    } else if channel == Channel::SevenBit && !bytes.is_ascii() {
        Some("8-bit characters")
    } else {
        None
    }
}

fn has_long_line(bytes: &[u8]) -> bool {
    lines(bytes).any(|line| {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        line.len() > LONGEST_LINE
    })
}

/// Folds the fields and encodes the bodies that the channel cannot carry, and counts them.
struct Fitter {
    channel: Channel,
    encoded_parts: usize,
    folded_fields: usize,
}

impl Fitter {
    fn changes(&self) -> Vec<String> {
        let mut changes = Vec::new();
        if self.encoded_parts > 0 {
            let parts = text::counted(self.encoded_parts, "part");
            let causes = match self.channel {
                Channel::SevenBit => "8-bit content, NUL bytes or lines over 998 bytes",
                Channel::EightBit => "NUL bytes or lines over 998 bytes",
            };
            changes.push(format!(
                "We re-encoded {parts} of the original because of {causes}; the content is the same."
            ));
        }
        if self.folded_fields > 0 {
            let fields = text::counted(self.folded_fields, "header field");
            changes.push(format!(
                "We folded {fields} of the original with lines over 998 bytes."
            ));
        }
        changes
    }
}

impl Rewriter for Fitter {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        let field = [name.as_bytes(), b":", value].concat();
        // Folding does nothing for a NUL, for which the original is refused afterwards.
        if !has_long_line(&field) || value.contains(&0) {
            return None;
        }
        self.folded_fields += 1;
        let mut folded = Vec::new();
        for line in lines(&field) {
            folded.extend(wire::fold(line.trim_ascii_end(), FOLDED_WIDTH));
        }
        Some(folded)
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        let fits = obstacle(&leaf.body, self.channel).is_none();
        // A multipart may not be encoded (RFC 2045 §6.4), even one that could not be split.
        if fits || leaf.media_type.starts_with("multipart/") {
            return None;
        }
        self.encoded_parts += 1;
        let content = leaf.decoded().to_vec();
        let can_stay_readable =
            leaf.is_text() && !content.contains(&0) && leaf.encoding() != Encoding::Base64;
        let encoding = if can_stay_readable {
            Encoding::QuotedPrintable
        } else {
            Encoding::Base64
        };
        Some(Body {
            content,
            encoding,
            is_converted: false,
        })
    }
}
