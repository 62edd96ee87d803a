//! Whether a mail is legal process from the police, a court or a regulator.

use super::{
    passage::Passage,
    phrases::{Authority as Phrase, Hits},
};
use crate::report::{
    address,
    infer::vocabulary::lexicon::{Hit, fold},
};

/// The labels under which states register their offices, as in `gov.uk` and `go.jp`.
const STATE_LABELS: [&str; 9] = [
    "gov", "gouv", "gob", "go", "govt", "gv", "jus", "bund", "mil",
];

pub fn in_words(passage: &Passage) -> Option<&str> {
    let in_writer = Hits::in_folded(&fold(&passage.writer).replace(['-', '_'], " ")).authority;
    let writer_is = |meaning| in_writer.iter().any(|hit| hit.meaning == meaning);
    if writer_is(Phrase::Investigator) {
        return Some(&passage.writer);
    }

    let hits = &passage.hits.authority;
    if hits.is_empty() {
        return None;
    }
    let is_meant = |hit: &&Hit<Phrase>| {
        let beside = Hit::within(hits, &passage.sentence_at(&hit.place));
        !beside
            .iter()
            .any(|other| matches!(other.meaning, Phrase::Threat | Phrase::Pretence))
    };
    let first = |meaning| {
        hits.iter()
            .filter(|hit| hit.meaning == meaning)
            .find(is_meant)
    };
    let signature = Hit::within(hits, &passage.signature());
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
