//! What a subject line says about a message.

use crate::{report::headers::Headers, text};

/// The prefixes of mail programs, in lower case and without their colon. `VS` is a forward in
/// Norwegian and Danish but a reply in Finnish. A reply is told by whom it quotes.
#[rustfmt::skip]
const FORWARDS: &[&str] = &[
    "fw", "fwd", "wg", "tr", "rv", "enc", "doorst", "i", "vs", "vl", "vb", "pd", "fs", "videresend",
    "videresendt", "i\u{307}lt", "ilt", "ilet", "i\u{307}let", "továbbítás", "redir", "reenviar",
    "wtr", "trs", "пересл", "πρθ", "転送", "转发", "轉寄", "轉發", "전달", "הועבר",
];
#[rustfmt::skip]
const REPLIES: &[&str] = &[
    "re", "aw", "sv", "antw", "antwort", "odp", "res", "r", "rif", "ynt", "vá", "válasz", "atb",
    "bls", "отв", "ответ", "απ", "σχετ", "返信", "回复", "答复", "回覆", "회신", "답장", "השב", "رد",
];

pub struct Subject {
    pub text: String,
}

impl Subject {
    pub fn of(headers: &Headers) -> Self {
        let mut text = headers.text("Subject").unwrap_or_default();
        text.truncate(text.floor_char_boundary(1024));
        Self { text }
    }

    /// What follows `prefix`, which may stand after tags that gateways add, such as `[EXTERNAL]`.
    pub fn after(&self, prefix: &str) -> Option<&str> {
        const MOST_TAGS: usize = 3;
        let mut rest = self.text.as_str();
        for _ in 0..=MOST_TAGS {
            if let Some(after) = text::strip_word(rest, prefix) {
                return Some(after);
            }
            let (_, after_tag) = rest.strip_prefix('[')?.split_once(']')?;
            rest = after_tag.trim_start();
        }
        None
    }

    pub fn starts_with_any(&self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.after(prefix).is_some())
    }

    pub fn is_forward(&self) -> bool {
        self.has_prefix(FORWARDS)
    }

    pub fn is_reply(&self) -> bool {
        self.has_prefix(REPLIES)
    }

    pub fn continues_thread(&self) -> bool {
        self.is_forward() || self.is_reply()
    }

    /// French puts a blank before the colon, and some programs count, as in `Re[2]:`.
    fn has_prefix(&self, prefixes: &[&str]) -> bool {
        let Some((word, _)) = self.without_tags().split_once([':', '：']) else {
            return false;
        };
        let word = word.trim_end_matches(|c: char| c.is_whitespace() || "[]0123456789".contains(c));
        if word.is_ascii() {
            return prefixes
                .iter()
                .any(|prefix| prefix.eq_ignore_ascii_case(word));
        }
        prefixes.contains(&word.to_lowercase().as_str())
    }

    /// The subject after any tags such as `[EXTERNAL]` and `***SPAM***`.
    pub fn without_tags(&self) -> &str {
        let mut rest = self.text.as_str();
        loop {
            let tagged = match rest.strip_prefix('[') {
                Some(tag) => tag.split_once(']'),
                None => rest
                    .strip_prefix("***")
                    .and_then(|tag| tag.split_once("***")),
            };
            match tagged {
                Some((_, after_tag)) => rest = after_tag.trim_start_matches([' ', '*']),
                None => return rest,
            }
        }
    }
}
