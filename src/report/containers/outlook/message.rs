//! An Outlook message, from whichever file it came.

use super::{
    properties::{Id, Properties, Value, code_page_of_locale},
    rich_text::{self, Body},
    rtf,
};
use crate::report::containers::{allowance::Allowance, member::Member, problem::Problem};

#[derive(Default)]
pub struct Message {
    pub properties: Properties,
    pub recipients: Vec<Properties>,
    pub attachments: Vec<Member>,
}

impl Message {
    /// The code page of the strings that are not Unicode, also in recipients and attachments.
    pub fn code_page(&self) -> Option<u64> {
        let own = self.properties.number(Id::MessageCodepage);
        let of_locale = || code_page_of_locale(self.properties.number(Id::MessageLocaleId)?);
        own.or_else(of_locale)
            .or(self.properties.number(Id::InternetCodepage))
    }

    pub fn text(&self, id: Id) -> Option<String> {
        self.properties.text(id, self.code_page())
    }

    /// The body as plain text and as HTML, as far as the message has them.
    pub fn bodies(&self) -> Vec<Member> {
        let body = |content_type, text: String| Member {
            name: None,
            content_type,
            data: text.into(),
        };
        let mut bodies = Vec::new();
        if let Some(plain) = self.text(Id::Body) {
            bodies.push(body("text/plain; charset=utf-8", plain));
        }
        // HTML is kept in the charset that it arrived in.
        let code_page = self.properties.number(Id::InternetCodepage);
        if let Some(html) = self
            .properties
            .text(Id::Html, code_page.or(self.code_page()))
        {
            bodies.push(body("text/html; charset=utf-8", html));
        }
        bodies
    }

    /// Pays for what the bodies may grow to, and takes from the rich-text body what the others lack.
    pub fn expand_bodies(&mut self, allowance: &mut Allowance) -> Result<(), Problem> {
        // A byte in a code page takes up to three in UTF-8, and the first is paid for already.
        const GROWTH: usize = 2;
        for id in [Id::Body, Id::Html] {
            allowance.take_bytes(GROWTH * self.properties.length(id))?;
        }
        let Some(compressed) = self.properties.bytes(Id::RtfCompressed) else {
            return Ok(());
        };
        if self.properties.length(Id::Html) > 0 {
            return Ok(());
        }
        let has_plain_text = self.text(Id::Body).is_some();
        let rich_text = match rtf::expand(compressed, allowance) {
            Ok(rich_text) => rich_text,
            Err(Problem::Damaged | Problem::Truncated) if has_plain_text => return Ok(()),
            Err(problem) => return Err(problem),
        };
        allowance.take_bytes(GROWTH * rich_text.len())?;
        match rich_text::read(&rich_text) {
            Body::Html(html) => self.properties.set(Id::Html, Value::of_text(&html)),
            Body::Plain(_) if has_plain_text => {}
            Body::Plain(text) => {
                self.properties.set(Id::Body, Value::of_text(&text));
                // Its pictures and objects must not be lost.
                self.attachments.push(Member::file("body.rtf", rich_text));
            }
        }
        Ok(())
    }
}
