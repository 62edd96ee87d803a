//! What the form holds, and what each row shows and accepts.

use std::{
    collections::{BTreeMap, VecDeque},
    path::{self, Path},
    sync::{Arc, atomic::AtomicU64},
};

use ratatui_textarea::{CursorMove, TextArea, WrapMode};

use super::rows::Row;
use crate::{
    compose::{Draft, Enclosure, Incident, Item, Purpose, values},
    config::Dirs,
    present::cases::stage_in_words,
    report::fields::{self, EDITABLE},
    tui::{screens::review::WayBack, widgets::line::Line},
    workflow::{
        disclosure::note,
        drafts::{
            composing::About,
            drafting::{DraftItemInfo, OpenDraft},
            recipients::Reach,
        },
        triage::targets::Targets,
    },
};

/// The fields that are never folded away.
const USUAL_FIELDS: [&str; 5] = [
    "Source-IP",
    "Arrival-Date",
    "Original-Mail-From",
    "Original-Rcpt-To",
    "Removal-Recipient",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Saving {
    /// Nothing was typed, so there is nothing to keep.
    Untouched,
    /// The latest change may not be on disk.
    Pending,
    Saved,
    /// The operator has asked to leave, and waits to hear that the draft is on disk.
    Leaving,
}

/// Contact look-ups run one after another, since a registry's server asks for that.
pub struct LookUps {
    /// Which sources the latest look-up asked.
    pub reach: Reach,
    /// The items to look up. The first is under way.
    pub waiting: VecDeque<usize>,
    /// Counts the look-ups, so that the answer to one that was replaced is dropped.
    pub ticket: u64,
}

pub struct Form {
    pub id: String,
    pub draft: Draft,
    /// One for each item.
    pub backgrounds: Vec<DraftItemInfo>,
    /// The item whose fields are shown.
    pub item: usize,
    pub row: Row,
    /// The text of the row that has the focus.
    pub line: Line,
    pub note: TextArea<'static>,
    pub file: String,
    /// The name and the text of the canned text that the note was last given.
    pub canned: Option<(String, String)>,
    pub has_canned_texts: bool,
    pub shows_all_rows: bool,
    pub about: Option<About>,
    /// The messages that the form was opened on.
    pub targets: Option<Targets>,
    pub look_ups: LookUps,
    /// Whether the look-up that `lookup.automatic` asks for has yet to start.
    pub wants_look_up: bool,
    /// Whether the form is to go on to the review as soon as it is open.
    pub wants_review: bool,
    pub way_back_from_review: WayBack,
    /// The items as they were when their source was changed, by index and Source-IP.
    pub earlier_sources: BTreeMap<(usize, String), Item>,
    pub saving: Saving,
    /// The number of the latest save. Of a burst of keystrokes, only the last state is worth writing.
    pub latest_save: Arc<AtomicU64>,
}

impl Form {
    pub fn new(opened: OpenDraft, targets: Option<Targets>) -> Self {
        let mut form = Self {
            id: opened.id,
            note: text_area(&opened.draft.note),
            draft: opened.draft,
            backgrounds: opened.backgrounds,
            item: 0,
            row: Row::To,
            line: Line::default(),
            file: String::new(),
            canned: None,
            has_canned_texts: false,
            shows_all_rows: false,
            about: opened.about,
            targets,
            look_ups: LookUps {
                reach: Reach::Offline,
                waiting: VecDeque::new(),
                ticket: 0,
            },
            wants_look_up: false,
            wants_review: false,
            way_back_from_review: WayBack::ToForm,
            earlier_sources: BTreeMap::new(),
            saving: if opened.is_stored {
                Saving::Saved
            } else {
                Saving::Untouched
            },
            latest_save: Arc::default(),
        };
        form.focus(Row::To);
        form
    }

    pub fn is_batch(&self) -> bool {
        self.draft.items.len() > 1
    }

    pub fn is_report(&self) -> bool {
        self.draft.purpose == Purpose::Report
    }

    /// Whether its recipients are other desks, which a look-up may find.
    pub fn has_look_ups(&self) -> bool {
        self.is_report() || self.draft.is_passed_on()
    }

    pub fn incident(&self) -> Option<&Incident> {
        self.draft.items.get(self.item)?.incident.as_ref()
    }

    pub fn incidents_mut(&mut self) -> impl Iterator<Item = &mut Incident> {
        self.draft
            .items
            .iter_mut()
            .filter_map(|item| item.incident.as_mut())
    }

    pub fn is_about_cases(&self) -> bool {
        self.draft.case_mail().is_some()
    }

    /// Whether a row sets something for every item of a batch. Mail about cases has no common recipient, who would
    /// get one customer's evidence with another's.
    pub fn is_for_all(&self, row: Row) -> bool {
        match row {
            Row::Field(_) | Row::Stage | Row::More => false,
            Row::To if self.is_about_cases() => false,
            _ => self.is_batch(),
        }
    }

    /// What the To row holds.
    pub fn recipients(&self) -> &str {
        match self.draft.items.get(self.item) {
            Some(item) if self.is_about_cases() => &item.to,
            _ => &self.draft.to,
        }
    }

    pub fn rows(&self) -> Vec<Row> {
        let mut rows = match self.draft.purpose {
            Purpose::Reply => vec![Row::To, Row::From, Row::Note],
            Purpose::Forward => vec![Row::To, Row::From, Row::Note, Row::Redact, Row::Enclose],
            Purpose::Notice => vec![Row::Stage, Row::To, Row::From, Row::Note, Row::Enclose],
            Purpose::Message => self.message_rows(),
            Purpose::Report if self.incident().is_some() => self.incident_rows(),
            Purpose::Report => self.report_rows(),
        };
        // The note of a batch goes to every customer.
        if let [item] = self.draft.items.as_slice()
            && item
                .screening
                .as_ref()
                .is_some_and(|screening| !screening.their_words.is_empty())
        {
            rows.push(Row::TheirWords);
        }
        rows
    }

    fn message_rows(&self) -> Vec<Row> {
        let mut messages = self.draft.items.iter().filter_map(Item::message);
        let mut rows = vec![Row::To, Row::From, Row::Note, Row::AnswerDue];
        if messages.any(|message| !message.quotation.is_empty()) {
            rows.push(Row::Quote);
        }
        if self.has_canned_texts {
            rows.push(Row::Canned);
        }
        rows.push(Row::Attach);
        rows
    }

    fn incident_rows(&self) -> Vec<Row> {
        let incidents = self
            .draft
            .items
            .iter()
            .filter_map(|item| item.incident.as_ref());
        let mut rows = vec![Row::Category];
        if incidents.clone().any(Incident::needs_zone) {
            rows.push(Row::Zone);
        }
        if incidents
            .flat_map(|incident| &incident.sightings)
            .any(|sighting| sighting.last.is_none())
        {
            rows.push(Row::Time);
        }
        rows.extend([Row::To, Row::From, Row::Note, Row::File]);
        rows
    }

    fn report_rows(&self) -> Vec<Row> {
        let mut rows = vec![
            Row::Type,
            Row::To,
            Row::From,
            Row::Note,
            Row::Redact,
            Row::Enclose,
        ];
        if self.targets.is_some() {
            rows.push(Row::About);
        }
        if !self.is_batch() {
            rows.push(Row::File);
        }
        let mut folded = Vec::new();
        for (index, field) in EDITABLE.iter().enumerate() {
            let row = Row::Field(index);
            // Whatever goes out stays in sight, but for our own name.
            let is_filled = field.name != "User-Agent"
                && (self.row == row || !self.value(row).is_empty())
                && !self.shows_all_rows;
            match field.name {
                "Removal-Recipient" if !fields::is_opt_out(&self.draft.feedback_type) => {}
                name if USUAL_FIELDS.contains(&name) || is_filled => rows.push(row),
                _ => folded.push(row),
            }
        }
        rows.push(Row::More);
        if self.shows_all_rows {
            rows.push(Row::Format);
            rows.extend(folded);
        }
        rows
    }

    pub fn focus(&mut self, row: Row) {
        self.row = row;
        self.line = Line::new(&self.value(row));
    }

    pub fn value(&self, row: Row) -> String {
        let draft = &self.draft;
        let text = match row {
            Row::Type => {
                let kind = fields::feedback_type(&draft.feedback_type);
                return kind
                    .map(|kind| format!("{}: {}", kind.name, kind.meaning))
                    .unwrap_or_default();
            }
            Row::Stage => {
                let notice = draft.items.get(self.item).and_then(Item::notice);
                notice.map_or("", |notice| stage_in_words(notice.stage))
            }
            Row::Category => self
                .incident()
                .map_or("", |incident| incident.category.name()),
            Row::Time => self.incident().map_or("", |incident| &incident.time),
            Row::Zone => self.incident().map_or("", |incident| &incident.zone),
            Row::Format => match draft.as_xarf {
                None => "ARF, unless the contacts table says XARF",
                Some(true) => "XARF",
                Some(false) => "ARF",
            },
            Row::More if self.shows_all_rows => "shown",
            Row::More => "folded",
            Row::To => self.recipients(),
            Row::From => &draft.from,
            Row::Note => "",
            Row::TheirWords if note::has_their_words(&draft.note) => "in the note",
            Row::TheirWords => "left out",
            Row::Canned => self.canned.as_ref().map_or("none", |(name, _)| name),
            Row::Attach => {
                let paths = draft.attachments.iter().map(|path| path.to_string_lossy());
                return Vec::from_iter(paths).join(", ");
            }
            Row::Quote if draft.quotes => "yes",
            Row::AnswerDue if draft.wants_answer => "yes",
            Row::Redact if draft.redact => "yes",
            Row::Quote | Row::AnswerDue | Row::Redact => "no",
            Row::Enclose => match draft.enclosure {
                Enclosure::Whole => "the whole message",
                Enclosure::HeadersOnly => "headers only",
                Enclosure::SevenBit => "the whole message, re-encoded to 7 bits",
            },
            Row::About => match self.about {
                Some(About::Enclosed) => "the original inside the selected report",
                Some(About::Message) => "the selected message",
                Some(About::NotOurs) | None => "the file",
            },
            Row::File => &self.file,
            Row::Field(index) => draft
                .items
                .get(self.item)
                .map_or("", |item| item.field(EDITABLE[index].name)),
        };
        text.to_owned()
    }

    /// Puts what was typed into the draft.
    pub fn store_typed(&mut self, dirs: &Dirs) {
        let text = self.line.text().to_owned();
        match self.row {
            Row::To if self.is_about_cases() => {
                if let Some(item) = self.draft.items.get_mut(self.item) {
                    item.to = text;
                }
            }
            Row::To => self.draft.to = text,
            Row::From => self.draft.from = text,
            Row::File => self.file = text,
            Row::Time => self
                .incidents_mut()
                .for_each(|incident| incident.time.clone_from(&text)),
            Row::Zone => self
                .incidents_mut()
                .for_each(|incident| incident.zone.clone_from(&text)),
            Row::Attach => {
                let typed = text
                    .split(',')
                    .map(str::trim)
                    .filter(|path| !path.is_empty());
                let paths = typed.map(|path| dirs.expand(Path::new(path)));
                self.draft.attachments = paths
                    .map(|path| path::absolute(&path).unwrap_or(path))
                    .collect();
            }
            Row::Note => self.draft.note = self.note.lines().join("\n"),
            Row::Field(index) => {
                if let Some(item) = self.draft.items.get_mut(self.item) {
                    item.fields.insert(EDITABLE[index].name.into(), text);
                }
            }
            Row::Category
            | Row::Format
            | Row::More
            | Row::Canned
            | Row::Quote
            | Row::AnswerDue
            | Row::Type
            | Row::Stage
            | Row::TheirWords
            | Row::Redact
            | Row::Enclose
            | Row::About => {}
        }
    }

    /// What is wrong with a row as it stands.
    pub fn problem(&self, row: Row) -> Option<String> {
        match row {
            Row::To if self.recipients().trim().is_empty() => None,
            Row::To => values::mailboxes(self.recipients()).err(),
            Row::Time => self.incident()?.typed_time().err(),
            Row::Zone => self.incident()?.time_zone().err(),
            Row::From => values::mailbox(&self.draft.from).err(),
            Row::Field(index) => values::field(&EDITABLE[index], &self.value(row)).err(),
            _ => None,
        }
    }
}

/// An editor on `text`, with the cursor at its end.
pub fn text_area(text: &str) -> TextArea<'static> {
    let mut area = TextArea::new(text.split('\n').map(str::to_owned).collect());
    area.set_wrap_mode(WrapMode::WordOrGlyph);
    area.set_cursor_line_style(Default::default());
    area.move_cursor(CursorMove::Bottom);
    area.move_cursor(CursorMove::End);
    area
}
