//! The measures that are in force, in all cases, the oldest first.

use ratatui::layout::Rect;

use super::{approval::ApprovalAction, choosing};
use crate::{
    desk::cases::{CaseId, measure::StandingMeasure},
    present::{age, document::Tone},
    sorting::Sorting,
    tui::{
        framework::{
            action::{ActionSet, Command, Group, actions},
            app_state::AppState,
            general::{General, Motion},
            registration::{GlobalActions, Reach, Registration},
            screen::{Context, Hint, Screen, Title, hint},
        },
        widgets::{
            canvas::{Canvas, row},
            simple_table::{Row, SimpleTable},
        },
    },
};

actions! {
    pub enum Entrance: "Cases", List {
        Measures "measures" "l" "List the measures that are in force, to lift one";
    }
}

actions! {
    pub enum InForceAction: "Among the measures in force", Own {
        Lift "lift" "m" "Lift the measure, or settle one whose result is unknown";
    }
}

pub fn registration() -> Registration {
    let open = GlobalActions {
        actions: vec![Entrance::Measures.into()],
        reach: Reach::List,
        perform: |_, context| context.push(InForce::default()),
    };
    Registration {
        groups: vec![
            Entrance::group(),
            InForceAction::group(),
            ApprovalAction::group(),
        ],
        global: vec![open],
    }
}

#[derive(Default)]
struct InForce {
    cursor: usize,
    /// The case that the open prompt or menu is about.
    pinned: Option<CaseId>,
}

fn listed(app: &AppState) -> Vec<(CaseId, StandingMeasure<'_>)> {
    let book = app.decisions.cases();
    let mut listed = Vec::new();
    for (id, record) in book.records() {
        listed.extend(
            record
                .standing_measures()
                .into_iter()
                .map(|measure| (book.after_merges(id), measure)),
        );
    }
    listed.order_by(|(_, measure)| (measure.applied.at, measure.applied.id));
    listed
}

impl InForce {
    fn current<'a>(&self, app: &'a AppState) -> Option<(CaseId, StandingMeasure<'a>)> {
        let listed = listed(app);
        listed.get(self.cursor).or(listed.last()).copied()
    }
}

impl Screen for InForce {
    fn key_groups(&self) -> Vec<&'static Group> {
        vec![InForceAction::group(), General::group()]
    }

    fn title(&self, _: &AppState) -> Option<Title> {
        Title::plain("Measures in force")
    }

    fn hints(&self, _: &AppState) -> Vec<Hint> {
        vec![
            hint(General::Open, "lift"),
            hint(General::Back, "back"),
            hint(General::Help, "help"),
        ]
    }

    fn draw(&self, app: &AppState, body: Rect, canvas: &mut Canvas) {
        let mut rows = Vec::new();
        for (case, measure) in listed(app) {
            let applied = measure.applied;
            let (tone, doubt) = if measure.is_in_doubt() {
                (Tone::Error, "unknown: ")
            } else {
                (Tone::Plain, "")
            };
            let cells = [
                format!(
                    "{doubt}{} {}",
                    measure.name(),
                    applied.approval.targets.join(" ")
                ),
                applied.approval.offender.name().to_owned(),
                format!("{case}  {}, {}", age(applied.at, &app.now), applied.analyst),
            ];
            rows.push(Row { tone, cells });
        }
        let heading = ["Measure and targets", "Customer", "Case     Applied"];
        SimpleTable {
            heading,
            first_width: body.width * 2 / 5,
            rows: &rows,
            cursor: self.cursor,
        }
        .draw(body, canvas);
        if rows.is_empty() {
            let words = if app.desk.is_unread {
                "  The measures are unknown until the desk can be read."
            } else {
                "  No measure is in force."
            };
            canvas.put(row(body, 2), words, app.theme.dim);
        }
    }

    fn perform(&mut self, command: &Command, context: &mut Context) {
        match self.pinned.filter(|_| !command.argument.is_empty()) {
            Some(case) => choosing::lift(case, command.action, &command.argument, context),
            None => self.open(context),
        }
    }

    fn open(&mut self, context: &mut Context) {
        if let Some((case, measure)) = self.current(context.app) {
            self.pinned = Some(case);
            choosing::lift(case, InForceAction::Lift.into(), measure.name(), context);
        }
    }

    fn pin_selection(&mut self, app: &AppState) {
        self.pinned = self.current(app).map(|(case, _)| case);
    }

    fn may_be_interrupted(&self) -> bool {
        true
    }

    fn move_by(&mut self, motion: Motion, context: &mut Context) {
        self.cursor = motion.applied_to(
            self.cursor,
            listed(context.app).len(),
            context.app.body().height,
        );
    }
}
