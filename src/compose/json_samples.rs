//! Rewrites the mail that XARF carries inside JSON strings, plain or in base64, and leaves the rest of the JSON alone.

use base64::{Engine, engine::general_purpose::STANDARD};
use mail_parser::decoders::base64::base64_decode;

use super::rewrite::{self, Rewriter};
use crate::report::mime::Entity;

/// `None` if `json` is not JSON, or nothing in it changes.
pub fn rewrite(json: &[u8], rewriter: &mut impl Rewriter) -> Option<Vec<u8>> {
    let start = json
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(json)
        .trim_ascii_start();
    start.first().filter(|byte| b"{[".contains(byte))?;
    let (mut out, mut rest) = (Vec::new(), json);
    while let Some(start) = memchr::memchr(b'"', rest) {
        let mut strings =
            serde_json::Deserializer::from_slice(&rest[start..]).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else {
            break;
        };
        let end = start + strings.byte_offset();
        match sample(&string, rewriter) {
            Some(sample) => out.extend(
                rest[..start]
                    .iter()
                    .chain(serde_json::Value::from(sample).to_string().as_bytes()),
            ),
            None => out.extend_from_slice(&rest[..end]),
        }
        rest = &rest[end..];
    }
    out.extend_from_slice(rest);
    (out != json).then_some(out)
}

fn sample(string: &str, rewriter: &mut impl Rewriter) -> Option<String> {
    const SHORTEST: usize = 32;
    let bytes = Some(string.as_bytes()).filter(|bytes| bytes.len() >= SHORTEST)?;
    let decoded = base64_decode(bytes).filter(|_| !string.contains(':'));
    let message = Entity::parse(
        rewrite::to_crlf(decoded.as_deref().unwrap_or(bytes)).into(),
        &mut Default::default(),
    );
    ["From", "To", "Received"]
        .iter()
        .find(|name| message.headers.has(name))?;
    let changed =
        Some(rewrite::rewrite(&message, rewriter)).filter(|changed| *changed != message.raw)?;
    Some(if decoded.is_some() {
        STANDARD.encode(changed)
    } else {
        String::from_utf8_lossy(&changed).into_owned()
    })
}
