//! Whether a mail asks us not to tell the customer.

use super::{passage::Passage, phrases::Secrecy as Phrase};
use crate::report::infer::vocabulary::lexicon::Hit;

/// A negation belongs to a verb that is at most this many characters away.
const NEGATION_REACH: usize = 70;
/// What ends a clause, and so the reach of a negation.
const CLAUSE_ENDS: [char; 5] = [',', ';', '，', '、', '；'];

pub fn in_words(passage: &Passage) -> Option<&str> {
    let hits = &passage.hits.secrecy;
    let names_customer = hits.iter().any(|hit| hit.meaning == Phrase::Customer);
    hits.iter().find_map(|hit| match hit.meaning {
        Phrase::Outright => Some(passage.words_at(&hit.place)),
        Phrase::Tell | Phrase::PassOn | Phrase::KeepFrom if names_customer => {
            let sentence = passage.sentence_at(&hit.place);
            let beside = Hit::within(hits, &sentence);
            is_forbidden(hit, beside, passage).then(|| passage.words_at(&sentence))
        }
        _ => None,
    })
}

/// Whether the sentence forbids what `verb` says, towards the customer.
fn is_forbidden(verb: &Hit<Phrase>, sentence: &[Hit<Phrase>], passage: &Passage) -> bool {
    let has = |meaning| sentence.iter().any(|hit| hit.meaning == meaning);
    let is_only_about_identity = verb.meaning != Phrase::Tell && has(Phrase::Identity);
    if !(has(Phrase::Customer) || has(Phrase::Pronoun)) || is_only_about_identity {
        return false;
    }
    let is_near = |other: &Hit<Phrase>| {
        let start = verb.place.end.min(other.place.end);
        let end = verb.place.start.max(other.place.start);
        is_one_clause(passage.plain.get(start..end).unwrap_or_default())
    };
    // German puts a comma after its negation, as in "sehen Sie davon ab, den Kunden zu informieren".
    let heads_clause_of_verb = |negation: &Hit<Phrase>| {
        let between = passage.plain.get(negation.place.end..verb.place.start);
        let clause = between.and_then(|between| between.strip_prefix(','));
        clause.is_some_and(is_one_clause)
    };
    let negates = |hit: &Hit<Phrase>| match hit.meaning {
        Phrase::NotBefore => hit.place.start < verb.place.start && is_near(hit),
        Phrase::NotAround => is_near(hit) || heads_clause_of_verb(hit),
        _ => false,
    };
    let is_no_request = |hit: &Hit<Phrase>| hit.meaning == Phrase::NoRequest && is_near(hit);
    (verb.meaning == Phrase::KeepFrom || sentence.iter().any(negates))
        && !sentence.iter().any(is_no_request)
}

/// Two commas enclose an aside, as in "do not, for now, tell", or part a list of verbs.
fn is_one_clause(between: &str) -> bool {
    between.chars().count() <= NEGATION_REACH && between.matches(CLAUSE_ENDS).count() != 1
}
