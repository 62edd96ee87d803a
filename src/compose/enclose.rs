//! Makes an original fit to travel inside a message (RFC 6522 §3), and says what that took.

use super::{
    Enclosure, Error,
    rewrite::{self, Body, Rewriter, to_crlf},
};
use crate::{
    report::{
        mime::{Encoding, Entity},
        normalise::lines,
    },
    text,
};

const LONGEST_LINE: usize = 998;

pub struct Enclosed {
    pub media_type: &'static str,
    pub transfer_encoding: &'static str,
    pub bytes: Vec<u8>,
}

pub fn enclose(
    original: &Entity,
    enclosure: Enclosure,
    changes: &mut Vec<String>,
) -> Result<Enclosed, Error> {
    let header = original.raw_header();
    if enclosure == Enclosure::HeadersOnly {
        let header = [to_crlf(header.trim_ascii_end()), b"\r\n".to_vec()].concat();
        let media_type = "text/rfc822-headers";
        return Ok(match obstacle(&header, true) {
            Some(_) => Enclosed {
                media_type,
                transfer_encoding: "quoted-printable",
                bytes: rewrite::encode(&header, Encoding::QuotedPrintable),
            },
            None => Enclosed {
                media_type,
                transfer_encoding: "7bit",
                bytes: header,
            },
        });
    }
    let mut fitter = Fitter {
        seven_bit: enclosure == Enclosure::SevenBit,
        parts: 0,
        fields: 0,
    };
    let bytes = to_crlf(&rewrite::rewrite(original, &mut fitter));
    if let Some(obstacle) = obstacle(&bytes, fitter.seven_bit) {
        return Err(Error::Unsendable(format!(
            "has {obstacle} in a header or between its parts, where nothing can be re-encoded"
        )));
    }
    if fitter.parts > 0 {
        let causes = if fitter.seven_bit {
            "8-bit content, NUL bytes or lines over 998 bytes"
        } else {
            "NUL bytes or lines over 998 bytes"
        };
        changes.push(format!(
            "We re-encoded {} of the original because of {causes}; the content is the same.",
            text::counted(fitter.parts, "part")
        ));
    }
    if fitter.fields > 0 {
        changes.push(format!(
            "We folded {} of the original with lines over 998 bytes.",
            text::counted(fitter.fields, "header field")
        ));
    }
    Ok(Enclosed {
        // RFC 5965 §2 allows no message/global, even for a header in UTF-8.
        media_type: "message/rfc822",
        transfer_encoding: if bytes.is_ascii() { "7bit" } else { "8bit" },
        bytes,
    })
}

/// What SMTP cannot carry in these bytes, if anything.
fn obstacle(bytes: &[u8], seven_bit: bool) -> Option<&'static str> {
    let length = |line: &[u8]| {
        line.len()
            - line
                .iter()
                .rev()
                .take(2)
                .take_while(|byte| b"\r\n".contains(byte))
                .count()
    };
    if bytes.contains(&0) {
        Some("NUL bytes")
    } else if lines(bytes).any(|line| length(line) > LONGEST_LINE) {
        Some("a line over 998 bytes")
    } else {
        (seven_bit && !bytes.is_ascii()).then_some("8-bit characters")
    }
}

struct Fitter {
    seven_bit: bool,
    parts: usize,
    fields: usize,
}

impl Rewriter for Fitter {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        let field = [name.as_bytes(), b":", value].concat();
        obstacle(&field, false).filter(|_| !value.contains(&0))?;
        self.fields += 1;
        let fold = |line: &[u8]| {
            [
                rewrite::fold(line.trim_ascii_end(), 900, 990),
                b"\r\n".to_vec(),
            ]
            .concat()
        };
        Some(lines(&field).flat_map(fold).collect())
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        // Neither a multipart nor a message may be encoded (RFC 2045 §6.4).
        obstacle(&leaf.body, self.seven_bit)
            .filter(|_| !leaf.media_type.starts_with("multipart/"))?;
        self.parts += 1;
        let content = leaf.decoded().to_vec();
        let is_text =
            leaf.is_text() && !content.contains(&0) && leaf.encoding() != Encoding::Base64;
        Some(Body {
            content,
            encoding: if is_text {
                Encoding::QuotedPrintable
            } else {
                Encoding::Base64
            },
            is_converted: false,
        })
    }
}
