//! Writes one case as a zip file, for its customer or for the desk and its lawyers.

mod for_customer;
mod for_desk;
mod zip;

use std::path::Path;

use anyhow::ensure;

use self::zip::Zip;
use super::casework::Casework;
use crate::{
    desk::cases::CaseId, mailbox::archive::Archive, text::counted,
    workflow::triage::export::refuse_inside_maildir,
};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Reader {
    /// Only what a notice could hold, and no internal notes
    Customer,
    /// Every mail unchanged, with SHA-256 sums
    Desk,
}

pub struct Exported {
    pub words: String,
    /// A sentence for each thing that the file lacks.
    pub gaps: Vec<String>,
}

/// How many mails were put in the file, and what it lacks.
struct Contents {
    mails: usize,
    gaps: Vec<String>,
}

/// No file is overwritten, and none is left half written.
pub fn write(
    id: CaseId,
    reader: Reader,
    path: &Path,
    casework: Casework,
    archive: &Archive,
) -> anyhow::Result<Exported> {
    ensure!(
        !path.exists(),
        "{} exists already, and is left as it is",
        path.display()
    );
    refuse_inside_maildir(path, archive)?;
    let mut zip = Zip::beside(path)?;
    let Contents { mails, gaps } = match reader {
        Reader::Customer => for_customer::fill(&mut zip, id, casework)?,
        Reader::Desk => for_desk::fill(&mut zip, id, casework, archive)?,
    };
    zip.finish(path)?;
    let whom = match reader {
        Reader::Customer => "for the customer",
        Reader::Desk => "for the desk, NOT redacted",
    };
    Ok(Exported {
        words: format!(
            "Wrote case {id} to {}, with {}, {whom}",
            path.display(),
            counted(mails, "mail")
        ),
        gaps,
    })
}
