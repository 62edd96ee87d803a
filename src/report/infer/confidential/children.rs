//! Whether a mail concerns the sexual abuse of children.

use super::{
    passage::Passage,
    phrases::{ChildSafety as Phrase, names_offence_against_children},
};
use crate::report::{
    address,
    category::Category,
    infer::vocabulary::{
        categories,
        lexicon::{Hit, fold},
        refang,
    },
    model::Report,
};

/// A sentence that names this many other kinds of abuse is a list of kinds.
const KINDS_IN_A_LIST: usize = 2;
/// A hostile mail may repeat its boilerplate for ever. After this many mentions it counts as an allegation.
const MOST_MENTIONS_WEIGHED: usize = 50;

/// The value with which a machine-readable report, or a row of a feed, states it.
pub fn in_events(report: &Report) -> Option<&str> {
    let may_state_it =
        |category| matches!(category, Some(Category::IllegalContent | Category::Other));
    let stated = report
        .events
        .iter()
        .filter(|event| !event.inferred && may_state_it(event.category));
    let mut values = stated.flat_map(|event| event.fields.iter());
    let (_, value) = values
        .find(|(_, value)| names_offence_against_children(&fold(value).replace(['_', '-'], " ")))?;
    Some(value)
}

pub fn in_words(passage: &Passage) -> Option<&str> {
    let hits = &passage.hits.child_safety;
    let mentions = hits
        .iter()
        .filter(|hit| matches!(hit.meaning, Phrase::Offence | Phrase::Sexual));
    let mut excused = 0;
    for mention in mentions {
        let sentence = passage.sentence_at(&mention.place);
        let beside = Hit::within(hits, &sentence);
        let has = |meaning| beside.iter().any(|hit| hit.meaning == meaning);
        if mention.meaning == Phrase::Sexual && !has(Phrase::Child) {
            continue;
        }
        let words = passage.words_at(&sentence);
        let words = refang(words);
        // The rows of a table name many kinds too, each with its URL.
        let is_a_list = lists_other_kinds(&words) && !words.contains("://");
        let is_boilerplate = !passage.subject.contains(&mention.place.start)
            && (has(Phrase::General) || is_a_list)
            && address::first_ip(&words).is_none();
        if !is_boilerplate || excused == MOST_MENTIONS_WEIGHED {
            return Some(passage.words_at(&mention.place));
        }
        excused += 1;
    }
    None
}

fn lists_other_kinds(sentence: &str) -> bool {
    let mut kinds = categories::named_in(sentence);
    kinds.retain(|&kind| kind != Category::IllegalContent);
    kinds.len() >= KINDS_IN_A_LIST
}
