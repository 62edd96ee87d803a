//! Parses XML that may be hostile: no DTD, and limits on its size and shape.

use roxmltree::{Document, Node, ParsingOptions};

use crate::text;

const MOST_BYTES: usize = 8 << 20;
const MOST_NODES: u32 = 500_000;
/// The parser calls itself for each level, and compares attributes and namespaces with each other.
const DEEPEST: usize = 32;
const MOST_ATTRIBUTES: usize = 64;
const MOST_NAMESPACES: usize = 256;

/// The element of this name, cut out of the text around it. A prefix may stand before the name.
pub fn cut_out<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    const PREFIX_BYTES: usize = 16;
    let start = text::places_of(text, name).find_map(|at| {
        let near = text.floor_char_boundary(at.saturating_sub(PREFIX_BYTES));
        let start = near + text[near..at].rfind('<')?;
        let prefix = &text[start + 1..at];
        (prefix.is_empty() || prefix.ends_with(':')).then_some(start)
    })?;
    // A DTD stays in, so that the document is refused for it.
    let start = text[..start].find("<!DOCTYPE").unwrap_or(start);
    let closing = format!("{name}>");
    let end = text[start..]
        .rfind(&closing)
        .map(|at| start + at + closing.len());
    Some(&text[start..end.unwrap_or(text.len())])
}

/// An error says why the text cannot be read.
pub fn parse(text: &str) -> Result<Document<'_>, String> {
    if text.len() > MOST_BYTES {
        return Err("it is larger than 8 MiB".to_owned());
    }
    if text.matches("xmlns").count() > MOST_NAMESPACES {
        return Err("it declares more than 256 namespaces".to_owned());
    }
    check_shape(text)?;
    let options = ParsingOptions {
        allow_dtd: false,
        nodes_limit: MOST_NODES,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| error.to_string())
}

fn check_shape(text: &str) -> Result<(), &'static str> {
    const UNPARSED: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        if let Some((opening, closing)) = UNPARSED
            .iter()
            .find(|(opening, _)| tag.starts_with(opening))
        {
            rest = tag[opening.len()..]
                .split_once(closing)
                .map_or("", |(_, after)| after);
            continue;
        }
        if tag.starts_with("!DOCTYPE") {
            return Err("it has a DTD, which is not allowed");
        }
        let (inside, after) = tag.split_at(end_of_tag(tag)?);
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST {
            return Err("it is nested more than 32 deep");
        }
        rest = after;
    }
    Ok(())
}

/// The place of the first `>` that is not inside an attribute's value.
fn end_of_tag(tag: &str) -> Result<usize, &'static str> {
    let mut quote = None;
    let mut attributes = 0;
    for (at, byte) in tag.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return Ok(at),
            (None, b'"' | b'\'') => {
                quote = Some(byte);
                attributes += 1;
            }
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        if attributes > MOST_ATTRIBUTES {
            return Err("an element has more than 64 attributes");
        }
    }
    Err("a tag is not closed")
}

pub fn is_named(node: Node, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

pub fn text_of<'a>(node: Node<'a, '_>) -> &'a str {
    node.text().unwrap_or_default().trim()
}
