//! Whether a mail is legal process from the police, a court or a regulator.

use std::sync::LazyLock;

use strum::EnumString;

use super::passage::Passage;
use crate::report::{
    address,
    infer::vocabulary::lexicon::{Hit, Lexicon, fold},
};

pub(super) const WORDS: &str = include_str!("../words/authority.txt");
static PHRASES: LazyLock<Lexicon<Phrase>> = LazyLock::new(|| Lexicon::new(WORDS));

/// The labels under which states register their offices, as in `gov.uk` and `go.jp`.
const STATE_LABELS: [&str; 9] = [
    "gov", "gouv", "gob", "go", "govt", "gv", "jus", "bund", "mil",
];

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Phrase {
    /// Those who investigate crime. Whatever they write to a desk is about a suspect.
    Investigator,
    /// A court, a ministry or a regulator. These also send ordinary reports.
    Office,
    /// An instrument that only an authority can issue.
    Process,
    /// What an authority demands, and others may ask for too.
    Demand,
    /// The writer only says what may happen.
    Threat,
    /// The writer reports someone who poses as an authority.
    Pretence,
    /// It looks like one of the others, and is none.
    Harmless,
}

pub fn in_words(passage: &Passage) -> Option<&str> {
    let in_writer = PHRASES.longest(&fold(&passage.writer).replace(['-', '_'], " "));
    let writer_is = |meaning| in_writer.iter().any(|hit| hit.meaning == meaning);
    if writer_is(Phrase::Investigator) {
        return Some(&passage.writer);
    }

    let hits = PHRASES.longest(&passage.folded);
    let is_meant = |hit: &&Hit<Phrase>| {
        let beside = Hit::within(&hits, &passage.sentence_at(&hit.place));
        !beside
            .iter()
            .any(|other| matches!(other.meaning, Phrase::Threat | Phrase::Pretence))
    };
    let first = |meaning| {
        hits.iter()
            .filter(|hit| hit.meaning == meaning)
            .find(is_meant)
    };
    let signature = Hit::within(&hits, &passage.signature());
    if let Some(signer) = signature
        .iter()
        .filter(|hit| hit.meaning == Phrase::Investigator)
        .find(is_meant)
    {
        return Some(passage.words_at(&signer.place));
    }
    let found = if writer_is(Phrase::Office) || is_state_address(&passage.writer) {
        // An office's "you may be fined" takes nothing from its order.
        hits.iter()
            .find(|hit| matches!(hit.meaning, Phrase::Process | Phrase::Demand))
    } else {
        let names_investigator = first(Phrase::Investigator).is_some();
        let names_authority = names_investigator || first(Phrase::Office).is_some();
        let process = first(Phrase::Process)
            .filter(|process| names_authority || passage.subject.contains(&process.place.start));
        process.or_else(|| first(Phrase::Demand).filter(|_| names_investigator))
    };
    found.map(|hit| passage.words_at(&hit.place))
}

fn is_state_address(writer: &str) -> bool {
    address::first(writer).is_some_and(|address| {
        let domain = address::domain_of(&address);
        let mut last_labels = domain.rsplit('.').take(2);
        last_labels.any(|label| STATE_LABELS.contains(&label))
    })
}
