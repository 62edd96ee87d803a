//! In-Reply-To and References (RFC 5322 §3.6.4).

use mail_builder::MessageBuilder;

use crate::report::headers::{Headers, bare_id};

const MOST_REFERENCES: usize = 20;

/// The references of a mail that answers the one with these ids. Of a long thread the first and the newest are kept.
pub fn references_after(earlier: &[String], answered: &str) -> Vec<String> {
    let mut references: Vec<_> = earlier
        .iter()
        .filter(|id| *id != answered)
        .cloned()
        .collect();
    references.push(answered.to_owned());
    references.retain(|id| is_plain_id(id));
    if references.len() > MOST_REFERENCES {
        references.drain(1..=references.len() - MOST_REFERENCES);
    }
    references
}

/// The same for a received mail. It is empty if that has no usable Message-ID.
pub fn references_for_answer_to(received: &Headers) -> Vec<String> {
    let Some(answered) = received.message_id().filter(|id| is_plain_id(id)) else {
        return Vec::new();
    };
    let field = received.get("References").or(received.get("In-Reply-To"));
    let ids = field
        .unwrap_or_default()
        .split_inclusive('>')
        .flat_map(str::split_whitespace);
    let earlier: Vec<_> = ids
        .filter_map(bare_id)
        .filter(|id| id.contains('@'))
        .collect();
    references_after(&earlier, &answered)
}

pub(super) fn in_thread(
    message: MessageBuilder<'static>,
    references: &[String],
) -> MessageBuilder<'static> {
    match references.last() {
        Some(answered) => message
            .in_reply_to(answered.clone())
            .references(references.to_vec()),
        None => message,
    }
}

/// An id from a received mail must not be able to break our header.
fn is_plain_id(id: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"<>".contains(&byte);
    id.len() < 250 && id.bytes().all(is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_thread_keeps_its_first_and_its_newest_ids() {
        let earlier: Vec<_> = (0..50)
            .map(|number| format!("{number}@a.example"))
            .collect();
        let references = references_after(&earlier, "last@a.example");
        assert_eq!(references.len(), MOST_REFERENCES);
        assert_eq!(references[..2], ["0@a.example", "32@a.example"]);
        assert_eq!(references[18..], ["49@a.example", "last@a.example"]);
    }
}
