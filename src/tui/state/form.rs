//! The compose form: its rows, and what each shows and accepts.

mod hops;
mod keys;
mod leaving;
mod look_up;

use std::{collections::BTreeMap, sync::Arc};

use ratatui_textarea::{CursorMove, TextArea, WrapMode};

use super::{
    event::{Opened, Targets},
    line::Line,
};
use crate::{
    compose::{Draft, Enclosure, Item, Purpose, values},
    present::document::Document,
    report::fields::{self, EDITABLE},
    send::contact::Findings,
    workflow::{composing::About, recipients::Reach, source_hop::Chain},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Type,
    To,
    From,
    Note,
    Redact,
    Enclose,
    About,
    File,
    /// An index in [`EDITABLE`].
    Field(usize),
}

pub struct Form {
    pub id: String,
    pub draft: Draft,
    /// The item whose fields are shown.
    pub item: usize,
    pub row: Row,
    /// The text of the row that has the focus.
    pub line: Line,
    pub note: TextArea<'static>,
    pub previews: Vec<Document>,
    pub findings: Vec<Findings>,
    /// How far the latest look-up went.
    pub reach: Reach,
    /// For each item whose look-up is under way, our end of its ticket.
    awaited_contacts: BTreeMap<usize, Arc<()>>,
    chains: Vec<Chain>,
    /// The items as they were when their source was changed, by index and Source-IP.
    earlier_sources: BTreeMap<(usize, String), Item>,
    /// Whether there is work to keep: the form was edited, or opened on a stored draft.
    has_draft: bool,
    /// Whether the form is waiting to hear that its draft is on disk.
    is_leaving: bool,
    about: Option<About>,
    /// The messages that the form was opened on.
    targets: Option<Targets>,
    file: String,
}

impl Form {
    fn new(opened: Opened, targets: Option<Targets>) -> Self {
        let Opened {
            id,
            draft,
            previews,
            findings,
            about,
            is_saved,
        } = opened;
        let (line, note, file) = (Line::default(), text_area(&draft.note), String::new());
        let mut form = Self {
            id,
            draft,
            item: 0,
            row: Row::To,
            line,
            note,
            previews,
            findings,
            reach: Reach::Offline,
            awaited_contacts: BTreeMap::new(),
            chains: Vec::new(),
            earlier_sources: BTreeMap::new(),
            has_draft: is_saved,
            is_leaving: false,
            about,
            targets,
            file,
        };
        form.focus(Row::To);
        form
    }

    pub fn is_batch(&self) -> bool {
        self.draft.items.len() > 1
    }

    pub fn rows(&self) -> Vec<Row> {
        let applies = |&index: &usize| {
            EDITABLE[index].name != "Removal-Recipient"
                || fields::is_opt_out(&self.draft.feedback_type)
        };
        let mut rows = vec![
            Row::Type,
            Row::To,
            Row::From,
            Row::Note,
            Row::Redact,
            Row::Enclose,
            Row::About,
            Row::File,
        ];
        rows.extend((0..EDITABLE.len()).filter(applies).map(Row::Field));
        rows.retain(|row| match self.draft.purpose {
            Purpose::Report => {
                (*row != Row::About || self.targets.is_some())
                    && (*row != Row::File || !self.is_batch())
            }
            Purpose::Forward => {
                [Row::To, Row::From, Row::Note, Row::Redact, Row::Enclose].contains(row)
            }
            Purpose::Reply => [Row::To, Row::From, Row::Note].contains(row),
        });
        rows
    }

    fn focus(&mut self, row: Row) {
        self.row = row;
        self.line = Line::new(&self.value(row));
    }

    pub fn is_choice(row: Row) -> bool {
        matches!(row, Row::Type | Row::Redact | Row::Enclose | Row::About)
    }

    pub fn label(row: Row) -> &'static str {
        match row {
            Row::Type => "Feedback-Type",
            Row::To => "To",
            Row::From => "From",
            Row::Note => "Note",
            Row::Redact => "Redact",
            Row::Enclose => "Enclose",
            Row::About => "About",
            Row::File => "Or a file",
            Row::Field(index) => EDITABLE[index].name,
        }
    }

    pub fn help(&self, row: Row) -> &'static str {
        match row {
            Row::Type => "What the report says about the message. Left and Right change it",
            Row::To if self.is_batch() => {
                "One address for all. Leave it empty to send each to its own best contact"
            }
            Row::To => "Who gets it; commas between several",
            Row::From => "An address that can be replied to",
            Row::Note => "Your own words, for the first part",
            Row::Redact => {
                "Replace the recipient's address with a keyed token, and drop their name"
            }
            Row::Enclose => "How much of the original goes along",
            Row::About => "The selected message itself, or the original that it reports",
            Row::File => "The path of a saved message to report instead; Enter loads it",
            Row::Field(index) => EDITABLE[index].help,
        }
    }

    pub fn value(&self, row: Row) -> String {
        let draft = &self.draft;
        match row {
            Row::Type => fields::feedback_type(&draft.feedback_type)
                .map(|kind| format!("{}: {}", kind.name, kind.meaning))
                .unwrap_or_default(),
            Row::To => draft.to.clone(),
            Row::From => draft.from.clone(),
            Row::Note => String::new(),
            Row::Redact => if draft.redact { "yes" } else { "no" }.into(),
            Row::Enclose => match draft.enclosure {
                Enclosure::Whole => "the whole message",
                Enclosure::HeadersOnly => "headers only",
                Enclosure::SevenBit => "the whole message, re-encoded to 7 bits",
            }
            .into(),
            Row::About => match self.about {
                Some(About::Enclosed) => "the original inside the selected report",
                Some(About::Message) => "the selected message",
                None => "the file",
            }
            .into(),
            Row::File => self.file.clone(),
            Row::Field(index) => draft
                .items
                .get(self.item)
                .map(|item| item.field(EDITABLE[index].name))
                .unwrap_or_default()
                .to_owned(),
        }
    }

    /// Puts the edited line into the draft.
    fn store(&mut self) {
        let text = self.line.text.clone();
        match self.row {
            Row::To => self.draft.to = text,
            Row::From => self.draft.from = text,
            Row::File => self.file = text,
            Row::Note => self.draft.note = self.note.lines().join("\n"),
            Row::Field(index) => self
                .draft
                .items
                .get_mut(self.item)
                .into_iter()
                .for_each(|item| {
                    _ = item
                        .fields
                        .insert(EDITABLE[index].name.into(), text.clone())
                }),
            _ => {}
        }
    }

    /// What is wrong with a row as it stands.
    pub fn problem(&self, row: Row) -> Option<String> {
        match row {
            Row::To if self.draft.to.trim().is_empty() => None,
            Row::To => values::mailboxes(&self.draft.to).err(),
            Row::From => values::mailbox(&self.draft.from).err(),
            Row::Field(index) => values::field(&EDITABLE[index], &self.value(row)).err(),
            _ => None,
        }
    }
}

fn text_area(text: &str) -> TextArea<'static> {
    let mut area = TextArea::new(text.split('\n').map(str::to_owned).collect());
    area.set_wrap_mode(WrapMode::WordOrGlyph);
    area.set_cursor_line_style(Default::default());
    area.move_cursor(CursorMove::Bottom);
    area.move_cursor(CursorMove::End);
    area
}
