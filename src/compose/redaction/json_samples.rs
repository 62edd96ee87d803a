//! The mail that XARF carries inside JSON strings, plain or in base64.

use std::{ops::Range, sync::Arc};

use base64::{Engine, engine::general_purpose::STANDARD};
use mail_parser::decoders::base64::base64_decode;

use crate::{
    compose::{
        rewrite::{self, Rewriter},
        wire,
    },
    report::mime::Entity,
};

const SHORTEST_MAIL: usize = 32;

struct Sample {
    /// Where its string stands in the JSON, quotes included.
    range: Range<usize>,
    mail: Arc<Entity>,
    is_base64: bool,
}

/// The mails in `json`. There are none if it is not JSON.
pub fn mails(json: &[u8]) -> Vec<Arc<Entity>> {
    let samples = samples(json).into_iter();
    samples.map(|sample| sample.mail).collect()
}

/// Rewrites each mail and leaves the rest of the JSON alone. `None` if nothing changes.
pub fn rewrite(json: &[u8], rewriter: &mut impl Rewriter) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    let mut copied = 0;
    for sample in samples(json) {
        let rewritten = rewrite::rewrite(&sample.mail, rewriter);
        if rewritten == sample.mail.raw {
            continue;
        }
        let string = if sample.is_base64 {
            STANDARD.encode(rewritten)
        } else {
            String::from_utf8_lossy(&rewritten).into_owned()
        };
        out.extend_from_slice(&json[copied..sample.range.start]);
        out.extend_from_slice(serde_json::Value::from(string).to_string().as_bytes());
        copied = sample.range.end;
    }
    if out.is_empty() {
        return None;
    }
    out.extend_from_slice(&json[copied..]);
    Some(out)
}

/// Every string is tried, whatever its key, since the versions of XARF name their samples differently.
fn samples(json: &[u8]) -> Vec<Sample> {
    let mut samples = Vec::new();
    if !starts_like_json(json) {
        return samples;
    }
    let mut position = 0;
    while let Some(distance) = memchr::memchr(b'"', &json[position..]) {
        let start = position + distance;
        let mut strings =
            serde_json::Deserializer::from_slice(&json[start..]).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else {
            break;
        };
        position = start + strings.byte_offset();
        samples.extend(open(&string, start..position));
    }
    samples
}

fn starts_like_json(bytes: &[u8]) -> bool {
    let without_bom = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    matches!(without_bom.trim_ascii_start(), [b'{' | b'[', ..])
}

fn open(string: &str, range: Range<usize>) -> Option<Sample> {
    if string.len() < SHORTEST_MAIL {
        return None;
    }
    // A plain header has a colon, and base64 has none.
    let is_base64 = !string.contains(':');
    let payload = if is_base64 {
        base64_decode(string.as_bytes())?
    } else {
        string.into()
    };
    let payload = wire::to_crlf(&payload).into();
    Some(Sample {
        range,
        mail: Entity::from_xarf_payload(payload, &mut Default::default())?,
        is_base64,
    })
}
