//! The pages behind the panes, and saving an attachment.

use std::sync::Arc;

use jiff::ZonedDateTime;

use super::{actions::PaneAction, panes::Panes};
use crate::{
    config::Config,
    present::{self, document::Document, evidence},
    tui::{
        framework::{
            action::ActionSet,
            effect::Lane,
            screen::{Context, Then, hint},
        },
        screens::page::Page,
        widgets::menu::Choice,
    },
    workflow::{status_message::StatusMessage, triage::export},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Raw,
    Warnings,
    Hops,
    Links,
    Attachments,
}

impl Evidence {
    fn title(self) -> &'static str {
        match self {
            Self::Raw => "Raw source",
            Self::Warnings => "Warnings",
            Self::Hops => "Hops",
            Self::Links => "Links",
            Self::Attachments => "Attachments",
        }
    }

    fn document(self, shown: &Panes, config: &Config, now: &ZonedDateTime) -> Document {
        let report = &shown.report;
        match self {
            Self::Raw => evidence::raw(report),
            Self::Warnings => {
                let mut page =
                    evidence::warnings(report).or_say("Nothing is wrong with this report.");
                present::panes::add_sources(report, &mut page);
                present::panes::add_reasons(report, &mut page);
                page
            }
            Self::Hops => {
                let source = report
                    .events
                    .get(shown.event)
                    .map_or(report.facts.source_ip, |event| event.source_ip);
                evidence::hops(
                    report.evidence_of(shown.event),
                    source,
                    &config.index.reader,
                    now,
                )
            }
            Self::Links => evidence::links(&shown.third.content),
            Self::Attachments => evidence::attachments(&shown.third.content.attachments),
        }
    }

    pub fn open(self, opened_by: PaneAction, shown: Arc<Panes>, context: &mut Context) {
        let now = context.app.now.clone();
        let show = move |document, context: &mut Context| {
            let mut page =
                Page::new(self.title(), document).passing_on(PaneAction::group(), opened_by);
            if self == Self::Attachments {
                page = page.with_companion(hint(PaneAction::SaveAttachment, "save one"));
            }
            context.push(page);
        };
        context.wait_for(
            Lane::Own,
            move |services| Ok(self.document(&shown, &services.config, &now)),
            Then::always(show),
        );
    }
}

/// Each attachment, by its number.
pub fn attachment_choices(shown: &Panes) -> Vec<Choice> {
    let mut choices = Vec::new();
    for (index, attachment) in shown.third.content.attachments.iter().enumerate() {
        let number = (index + 1).to_string();
        choices.push(Choice::labelled(
            attachment.safe_name(),
            number,
            present::size(attachment.data.len()),
        ));
    }
    choices
}

pub fn save_attachment(shown: &Panes, number: &str, context: &mut Context) {
    if shown.third.content.attachments.is_empty() {
        return context.say("There are no attachments");
    }
    if number.is_empty() {
        return context.menu(
            PaneAction::SaveAttachment,
            "Save in the current directory",
            attachment_choices(shown),
        );
    }
    let index = number
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1));
    let Some(attachment) = index
        .and_then(|index| shown.third.content.attachments.get(index))
        .cloned()
    else {
        return context.fail(format!("There is no attachment {number}"));
    };
    context.start(
        Lane::Own,
        move |services| match export::save_attachment(&attachment, &services.archive) {
            Ok(path) => StatusMessage::plain(format!("Saved {}", path.display())),
            Err(error) => StatusMessage::error(error),
        },
        Then::say(),
    );
}
