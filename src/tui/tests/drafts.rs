//! A draft and its review that are the same in every run.

use super::bench::Bench;
use crate::{
    compose::{self, Draft, Item},
    present::panes,
    report::{
        content::Content,
        samples::{SPAM, now, read},
    },
    send::contact::{Findings, Suggestion},
    tui::screens::review::Reviewed,
    workflow::drafts::{
        composing::{About, Ready},
        drafting::{DraftItemInfo, OpenDraft, Unfit},
    },
};

pub fn draft() -> Draft {
    let mut item = Item::prefilled(SPAM.into(), &read(SPAM).message, &Default::default());
    item.fields.insert("User-Agent".into(), "arfdesk/1".into());
    Draft {
        feedback_type: "opt-out".into(),
        from: "abuse@desk.example".into(),
        items: vec![item],
        ..Draft::default()
    }
}

pub fn redacted_draft() -> Draft {
    Draft {
        to: "abuse@isp.example".into(),
        redact: true,
        ..draft()
    }
}

pub fn ready(draft: Draft) -> Ready {
    let settings = compose::Settings {
        templates: &Default::default(),
        redaction_key: b"key",
        attachments: &[],
        copies: &[],
        now: now(),
        id: "1",
    };
    let (composed, original) = compose::build(&draft, &settings).unwrap();
    let checks = compose::checks::run(&draft, &composed, &original, &Default::default());
    Ready {
        id: "1".into(),
        draft,
        composed,
        checks,
    }
}

impl Bench {
    pub fn open_form(&mut self) -> &mut Self {
        let suggestion = Suggestion {
            is_trusted: true,
            address: "abuse@isp.example".into(),
            source: "table",
            reason: "your contact for 192.0.2.0/24".into(),
        };
        let original = read(SPAM).message;
        let background = DraftItemInfo {
            preview: panes::original(
                Some(&original),
                &Content::of(&original),
                panes::Header::Main,
            ),
            findings: Findings {
                suggestions: vec![suggestion],
                ..Findings::default()
            },
            ..DraftItemInfo::default()
        };
        self.type_ahead("m").finish_work_with(OpenDraft {
            id: "1".into(),
            draft: draft(),
            backgrounds: vec![background],
            about: Some(About::Enclosed),
            is_stored: false,
        })
    }

    pub fn take_suggested_recipient(&mut self) -> &mut Self {
        self.press("enter")
    }

    /// The review does not appear until [`Self::finish_review`].
    pub fn ask_for_review(&mut self) -> &mut Self {
        self.open_form()
            .take_suggested_recipient()
            .type_ahead("enter")
    }

    pub fn finish_review(&mut self, messages: Vec<Ready>) -> &mut Self {
        let reviewed = Reviewed::all(messages, "r", &self.console.app.now);
        self.finish_work_with(Ok::<_, Unfit>(reviewed))
    }

    pub fn review(&mut self, messages: Vec<Ready>) -> &mut Self {
        self.ask_for_review().finish_review(messages)
    }
}
