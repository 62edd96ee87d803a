//! HTML as text, with each link's target beside it.
//!
//! This works on tokens and builds no tree, so nesting costs nothing, and text that a style would hide is shown.

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use super::links::{self, Link};
use crate::text;

/// Beyond this, the rest of a part is left to the raw view.
const MOST_BYTES: usize = 8 << 20;

#[derive(Default)]
pub struct Page {
    pub text: String,
    pub links: Vec<Link>,
    /// The target of the anchor being read, and where its text starts.
    anchor: Option<(String, usize)>,
    in_code: bool,
    preformatted: bool,
}

pub fn render(html: &str) -> Page {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut page = Page::default();
    for Ok(token) in Tokenizer::new_with_emitter(text::clip(html, MOST_BYTES), emitter) {
        match token {
            Token::StartTag(tag) => page.open(&tag),
            Token::EndTag(tag) => page.close(&tag.name),
            Token::String(words) if !page.in_code => page.write(&String::from_utf8_lossy(&words)),
            _ => {}
        }
    }
    page.close_anchor();
    page.text.truncate(page.text.trim_end().len());
    if html.len() > MOST_BYTES {
        page.text
            .push_str("\n[The HTML goes on beyond 8 MiB; the raw source has the rest.]");
    }
    page
}

impl Page {
    fn open(&mut self, tag: &StartTag<()>) {
        let attribute = |name: &str| {
            tag.attributes
                .get(name.as_bytes())
                .map(|value| String::from_utf8_lossy(value).trim().to_owned())
        };
        self.lay_out(&tag.name);
        match tag.name.as_slice() {
            b"script" | b"style" => self.in_code = true,
            b"pre" => self.preformatted = true,
            b"br" if !self.text.ends_with("\n\n") => self.text.push('\n'),
            b"li" => self.write("* "),
            b"a" | b"area" => {
                self.close_anchor();
                self.anchor = attribute("href").map(|target| (target, self.text.len()));
            }
            b"img" => {
                if let Some(alt) = attribute("alt").filter(|alt| !alt.is_empty()) {
                    self.write(&format!("[{alt}]"));
                }
                self.links.extend(
                    attribute("src")
                        .filter(|source| source.contains("//"))
                        .map(Link::image),
                );
            }
            b"form" | b"iframe" | b"base" | b"meta" => {
                let refresh = || {
                    Some(
                        text::after_word(&attribute("content")?, "url=")?
                            .trim_matches('\'')
                            .to_owned(),
                    )
                };
                if let Some(target) = ["action", "src", "href"]
                    .into_iter()
                    .find_map(attribute)
                    .or_else(refresh)
                {
                    self.close_anchor();
                    self.anchor = Some((target, self.text.len()));
                    self.write(&format!("[{}]", String::from_utf8_lossy(&tag.name)));
                    self.close_anchor();
                }
            }
            _ => {}
        }
    }

    fn close(&mut self, name: &[u8]) {
        match name {
            b"script" | b"style" => self.in_code = false,
            b"pre" => self.preformatted = false,
            b"a" => self.close_anchor(),
            _ => {}
        }
        self.lay_out(name);
    }

    fn lay_out(&mut self, name: &[u8]) {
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
        for c in words.chars() {
            if self.preformatted || !(c.is_ascii_whitespace() || c == '\u{a0}') {
                self.text.push(c);
            } else if !self.text.is_empty() && !self.text.ends_with([' ', '\n']) {
                self.text.push(' ');
            }
        }
    }

    fn close_anchor(&mut self) {
        let Some((target, start)) = self.anchor.take().filter(|(target, _)| !target.is_empty())
        else {
            return;
        };
        let shown = text::clip(self.text[start..].trim(), 200).replace('\n', " ");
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
