//! Why a mail was read as it was, so that an analyst can check a guess.

/// Only readers that go by general rules fill this in. A report in a fixed format needs no explaining.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    /// Why the mail counts as a complaint, or why a near miss does not: a few words each, the weightiest first.
    pub reasons: Vec<String>,
    pub quotes: Vec<Quote>,
    /// What a prose report has in place of an original.
    pub exhibits: Vec<Exhibit>,
}

/// The words that a value came from, exactly as they stand in the mail's subject or text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quote {
    pub value: QuotedValue,
    pub words: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuotedValue {
    SourceIp,
    Port,
    Url,
    Time,
    Category,
}

/// A piece of evidence as text: log lines, a table, or the file of a feed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exhibit {
    /// As in "Log lines", or a file's name.
    pub title: String,
    pub text: String,
}
