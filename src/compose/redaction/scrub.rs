//! Replaces the hidden addresses and words in some bytes, however they are spelled.

use std::cmp::Reverse;

use super::{
    in_base64, local_parts,
    terms::Terms,
    unescaped::{Edit, LineEnds, Unescaped},
    words::{self, Scope},
};
use crate::sorting::Sorting;

/// A link in base64 may hold another that has the address in base64 again.
const MOST_BASE64_LAYERS: usize = 2;

pub struct Scrubber {
    pub terms: Terms,
}

impl Scrubber {
    /// The bytes with the replacements made, or `None` if there is nothing to replace.
    pub fn scrub(&self, bytes: &[u8], scope: Scope) -> Option<Vec<u8>> {
        let scrubbed = self.replace(&Unescaped::new(bytes, LineEnds::Kept), scope, 0);
        let so_far = scrubbed.as_deref().unwrap_or(bytes);
        if !so_far.contains(&b'\n') {
            return scrubbed;
        }
        // A fold or a line wrap may cut through an address, or through the base64 that holds one.
        let joined = Unescaped::new(so_far, LineEnds::Joined);
        self.replace(&joined, Scope::Addresses, 0).or(scrubbed)
    }

    pub fn scrub_text(&self, text: &str, scope: Scope) -> String {
        match self.scrub(text.as_bytes(), scope) {
            Some(scrubbed) => String::from_utf8_lossy(&scrubbed).into_owned(),
            None => text.to_owned(),
        }
    }

    /// One search of `text`, which was found inside `base64_layers` layers of base64.
    fn replace(&self, text: &Unescaped, scope: Scope, base64_layers: usize) -> Option<Vec<u8>> {
        let mut edits = Vec::new();
        for address in &self.terms.addresses {
            for found in local_parts::find(text, address) {
                let range = text.source(found);
                let token = if base64_layers == 0 {
                    &address.token
                } else {
                    in_base64::fitted_token(&address.token, range.len())
                };
                edits.push(Edit {
                    range,
                    replacement: token.into(),
                });
            }
        }
        for word in &self.terms.words {
            edits.extend(words::edits(text, word, scope));
        }
        if base64_layers < MOST_BASE64_LAYERS {
            edits.extend(self.edits_in_base64(text, base64_layers + 1));
        }
        (!edits.is_empty()).then(|| apply(text.bytes, edits))
    }

    fn edits_in_base64(&self, text: &Unescaped, base64_layers: usize) -> Vec<Edit> {
        let scrub_decoded = |decoded: &[u8]| {
            let decoded = Unescaped::new(decoded, LineEnds::Kept);
            self.replace(&decoded, Scope::Addresses, base64_layers)
        };
        let mut edits = Vec::new();
        for run in text.base64_runs() {
            if let Some(replacement) = in_base64::rewrite(&text.cased[run.clone()], scrub_decoded) {
                edits.push(Edit {
                    range: text.source(run),
                    replacement,
                });
            }
        }
        edits
    }
}

/// Of edits that overlap, the one that starts first wins, and then the longest.
fn apply(bytes: &[u8], mut edits: Vec<Edit>) -> Vec<u8> {
    edits.order_by(|edit| (edit.range.start, Reverse(edit.range.end)));
    let mut out = Vec::new();
    let mut copied = 0;
    for edit in edits {
        if edit.range.start >= copied {
            out.extend_from_slice(&bytes[copied..edit.range.start]);
            out.extend(edit.replacement);
            copied = edit.range.end;
        }
    }
    out.extend_from_slice(&bytes[copied..]);
    out
}
