//! The kinds of row in the form.

use crate::report::fields::EDITABLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Type,
    Stage,
    To,
    From,
    Note,
    Canned,
    Quote,
    AnswerDue,
    Attach,
    TheirWords,
    Redact,
    Enclose,
    About,
    File,
    /// An index in [`EDITABLE`].
    Field(usize),
}

impl Row {
    /// Whether Left and Right change it, where other rows are typed into.
    pub fn is_choice(self) -> bool {
        matches!(
            self,
            Self::Type
                | Self::Stage
                | Self::Canned
                | Self::Quote
                | Self::AnswerDue
                | Self::TheirWords
                | Self::Redact
                | Self::Enclose
                | Self::About
        )
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Type => "Feedback-Type",
            Self::Stage => "Stage",
            Self::To => "To",
            Self::From => "From",
            Self::Note => "Note",
            Self::Canned => "Canned text",
            Self::Quote => "Quote",
            Self::AnswerDue => "Answer due",
            Self::Attach => "Attach",
            Self::TheirWords => "Their words",
            Self::Redact => "Redact",
            Self::Enclose => "Enclose",
            Self::About => "About",
            Self::File => "Or a file",
            Self::Field(index) => EDITABLE[index].name,
        }
    }

    pub fn help(self, is_for_all: bool) -> &'static str {
        match self {
            Self::Type => "What the report says about the message. Left and Right change it",
            Self::Stage => "How stern the notice is. Left and Right change it",
            Self::To if is_for_all => {
                "One address for all. Leave it empty to send each to its own best contact"
            }
            Self::To => "Who gets it; commas between several",
            Self::From => "An address that can be replied to",
            Self::Note => "Your own words",
            Self::Canned => {
                "A text from the templates folder. Left and Right put one at the end of the note"
            }
            Self::Quote => "Whether their last words stand below yours",
            Self::AnswerDue => {
                "Whether the mail sets a deadline, and the case waits for their answer"
            }
            Self::Attach => "The paths of files to send as they are; commas between several",
            Self::TheirWords => {
                "What the complainant wrote. Left or Right puts it into the note, to edit"
            }
            Self::Redact => {
                "Replace the recipient's address with a keyed token, and drop their name"
            }
            Self::Enclose => "How much of the original goes along",
            Self::About => "The selected message itself, or the original that it reports",
            Self::File => "The path of a saved message to report instead; Enter loads it",
            Self::Field(index) => EDITABLE[index].help,
        }
    }
}

/// Which way to go through rows, choices or suggestions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Next,
    Previous,
}

impl Direction {
    /// The neighbour of `index` among `count` entries, around the ends.
    pub fn from(self, index: usize, count: usize) -> usize {
        let count = count.max(1);
        match self {
            Self::Next => (index + 1) % count,
            Self::Previous => (index + count - 1) % count,
        }
    }
}
