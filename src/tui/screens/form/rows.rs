//! The kinds of row in the form.

use crate::report::fields::EDITABLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Type,
    Category,
    Time,
    Zone,
    Format,
    /// Shows or folds the rarely used rows.
    More,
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
                | Self::Category
                | Self::Format
                | Self::More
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
            Self::Category => "Category",
            Self::Time => "Time",
            Self::Zone => "Log's zone",
            Self::Format => "Format",
            Self::More => "More fields",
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
            Self::File => "Or report",
            Self::Field(index) => EDITABLE[index].name,
        }
    }

    pub fn help(self, is_for_all: bool) -> &'static str {
        match self {
            Self::Type => "What the report says about the message. Left and Right change it",
            Self::Category => "What is reported. It is a guess; Left and Right change it",
            Self::Time => "When it happened, as in 2027-01-31 14:00 UTC",
            Self::Zone => "The log's times name no zone. Check this one, and press Enter",
            Self::Format => {
                "XARF needs the source's port. Where a required value is missing, it is not used"
            }
            Self::More => "The fields that few reports need. Left or Right shows them",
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
            Self::File => {
                "A URL, an address, or the path of a mail or a log. Enter loads it; a log can be pasted"
            }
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
