//! Opens the form, and gives an open one other originals.

use super::{
    rows::Row,
    state::{Form, Saving},
};
use crate::{
    compose::{Item, template},
    tui::{
        framework::{
            effect::{Lane, Services},
            screen::{Context, Step, Then},
        },
        screens::review::ReviewAction,
    },
    workflow::{
        drafts::{
            drafting::{self, OpenDraft, Start},
            recipients::Reach,
        },
        status_message::StatusMessage,
        triage::targets::Targets,
    },
};

pub fn open(start: Start, context: &mut Context) {
    let targets = match &start {
        Start::FromMessages { targets, .. } => Some(targets.clone()),
        Start::Notice { .. }
        | Start::NoticeForGroup { .. }
        | Start::AnswerReporters { .. }
        | Start::Message { .. }
        | Start::FromText(_)
        | Start::Resume { .. }
        | Start::TakeBack { .. } => None,
    };
    // A receipt or a result says all by itself, and the form would show none of its text.
    let is_written = matches!(start, Start::AnswerReporters { .. });
    let show = move |opened, context: &mut Context| {
        let mut form = form_for(opened, targets, context);
        form.wants_review |= is_written && form.are_all_addressed();
        context.push(form);
    };
    read(start, Then::always(show), context);
}

fn read(start: Start, then: Then<OpenDraft>, context: &mut Context) {
    let may_flag = !context.app.is_read_only;
    let read = move |services: &Services| {
        drafting::open(&services.config, &services.desk, &start, may_flag)
    };
    context.wait_for(Lane::Drafts, read, then);
}

/// For a draft that slow work has made. It opens at its review, once the operator is in the middle of nothing.
pub fn review_when_idle(opened: OpenDraft, news: StatusMessage, context: &mut Context) {
    let mut form = form_for(opened, None, context);
    form.wants_review = form.are_all_addressed();
    // The news stands in the place of the hints, so it names the key.
    let key = if form.wants_review {
        format!("{} sends their mail. ", context.key_for(ReviewAction::Send))
    } else {
        String::new()
    };
    context.step(Step::PushWhenIdle(Box::new(form)));
    context.step(Step::Say(StatusMessage::new(news.tone, key + &news.text)));
}

/// `targets` are the messages that the draft was started from.
fn form_for(opened: OpenDraft, targets: Option<Targets>, context: &mut Context) -> Form {
    let is_new = !opened.is_stored;
    let mut form = Form::new(opened, targets);
    form.focus_zone_if_missing();
    if !form.is_report() && form.draft.to.is_empty() {
        if let [item] = form.draft.items.as_slice()
            && !form.is_about_cases()
        {
            form.draft.to = item.to.clone();
        }
        // When every message knows its recipient, all that is left to write is the note.
        let are_all_addressed = form.are_all_addressed();
        form.focus(if are_all_addressed || form.draft.skips_unaddressed() {
            Row::Note
        } else {
            Row::To
        });
        // A notice says all by itself, so the form is only for those who want to add something.
        let is_complete = |item: &Item| item.notice().is_some_and(|notice| !notice.needs_note);
        form.wants_review = is_new && are_all_addressed && form.draft.items.iter().all(is_complete);
    }
    let config = &context.app.config;
    form.has_canned_texts = template::canned_texts(&config.templates).next().is_some();
    let looks_up = config.contact.automatic;
    if config.send.transport.is_none() {
        let words =
            "Sending is not set up. `arfdesk init` writes a config; a draft is kept until then";
        context.step(Step::Say(StatusMessage::warning(words)));
    }
    form.wants_look_up = looks_up;
    form
}

impl Form {
    fn are_all_addressed(&self) -> bool {
        self.draft.items.iter().all(|item| !item.to.is_empty())
    }

    fn focus_zone_if_missing(&mut self) {
        if self.rows().contains(&Row::Zone) {
            self.focus(Row::Zone);
        }
    }

    /// Starts the look-up that the config asks for. It can start only once the form is open to take the answer.
    pub(super) fn look_up_if_wanted(&mut self, context: &mut Context) {
        if std::mem::take(&mut self.wants_look_up) {
            self.look_up_all(Reach::Network, context);
        }
    }

    /// Keeps what was typed, and fills in the report's fields anew.
    pub(super) fn replace_originals(&self, start: Start, context: &mut Context) {
        read(start, Then::on(Self::take_originals), context);
    }

    fn take_originals(&mut self, opened: OpenDraft, context: &mut Context) {
        if opened.about.is_some() && opened.about == self.about {
            return context.say("The selected message is not a report with an original in it");
        }
        if opened.draft.incident().is_some() || self.incident().is_some() {
            // What was typed for one kind of subject would misdirect a report about another.
            self.draft.to.clear();
            self.draft.redact = false;
            self.draft.feedback_type = opened.draft.feedback_type;
            self.file.clear();
            self.targets = None;
        } else {
            context.say("The report's fields are filled in anew, from this original");
        }
        self.draft.items = opened.draft.items;
        self.backgrounds = opened.backgrounds;
        self.about = opened.about;
        self.item = 0;
        self.earlier_sources.clear();
        self.look_ups.reach = Reach::Offline;
        self.look_ups.waiting.clear();
        self.look_ups.ticket += 1;
        self.wants_look_up = context.app.config.contact.automatic;
        self.focus(if self.row == Row::File {
            Row::To
        } else {
            self.row
        });
        self.focus_zone_if_missing();
        if self.saving != Saving::Untouched {
            self.save(context);
        }
    }
}
