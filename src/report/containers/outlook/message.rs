//! An Outlook message, from whichever file it came.

use super::{
    properties::{Id, Properties},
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
        own.or(self.properties.number(Id::InternetCodepage))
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

    /// Pays for what the bodies may grow to, and attaches the rich-text body if there is no other,
    /// so that it is not lost.
    pub fn expand_bodies(&mut self, allowance: &mut Allowance) -> Result<(), Problem> {
        // A byte in a code page takes up to three in UTF-8, and the first is paid for already.
        const GROWTH: usize = 2;
        for id in [Id::Body, Id::Html] {
            allowance.take_bytes(GROWTH * self.properties.length(id))?;
        }
        if let Some(compressed) = self.properties.bytes(Id::RtfCompressed)
            && self.bodies().is_empty()
        {
            let rich_text = rtf::expand(compressed, allowance)?;
            self.attachments.push(Member::file("body.rtf", rich_text));
        }
        Ok(())
    }
}
