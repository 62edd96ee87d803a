//! The phrases that speak for and against a mail being a complaint.

use std::{ops::Range, sync::LazyLock};

use strum::EnumString;

use crate::report::infer::vocabulary::lexicon::{Hit, Lexicon};

pub const WORDS: &str = concat!(
    include_str!("../words/complaints.txt"),
    include_str!("../words/near-misses.txt")
);
static SIGNS: LazyLock<Lexicon<Sign>> = LazyLock::new(|| Lexicon::new(WORDS));

/// The word lists say what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Sign {
    Legal,
    Formula,
    Abuse,
    Claim,
    Grievance,
    Topic,
    Heading,
    Plea,
    Action,
    Ownership,
    Reminder,
    Infection,
    Condition,
    Automatic,
    Acknowledgement,
    TicketOpened,
    Resolution,
    Answer,
    Accused,
    Unsubscribe,
    Removal,
    Download,
    Business,
    BusinessSubject,
    Periodical,
    Pitch,
}

#[derive(Debug)]
pub struct Signs {
    hits: Vec<Hit<Sign>>,
}

impl Signs {
    pub(super) fn in_folded(folded: &str) -> Self {
        let mut hits = Vec::from_iter(SIGNS.each(folded));
        hits.sort_by_key(|hit| (hit.place.start, hit.place.end));
        Self { hits }
    }

    /// The places of a sign that start in `part`.
    pub fn all(&self, sign: Sign, part: &Range<usize>) -> impl Iterator<Item = &Range<usize>> {
        let first = self
            .hits
            .partition_point(|hit| hit.place.start < part.start);
        let end = part.end;
        let inside = self.hits[first..]
            .iter()
            .take_while(move |hit| hit.place.start < end);
        inside
            .filter(move |hit| hit.meaning == sign)
            .map(|hit| &hit.place)
    }

    pub fn has(&self, sign: Sign, part: &Range<usize>) -> bool {
        self.all(sign, part).next().is_some()
    }

    /// Whether the writer asks for something to be done: a plea with an action near it. In
    /// Japanese, Korean and Turkish, the action comes first.
    pub fn has_request(&self, part: &Range<usize>) -> bool {
        const REACH_BEFORE: usize = 40;
        const REACH_AFTER: usize = 100;
        self.all(Sign::Plea, part).any(|plea| {
            let near =
                plea.start.saturating_sub(REACH_BEFORE).max(part.start)..plea.end + REACH_AFTER;
            self.has(Sign::Action, &near)
        })
    }
}
