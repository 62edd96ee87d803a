//! Shows what a measure would do and to whom, and takes the analyst's reason as the approval.

use ratatui::layout::Rect;

use super::running;
use crate::{
    desk::cases::measure::Direction,
    present::document::{Document, Tone},
    tui::{
        framework::{
            action::{ActionSet, Command, Group, actions},
            app_state::AppState,
            general::{General, Motion},
            screen::{Context, Hint, Screen, Step, Title, hint},
        },
        widgets::{canvas::Canvas, layout, text_view::TextView},
    },
    workflow::measures::Order,
};

const LABEL_WIDTH: usize = 11;

actions! {
    pub enum ApprovalAction: "When approving a measure", Own {
        Approve "approve" "a" "Give the reason, which starts the measure";
        Targets "targets" "t" "Change what the measure is aimed at";
    }
}

pub struct ApprovalScreen {
    order: Order,
    evidence: Document,
    view: TextView,
}

impl ApprovalScreen {
    pub fn open(order: Order, evidence: Document, context: &mut Context) {
        let screen = Self {
            order,
            evidence,
            view: TextView::default(),
        };
        let label = screen.prompt_label();
        context.push(screen);
        context.prompt(ApprovalAction::Approve, &label);
    }

    fn prompt_label(&self) -> String {
        let approval = &self.order.approval;
        format!(
            "Reason to {} {}",
            approval.direction.verb(),
            approval.measure
        )
    }

    fn document(&self, app: &AppState) -> Document {
        let Order {
            case,
            approval,
            command,
            remarks,
            ..
        } = &self.order;
        let targets = if approval.targets.is_empty() {
            "none".to_owned()
        } else {
            approval.targets.join(", ")
        };
        let mail = match case.confidential() {
            Some(_) => "none, since the case is confidential",
            None if self.order.stays_for.is_some() => "none",
            None => "a draft with your reason opens for review",
        };
        let no_command = match self.order.stays_for {
            Some(_) => "none, since the other case still needs the measure",
            None => "none; you do it by hand, and this records it",
        };
        let mut document = Document::default();
        for (label, tone, words) in [
            (
                if approval.offender.customer().is_some() {
                    "Customer"
                } else {
                    "Offender"
                },
                Tone::Accent,
                approval.offender.name(),
            ),
            ("Targets", Tone::Accent, &targets),
            (
                "Command",
                Tone::Plain,
                command.as_deref().unwrap_or(no_command),
            ),
            ("Their mail", Tone::Plain, mail),
        ] {
            document
                .label(Tone::Label, label, LABEL_WIDTH)
                .line(tone, words);
        }
        for remark in remarks {
            document.line(Tone::Warning, remark);
        }
        let keys = format!(
            "Enter after the reason carries it out. To change the targets first: Esc, {}.",
            app.keymap.hint(ApprovalAction::Targets)
        );
        let keys = if approval.direction == Direction::Apply {
            &keys
        } else {
            "Enter after the reason carries it out."
        };
        document
            .line(Tone::Dim, keys)
            .gap()
            .heading("Evidence")
            .append(&self.evidence);
        document
    }
}

impl Screen for ApprovalScreen {
    fn key_groups(&self) -> Vec<&'static Group> {
        vec![ApprovalAction::group(), General::group()]
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        let case = &self.order.case;
        Title::plain(format!("Case {}, {}", case.id, case.category().name()))
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        vec![
            hint(ApprovalAction::Approve, "approve"),
            hint(ApprovalAction::Targets, "targets"),
            hint(General::Down, "scroll"),
            hint(General::Back, "leave it"),
        ]
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        let approval = &self.order.approval;
        let title = canvas.frame(body, true);
        canvas.put(
            title,
            &format!(
                " Approve: {} {} ",
                approval.direction.verb(),
                approval.measure
            ),
            app.theme.focus,
        );
        canvas.boxed_document(body, &self.document(app), self.view.top, &[]);
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        let argument = command.argument.trim();
        match command.action.of() {
            Some(ApprovalAction::Approve) if argument.is_empty() => self.open(context),
            Some(ApprovalAction::Approve) => {
                argument.clone_into(&mut self.order.approval.reason);
                context.close();
                running::carry_out(self.order.clone(), context);
            }
            Some(ApprovalAction::Targets) if argument.is_empty() => context.step(Step::Prompt {
                action: command.action,
                label: "Targets".into(),
                text: self.order.approval.targets.join(" "),
                prefix: String::new(),
            }),
            Some(ApprovalAction::Targets) => {
                let typed = argument
                    .split([' ', ','])
                    .filter(|target| !target.is_empty());
                if let Err(problem) = self.order.set_targets(
                    &Vec::from_iter(typed.map(str::to_owned)),
                    &context.app.config.index.owners,
                ) {
                    context.fail(problem);
                }
            }
            None => {}
        }
    }

    fn open(&mut self, context: &mut Context) {
        context.prompt(ApprovalAction::Approve, &self.prompt_label());
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        let area = layout::inside(context.app.body());
        self.view
            .scroll(&self.document(context.app), area, motion.rows(area.height));
    }
}
