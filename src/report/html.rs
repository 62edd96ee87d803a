//! HTML as text, with each link's target beside it.
//!
//! This works on tokens and builds no tree, so nesting costs nothing, and text that a style would hide is shown.

pub mod tokens;

use self::tokens::{Tag, Token};
use super::links::{self, Link};
use crate::text;

/// Beyond this, the rest of a part is left to the raw view.
const MOST_BYTES: usize = 8 << 20;

#[derive(Default)]
pub struct Page {
    pub text: String,
    pub links: Vec<Link>,
    pub has_table: bool,
    anchor: Option<Anchor>,
    is_in_script_or_style: bool,
    is_preformatted: bool,
}

/// A link whose text is being read.
struct Anchor {
    target: String,
    text_start: usize,
}

/// The text of a reply, with a line that has only a quote mark in place of each quotation.
pub fn without_quotations(html: &str) -> String {
    let mut page = Page::default();
    let mut depth = 0_usize;
    tokens::for_each(text::clip(html, MOST_BYTES), &mut |token| match token {
        Token::StartTag(tag) if tag.name == b"blockquote" => depth += 1,
        Token::EndTag(b"blockquote") if depth > 0 => {
            depth -= 1;
            page.close_anchor();
            page.text.push_str("\n>\n");
        }
        _ if depth > 0 => {}
        token => page.take(token),
    });
    page.text
}

pub fn render(html: &str) -> Page {
    let mut page = Page::default();
    tokens::for_each(text::clip(html, MOST_BYTES), &mut |token| page.take(token));
    page.close_anchor();
    page.text.truncate(page.text.trim_end().len());
    if html.len() > MOST_BYTES {
        page.text
            .push_str("\n[The HTML goes on beyond 8 MiB; the raw source has the rest.]");
    }
    page
}

fn attribute(tag: &Tag, name: &str) -> Option<String> {
    Some(tag.attribute(name)?.trim().to_owned())
}

/// Where `<meta http-equiv="refresh" content="0; url=…">` leads.
fn refresh_target(tag: &Tag) -> Option<String> {
    let content = attribute(tag, "content")?;
    Some(
        text::after_word(&content, "url=")?
            .trim_matches('\'')
            .to_owned(),
    )
}

impl Page {
    fn take(&mut self, token: Token) {
        match token {
            Token::StartTag(tag) => self.open(tag),
            Token::EndTag(name) => self.close(name),
            Token::Text(_) if self.is_in_script_or_style => {}
            Token::Text(words) => self.write(words),
        }
    }

    fn open(&mut self, tag: &Tag) {
        self.break_lines_for(&tag.name);
        match tag.name.as_slice() {
            b"script" | b"style" => self.is_in_script_or_style = true,
            b"pre" => self.is_preformatted = true,
            b"table" => self.has_table = true,
            b"br" if !self.text.ends_with("\n\n") => self.text.push('\n'),
            b"li" => self.write("* "),
            b"a" | b"area" => {
                self.close_anchor();
                self.anchor = attribute(tag, "href").map(|target| self.anchor_here(target));
            }
            b"img" => self.add_image(tag),
            b"form" | b"iframe" | b"base" | b"meta" => self.add_hidden_link(tag),
            _ => {}
        }
    }

    fn anchor_here(&self, target: String) -> Anchor {
        Anchor {
            target,
            text_start: self.text.len(),
        }
    }

    fn add_image(&mut self, tag: &Tag) {
        if let Some(alt) = attribute(tag, "alt").filter(|alt| !alt.is_empty()) {
            self.write(&format!("[{alt}]"));
        }
        if let Some(source) = attribute(tag, "src").filter(|source| source.contains("//")) {
            self.links.push(Link::image(source));
        }
    }

    /// These tags lead somewhere without showing a link, so the tag's name stands in for its text.
    fn add_hidden_link(&mut self, tag: &Tag) {
        let named = ["action", "src", "href"]
            .into_iter()
            .find_map(|name| attribute(tag, name));
        let Some(target) = named.or_else(|| refresh_target(tag)) else {
            return;
        };
        self.close_anchor();
        self.anchor = Some(self.anchor_here(target));
        self.write(&format!("[{}]", String::from_utf8_lossy(&tag.name)));
        self.close_anchor();
    }

    fn close(&mut self, name: &[u8]) {
        match name {
            b"script" | b"style" => self.is_in_script_or_style = false,
            b"pre" => self.is_preformatted = false,
            b"a" => self.close_anchor(),
            _ => {}
        }
        self.break_lines_for(name);
    }

    fn break_lines_for(&mut self, name: &[u8]) {
        let breaks = match name {
            b"p" | b"h1" | b"h2" | b"h3" | b"h4" | b"h5" | b"h6" | b"ul" | b"ol"
            | b"blockquote" | b"pre" | b"hr" => 2,
            b"div" | b"tr" | b"li" | b"table" | b"dt" | b"dd" | b"title" | b"center"
            | b"section" | b"form" => 1,
            b"td" | b"th" => return self.write(" "),
            _ => return,
        };
        while !self.text.is_empty() && !self.text.ends_with(&"\n\n"[..breaks]) {
            self.text.push('\n');
        }
    }

    fn write(&mut self, words: &str) {
        if self.is_preformatted {
            self.text.push_str(words);
            return;
        }
        if text::push_if_singly_spaced(&mut self.text, words) {
            return;
        }
        for c in words.chars() {
            if !c.is_ascii_whitespace() && c != '\u{a0}' {
                self.text.push(c);
            } else if !self.text.is_empty() && !self.text.ends_with([' ', '\n']) {
                self.text.push(' ');
            }
        }
    }

    fn close_anchor(&mut self) {
        let Some(Anchor { target, text_start }) = self.anchor.take() else {
            return;
        };
        if target.is_empty() {
            return;
        }
        let shown = text::clip(self.text[text_start..].trim(), 200).replace('\n', " ");
        self.write(&format!(" <{}>", links::defang(&target)));
        self.links.push(Link {
            target,
            shown: Some(shown),
            is_image: false,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_keeps_its_shape_and_links_show_their_targets() {
        let page = render(
            "<style>p{}</style><h1>Caf&eacute;</h1><ul><li>one<li><a href='http://evil.example/x'>bank.example</a></ul>\
             <script>alert('<p>')</script>a<br>b",
        );
        assert_eq!(
            page.text,
            "Café\n\n* one\n* bank.example <hxxp://evil[.]example/x>\n\na\nb"
        );
        assert!(page.links[0].misleads());
    }

    #[test]
    fn deep_nesting_is_just_more_tokens() {
        assert_eq!(
            render(&format!("{}deep", "<div><table><td>".repeat(20_000))).text,
            "deep"
        );
    }
}
