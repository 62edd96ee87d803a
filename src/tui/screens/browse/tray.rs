//! The tray in the list: going there, and making a complaint of one of its mails.

use super::{
    actions::{TrayAction, TriageAction},
    state::Browse,
};
use crate::{
    content_id::ContentId,
    index::view::Scope,
    present::document::Document,
    report::Report,
    tui::{
        framework::{
            action::Command,
            effect::{Lane, Services},
            screen::{Context, Step, Then},
        },
        screens::page::Page,
    },
    workflow::{
        queries::search::Shape,
        triage::{correcting, pdf_text, targets::Targets},
    },
};

pub(super) const TRAY_QUERY: &str = "is:unsorted";

impl Browse {
    pub(super) fn perform_in_tray(
        &mut self,
        action: TrayAction,
        command: &Command,
        context: &mut Context,
    ) {
        match action {
            TrayAction::Unsorted => self.list_tray(context),
            TrayAction::Count => {
                if let Some(targets) = self.one_target(command, context) {
                    self.offer_to_count(targets, context);
                }
            }
            TrayAction::PdfText if !context.app.config.ui.pdftotext => {
                context.fail("A PDF is read only by pdftotext, and only with ui.pdftotext = true in the config");
            }
            TrayAction::PdfText => {
                if let Some(targets) = self.one_target(command, context) {
                    show_pdf(targets, context);
                }
            }
        }
    }

    /// The queue has stepped aside until Esc leads back to it.
    pub(super) fn list_tray_for_queue(&mut self, context: &mut Context) {
        self.list_tray(context);
        if let Some(left) = self.earlier.last_mut() {
            left.is_behind_queue = true;
        }
    }

    fn list_tray(&mut self, context: &mut Context) {
        let inbox = context.app.table.read().inbox();
        self.drop_marks(context);
        self.descend(
            inbox.map_or(Scope::ALL_FOLDERS, Scope::Folder),
            TRAY_QUERY.into(),
            Shape::Rows,
            context,
        );
    }

    /// What is guessed from one mail must not go to others.
    fn one_target(&mut self, command: &Command, context: &mut Context) -> Option<Targets> {
        let targets = self.targets(command, context)?;
        if targets.len() > 1 {
            context.fail("This takes one message at a time; clear the marks first");
            return None;
        }
        Some(targets)
    }

    fn offer_to_count(&mut self, targets: Targets, context: &mut Context) {
        self.pinned = Some(targets.clone());
        let shown_pdf = self.pdf_text.clone();
        let guess = move |services: &Services| {
            let (content, report) = read(&targets, services)?;
            let attached = shown_pdf.filter(|(message, _)| *message == content);
            let attached = attached.as_ref().map(|(_, text)| text.as_str());
            Ok(correcting::as_form(&report.suggested_correction(
                attached,
                &services.config.index.reader,
            )))
        };
        let offer = |text: String, context: &mut Context| {
            context.step(Step::Prompt {
                action: TriageAction::Correct.into(),
                label: "Count as".into(),
                text,
                prefix: "count ".into(),
            });
        };
        context.wait_for(Lane::Own, guess, Then::always(offer));
    }
}

fn read(targets: &Targets, services: &Services) -> anyhow::Result<(ContentId, Report)> {
    let handles = targets.gather(|table, message| table.handle(message));
    let handle = handles
        .first()
        .ok_or_else(|| anyhow::anyhow!("no message is selected"))?;
    let file = services
        .config
        .index
        .read_corrected(Ok(handle.read()?), &services.desk.decisions());
    Ok((file.content, file.report))
}

fn show_pdf(targets: Targets, context: &mut Context) {
    let convert = move |services: &Services| {
        let (content, report) = read(&targets, services)?;
        Ok((content, pdf_text::of(&report)?))
    };
    let show =
        |browse: &mut Browse, (content, text): (ContentId, String), context: &mut Context| {
            let title = format!(
                "Text of the PDF; back in the list, {} counts it",
                context.key_for(TrayAction::Count)
            );
            context.push(Page::new(title, Document::plain(&text)));
            browse.pdf_text = Some((content, text));
        };
    context.wait_for(Lane::Own, convert, Then::on(show));
}
