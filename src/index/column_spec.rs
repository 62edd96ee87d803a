//! What can be said about a column. `columns.rs` says it for each.

use super::{campaigns::Campaigns, owners::Owner, records::EventTraits, subscribers::Subscribers};
use crate::{
    report::{self, Report, limits},
    text,
};

/// One event of a report that is being indexed.
pub struct Reading<'a> {
    pub report: &'a Report,
    pub event: &'a report::Event,
    pub owner: Option<&'a Owner>,
    pub campaigns: &'a Campaigns,
    pub subscribers: &'a Subscribers,
    /// The original's subject, or else the message's own.
    pub topic: &'a str,
    /// The message's own subject, without the topic if it ends in that.
    pub subject_prefix: &'a str,
    /// What the mail refers to, as `replies::References` writes it. Only a mail's first event has any.
    pub references: &'a str,
}

/// The text of one cell. Several values have a line feed between them.
#[derive(Default)]
pub struct Cell {
    pub text: String,
}

impl Cell {
    const MOST_VALUES: usize = 1000;

    pub fn set(&mut self, value: Option<impl AsRef<str>>) {
        if let Some(value) = value {
            self.text
                .push_str(text::clip(value.as_ref(), limits::VALUE_BYTES));
        }
    }

    pub fn set_all(&mut self, values: impl IntoIterator<Item = impl AsRef<str>>) {
        for value in values.into_iter().take(Self::MOST_VALUES) {
            let value = text::clip(value.as_ref(), limits::VALUE_BYTES);
            if !self.text.is_empty() && !value.is_empty() {
                self.text.push('\n');
            }
            if memchr::memchr(b'\n', value.as_bytes()).is_some() {
                self.text.push_str(&value.replace('\n', " "));
            } else {
                self.text.push_str(value);
            }
        }
    }
}

pub type ReadCell = fn(&Reading, &mut Cell);

/// Where a column's value comes from.
#[derive(Clone, Copy)]
pub enum Source {
    /// Read from the report once, and stored.
    Text(ReadCell),
    /// The same, with any number of values.
    List(ReadCell),
    /// The same, with a name and a colon before each value.
    Pairs(ReadCell),
    Unsorted,
    Is(EventTraits),
    Marks,
    Unread,
    Flagged,
    ReportDate,
    ArrivalDate,
    Day,
    /// The network that one sender usually has to itself: the source's /24 or /48.
    Network,
    Port,
    Incidents,
    Format,
    WarningCount,
    OwnSubject,
    Folder,
    Path,
}

/// How a query term compares its value with a column.
#[derive(Clone, Copy)]
pub enum Matching {
    /// Any part of the text, or with `:=` all of it.
    Part,
    /// One word out of those that the function accepts.
    Word(fn(&str) -> bool),
    /// That name or one under it, or with `:=` only that name.
    Domain,
    Network,
    Day,
    Format,
    Folder,
}

#[derive(Clone, Copy)]
pub struct Term {
    pub key: &'static str,
    pub example: &'static str,
    pub matching: Matching,
}

/// When the console's list shows a column, if it has room and the operator has not chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shown {
    Always,
    InAllFolders,
    InSent,
    /// When the desk's networks or customers are configured.
    WithOwners,
    OnRequest,
}

#[derive(Clone, Copy)]
pub struct Listed {
    pub heading: &'static str,
    /// The least width, and the width with room to spare.
    pub narrow: u16,
    pub wide: u16,
    pub shown: Shown,
}

#[derive(Clone, Copy)]
pub struct Spec {
    /// A public interface: `stats --by`, `:sort`, `:columns` and `ui.columns` take it.
    pub name: &'static str,
    pub source: Source,
    pub term: Option<Term>,
    /// The key of another column's term that looks here too, unless it asks for an exact value.
    pub also_searched_by: Option<&'static str>,
    /// Whether a bare word in a query looks here.
    pub has_words: bool,
    pub listed: Option<Listed>,
    /// Its place in the menu of keys to group by.
    pub group_place: Option<u8>,
    /// A public interface: its key in JSON and its heading in CSV.
    pub export_key: &'static str,
    /// Its place in the output of `list` and of `events`. A new column goes last.
    pub list_place: Option<u8>,
    pub events_place: Option<u8>,
}

impl Spec {
    pub const fn new(name: &'static str, source: Source) -> Self {
        Self {
            name,
            source,
            term: None,
            also_searched_by: None,
            has_words: false,
            listed: None,
            group_place: None,
            export_key: name,
            list_place: None,
            events_place: None,
        }
    }

    pub const fn term(self, key: &'static str, matching: Matching, example: &'static str) -> Self {
        Self {
            term: Some(Term {
                key,
                example,
                matching,
            }),
            ..self
        }
    }

    pub const fn also_searched_by(self, key: &'static str) -> Self {
        Self {
            also_searched_by: Some(key),
            ..self
        }
    }

    pub const fn with_words(self) -> Self {
        Self {
            has_words: true,
            ..self
        }
    }

    pub const fn listed(
        self,
        heading: &'static str,
        [narrow, wide]: [u16; 2],
        shown: Shown,
    ) -> Self {
        Self {
            listed: Some(Listed {
                heading,
                narrow,
                wide,
                shown,
            }),
            ..self
        }
    }

    pub const fn group_key(self, place: u8) -> Self {
        Self {
            group_place: Some(place),
            ..self
        }
    }

    pub const fn exported_as(self, export_key: &'static str) -> Self {
        Self { export_key, ..self }
    }

    pub const fn in_list(self, place: u8) -> Self {
        Self {
            list_place: Some(place),
            ..self
        }
    }

    pub const fn in_events(self, place: u8) -> Self {
        Self {
            events_place: Some(place),
            ..self
        }
    }

    /// How the column is read, if it is stored as text.
    pub fn reader(&self) -> Option<ReadCell> {
        match self.source {
            Source::Text(read) | Source::List(read) | Source::Pairs(read) => Some(read),
            _ => None,
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.source, Source::List(_) | Source::Pairs(_))
    }
}
