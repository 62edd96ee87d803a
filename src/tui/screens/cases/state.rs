//! What the queue holds, where its parts stand, and which cases an action applies to.

use std::{collections::BTreeSet, sync::Arc};

use ratatui::layout::Rect;

use super::actions::QueueAction;
use crate::{
    desk::cases::CaseId,
    present::document::Document,
    tui::{
        framework::{action::Command, screen::Context},
        screens::browse::TriageAction,
        widgets::{
            cursor::{Cursor, MarkSpan},
            filter_line::FilterLine,
            layout,
            text_view::TextView,
            wrap::Wrapped,
        },
    },
    workflow::cases::queue::{QueueAnswer, QueueRow, QueueSort},
};

/// Below this width the pane with the focus hides the other.
const WIDE: u16 = 120;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    #[default]
    List,
    Evidence,
    Timeline,
}

impl Part {
    pub fn next(self) -> Self {
        match self {
            Self::List => Self::Evidence,
            Self::Evidence => Self::Timeline,
            Self::Timeline => Self::List,
        }
    }

    pub fn previous(self) -> Self {
        self.next().next()
    }
}

#[derive(Default)]
pub struct Text {
    pub document: Document,
    pub view: TextView,
}

/// The two panes of one case.
pub struct Details {
    pub case: CaseId,
    pub evidence: Text,
    pub timeline: Text,
}

/// How the request to the index stands.
#[derive(Default)]
pub struct Search {
    /// `None` while the index does not follow the queue for us.
    pub ticket: Option<u64>,
    pub is_answered: bool,
}

#[derive(Default)]
pub struct QueueScreen {
    pub query: String,
    pub filter: Option<FilterLine>,
    /// The oldest first.
    pub query_history: Vec<String>,
    pub search: Search,
    pub answer: Option<Arc<QueueAnswer>>,
    pub sort: QueueSort,
    pub cursor: Cursor<CaseId>,
    /// The tray has the row above the first case. While it is selected, no case is.
    pub is_on_tray: bool,
    /// The case that an undo may bring back with the next answer.
    pub restored: Option<CaseId>,
    pub marks: BTreeSet<CaseId>,
    pub last_mark: Option<CaseId>,
    /// What was selected when the open prompt or menu was asked for. The queue may change while it is answered.
    pub pinned: Vec<CaseId>,
    pub focus: Part,
    pub details: Option<Details>,
    /// Whether an answer has come since the details were last asked for.
    pub are_details_stale: bool,
    pub is_loading_details: bool,
    /// The desk has yet to be read, and so the index gives no answer.
    pub waits_for_desk: bool,
    /// That is because the desk has been away since the console started.
    pub are_cases_unknown: bool,
}

pub struct Areas {
    pub tray: Rect,
    /// With its heading row.
    pub list: Rect,
    pub evidence: Rect,
    pub timeline: Rect,
}

impl QueueScreen {
    /// The pane with the focus takes room from the list and from the other pane.
    pub fn areas(&self, body: Rect) -> Areas {
        let (tray, body) = layout::split_top(body, 1);
        let list_height = match self.focus {
            Part::List => self.height_of_focused_list(body),
            Part::Evidence | Part::Timeline => (body.height / 8).max(2),
        };
        let (list, panes) = layout::split_top(body, list_height);
        let unfocused_width = if body.width < WIDE {
            0
        } else {
            panes.width / 3
        };
        let evidence_width = match self.focus {
            Part::List => panes.width / 2,
            Part::Evidence => panes.width - unfocused_width,
            Part::Timeline => unfocused_width,
        };
        let (evidence, timeline) = layout::split_left(panes, evidence_width);
        Areas {
            tray,
            list,
            evidence,
            timeline,
        }
    }

    /// The panes give way to a long list, as far as they have nothing to show.
    fn height_of_focused_list(&self, body: Rect) -> u16 {
        const BORDERS: usize = 2;
        let half = body.height / 2;
        let Some(details) = &self.details else {
            return half;
        };
        let width = layout::inside(layout::split_left(body, body.width / 2).0)
            .width
            .into();
        let rows_of = |text: &Text| {
            Wrapped {
                document: &text.document,
                width,
            }
            .rows(0)
            .take(body.height.into())
            .count()
        };
        let panes = rows_of(&details.evidence).max(rows_of(&details.timeline)) + BORDERS;
        let wanted = usize::from(body.height)
            .saturating_sub(panes)
            .min(self.rows().len() + 1);
        half.max(wanted as u16)
    }

    pub fn rows(&self) -> &[QueueRow] {
        self.answer.as_ref().map_or(&[], |answer| &answer.rows)
    }

    pub fn current(&self) -> Option<CaseId> {
        let row = self
            .rows()
            .get(self.cursor.index)
            .filter(|_| !self.is_on_tray);
        row.map(|row| row.id)
    }

    pub fn is_tray_selected(&self) -> bool {
        self.is_on_tray || self.rows().is_empty()
    }

    pub fn is_all_read(&self) -> bool {
        let answer = self.answer.as_ref();
        answer.is_some_and(|answer| answer.totals.is_complete())
    }

    pub fn move_to(&mut self, index: usize) {
        self.cursor.move_to(index, self.rows().len());
        self.is_on_tray = false;
        self.restored = None;
    }

    /// Goes to the case that an undo has changed. The index may not have listed it again yet.
    pub fn return_to(&mut self, id: CaseId) {
        let answer = self.answer.as_ref();
        match answer.and_then(|answer| answer.position_of(id)) {
            Some(position) => self.move_to(position),
            None => self.restored = Some(id),
        }
    }

    /// Goes on to the next case, since those that were dealt with are about to sink in the queue.
    pub fn move_past(&mut self, dealt_with: &[CaseId]) {
        let dealt_with: BTreeSet<_> = dealt_with.iter().collect();
        let rows = self.rows();
        let mut onward = (self.cursor.index..rows.len()).chain((0..self.cursor.index).rev());
        let is_next = |&index: &usize| {
            !dealt_with.contains(&rows[index].id) && !rows[index].state.is_settled()
        };
        if let Some(next) = onward.find(is_next) {
            self.move_to(next);
        }
    }

    /// A single row that is marked already loses its mark.
    pub fn mark(&mut self, span: MarkSpan) {
        let Some(answer) = self.answer.as_ref().filter(|_| self.current().is_some()) else {
            return;
        };
        let rows = &answer.rows;
        let id_at = |index: usize| rows.get(index).map(|row| row.id);
        for row in &rows[self
            .cursor
            .rows_to_mark(span, &mut self.last_mark, rows.len(), id_at)]
        {
            if !self.marks.insert(row.id) && span == MarkSpan::Row {
                self.marks.remove(&row.id);
            }
        }
        self.move_to(self.cursor.index + 1);
    }

    pub fn mark_all(&mut self) {
        if let Some(answer) = &self.answer {
            self.marks.extend(answer.rows.iter().map(|row| row.id));
        }
    }

    /// The marked cases, the listed ones first and in their order, or else the case under the cursor.
    pub fn selection(&self) -> Vec<CaseId> {
        if self.marks.is_empty() {
            return Vec::from_iter(self.current());
        }
        let mut unlisted = self.marks.clone();
        let listed = self.rows().iter().map(|row| row.id);
        let mut selection: Vec<_> = listed.filter(|id| unlisted.remove(id)).collect();
        selection.extend(unlisted);
        selection
    }

    /// What a command applies to. With nothing, it says so.
    pub fn targets(&mut self, command: &Command, context: &mut Context) -> Option<Vec<CaseId>> {
        let targets = if command.is_answer {
            self.pinned.clone()
        } else {
            self.selection()
        };
        if targets.is_empty() {
            let is_followed_by_text =
                matches!(
                    command.action.of(),
                    Some(
                        QueueAction::Assign
                            | QueueAction::Due
                            | QueueAction::Snooze
                            | QueueAction::Measure
                    )
                ) || command.action.of().is_some_and(TriageAction::takes_text);
            if is_followed_by_text {
                context.fail_before_text(command, "No case is selected");
            } else {
                context.fail("No case is selected");
            }
            return None;
        }
        self.cursor.is_anchored = true;
        Some(targets)
    }
}
