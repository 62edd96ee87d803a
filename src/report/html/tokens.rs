//! The tags and the text of an HTML page, in order.
//!
//! html5gum does the tokenising. Its own emitter allocates for every tag and looks for errors in every byte, which is
//! most of the time that it takes, so this one collects into buffers that it keeps.

use std::{borrow::Cow, convert::Infallible, ops::Range};

use html5gum::{Emitter, Error, State, Tokenizer, naive_next_state};

pub enum Token<'a> {
    StartTag(&'a Tag),
    /// The tag's name, in lower case.
    EndTag(&'a [u8]),
    /// With its character references resolved.
    Text(&'a str),
}

#[derive(Default)]
pub struct Tag {
    /// In lower case.
    pub name: Vec<u8>,
    /// The names and values of the attributes, end to end.
    attribute_text: Vec<u8>,
    attributes: Vec<Attribute>,
}

/// Places in a tag's attribute text.
struct Attribute {
    name: Range<usize>,
    value_end: usize,
}

impl Tag {
    /// Of two attributes with one name the first counts, as in a browser.
    pub fn attribute(&self, name: &str) -> Option<Cow<'_, str>> {
        let text = &self.attribute_text;
        let is_named = |attribute: &&Attribute| text[attribute.name.clone()] == *name.as_bytes();
        let attribute = self.attributes.iter().find(is_named)?;
        let value = &text[attribute.name.end..attribute.value_end];
        Some(String::from_utf8_lossy(value))
    }
}

/// The tokeniser is large, and with `dyn` it is compiled once for all callers.
pub fn for_each(html: &str, take: &mut dyn FnMut(Token)) {
    let collector = Collector {
        take,
        text: Vec::new(),
        tag: Tag::default(),
        is_end_tag: false,
        last_start_tag: Vec::new(),
    };
    let Ok(()) = Tokenizer::new_with_emitter(html, collector).finish();
}

struct Collector<'a> {
    take: &'a mut dyn FnMut(Token),
    /// The text since the last tag.
    text: Vec<u8>,
    tag: Tag,
    is_end_tag: bool,
    last_start_tag: Vec<u8>,
}

impl Collector<'_> {
    fn pass_on_text(&mut self) {
        if self.text.is_empty() {
            return;
        }
        // The input is text, and so is what a character reference stands for.
        if let Ok(text) = str::from_utf8(&self.text) {
            (self.take)(Token::Text(text));
        }
        self.text.clear();
    }

    fn begin_tag(&mut self) {
        self.tag.name.clear();
        self.tag.attribute_text.clear();
        self.tag.attributes.clear();
    }
}

impl Emitter for Collector<'_> {
    type Token = Infallible;

    fn emit_string(&mut self, bytes: &[u8]) {
        self.text.extend_from_slice(bytes);
    }

    fn emit_eof(&mut self) {
        self.pass_on_text();
    }

    fn init_start_tag(&mut self) {
        self.begin_tag();
        self.is_end_tag = false;
    }

    fn init_end_tag(&mut self) {
        self.begin_tag();
        self.is_end_tag = true;
    }

    fn push_tag_name(&mut self, bytes: &[u8]) {
        self.tag.name.extend_from_slice(bytes);
    }

    fn init_attribute(&mut self) {
        let start = self.tag.attribute_text.len();
        self.tag.attributes.push(Attribute {
            name: start..start,
            value_end: start,
        });
    }

    fn push_attribute_name(&mut self, bytes: &[u8]) {
        self.push_attribute_value(bytes);
        if let Some(attribute) = self.tag.attributes.last_mut() {
            attribute.name.end = attribute.value_end;
        }
    }

    fn push_attribute_value(&mut self, bytes: &[u8]) {
        self.tag.attribute_text.extend_from_slice(bytes);
        if let Some(attribute) = self.tag.attributes.last_mut() {
            attribute.value_end = self.tag.attribute_text.len();
        }
    }

    /// The answer makes the tokeniser take what follows `<script>` and its like as plain text.
    fn emit_current_tag(&mut self) -> Option<State> {
        self.pass_on_text();
        self.last_start_tag.clear();
        if self.is_end_tag {
            (self.take)(Token::EndTag(&self.tag.name));
            return None;
        }
        (self.take)(Token::StartTag(&self.tag));
        self.last_start_tag.extend_from_slice(&self.tag.name);
        naive_next_state(&self.tag.name)
    }

    fn current_is_appropriate_end_tag_token(&mut self) -> bool {
        self.is_end_tag && !self.last_start_tag.is_empty() && self.tag.name == self.last_start_tag
    }

    fn should_emit_errors(&mut self) -> bool {
        false
    }

    fn pop_token(&mut self) -> Option<Infallible> {
        None
    }

    // Errors, comments and document types are of no interest.
    fn set_last_start_tag(&mut self, _: Option<&[u8]>) {}
    fn emit_error(&mut self, _: Error) {}
    fn set_self_closing(&mut self) {}
    fn init_comment(&mut self) {}
    fn push_comment(&mut self, _: &[u8]) {}
    fn emit_current_comment(&mut self) {}
    fn init_doctype(&mut self) {}
    fn set_force_quirks(&mut self) {}
    fn push_doctype_name(&mut self, _: &[u8]) {}
    fn set_doctype_public_identifier(&mut self, _: &[u8]) {}
    fn set_doctype_system_identifier(&mut self, _: &[u8]) {}
    fn push_doctype_public_identifier(&mut self, _: &[u8]) {}
    fn push_doctype_system_identifier(&mut self, _: &[u8]) {}
    fn emit_current_doctype(&mut self) {}
}

#[cfg(test)]
mod tests {
    use html5gum::DefaultEmitter;
    use proptest::prelude::*;

    use super::*;
    use crate::report::samples::seeded;

    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "<", ">", "</", "/>", "<a", "<A HREF=", " href=", " alt", "'", "\"", " ", "\r\n", "é", "x", "\0", "&amp;",
        "&#x20ac;", "&not", "<!--", "-->", "<script>", "</script>", "<title>", "</title>", "<!doctype", "<![CDATA[",
    ];

    fn described(html: &str) -> String {
        let mut words = String::new();
        for_each(html, &mut |token| match token {
            Token::StartTag(tag) => {
                words += &format!("[{:?} {:?}]", tag.name, tag.attribute("href"))
            }
            Token::EndTag(name) => words += &format!("[/{name:?}]"),
            Token::Text(text) => words += text,
        });
        words
    }

    fn described_by_library(html: &str) -> String {
        let mut emitter = DefaultEmitter::default();
        emitter.naively_switch_states(true);
        let mut words = String::new();
        for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
            match token {
                html5gum::Token::StartTag(tag) => {
                    let target = tag.attributes.get(b"href".as_slice());
                    let target = target.map(|target| String::from_utf8_lossy(target));
                    words += &format!("[{:?} {target:?}]", tag.name.0);
                }
                html5gum::Token::EndTag(tag) => words += &format!("[/{:?}]", tag.name.0),
                html5gum::Token::String(text) => words += &String::from_utf8_lossy(&text),
                _ => {}
            }
        }
        words
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_tokens_are_those_of_the_librarys_own_emitter(
            pieces in prop::collection::vec(prop::sample::select(PIECES), 0..24),
        ) {
            let html = pieces.concat();
            prop_assert_eq!(described(&html), described_by_library(&html));
        }
    }
}
