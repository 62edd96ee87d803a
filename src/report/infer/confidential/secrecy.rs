//! Whether a mail asks us not to tell the customer.

use std::sync::LazyLock;

use strum::EnumString;

use super::passage::Passage;
use crate::report::infer::vocabulary::lexicon::{Hit, Lexicon};

pub(super) const WORDS: &str = include_str!("../words/secrecy.txt");
static PHRASES: LazyLock<Lexicon<Phrase>> = LazyLock::new(|| Lexicon::new(WORDS));

/// A negation belongs to a verb that is at most this many characters away.
const NEGATION_REACH: usize = 70;
/// What ends a clause, and so the reach of a negation.
const CLAUSE_ENDS: [char; 5] = [',', ';', '，', '、', '；'];

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Phrase {
    /// It asks for secrecy by itself.
    Secrecy,
    /// A negation that stands before its verb.
    NotBefore,
    /// A negation that may stand on either side of its verb.
    NotAround,
    /// To let someone know.
    Tell,
    /// To hand something over, which may be only the writer's name.
    PassOn,
    /// A negation and a verb in one.
    KeepFrom,
    Customer,
    /// Who complains, which no customer is told anyway.
    Identity,
    /// The clause is no request: it is a condition, or tells what someone does.
    NoRequest,
    /// It looks like one of the others, and is none.
    Harmless,
}

pub fn in_words(passage: &Passage) -> Option<&str> {
    let hits = PHRASES.longest(&passage.folded);
    hits.iter().find_map(|hit| match hit.meaning {
        Phrase::Secrecy => Some(passage.words_at(&hit.place)),
        Phrase::Tell | Phrase::PassOn | Phrase::KeepFrom => {
            let sentence = passage.sentence_at(&hit.place);
            let beside = Hit::within(&hits, &sentence);
            is_forbidden(hit, beside, passage).then(|| passage.words_at(&sentence))
        }
        _ => None,
    })
}

/// Whether the sentence forbids what `verb` says, towards the customer.
fn is_forbidden(verb: &Hit<Phrase>, sentence: &[Hit<Phrase>], passage: &Passage) -> bool {
    let has = |meaning| sentence.iter().any(|hit| hit.meaning == meaning);
    let is_only_about_identity = verb.meaning != Phrase::Tell && has(Phrase::Identity);
    if !has(Phrase::Customer) || is_only_about_identity {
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
