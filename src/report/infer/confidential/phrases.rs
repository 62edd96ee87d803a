//! The phrases that may make a mail confidential. Every mail is searched for them, so one pass serves all three lists.

use std::sync::LazyLock;

use strum::EnumString;

use crate::report::infer::vocabulary::lexicon::{Hit, Lexicon, entries};

pub const CHILD_SAFETY_WORDS: &str = include_str!("../words/child-safety.txt");
pub const AUTHORITY_WORDS: &str = include_str!("../words/authority.txt");
pub const SECRECY_WORDS: &str = include_str!("../words/secrecy.txt");

static PHRASES: LazyLock<Lexicon<Phrase>> = LazyLock::new(|| {
    let mut all = entries(CHILD_SAFETY_WORDS, |heading| {
        heading.parse().ok().map(Phrase::ChildSafety)
    });
    all.extend(entries(AUTHORITY_WORDS, |heading| {
        heading.parse().ok().map(Phrase::Authority)
    }));
    all.extend(entries(SECRECY_WORDS, |heading| {
        heading.parse().ok().map(Phrase::Secrecy)
    }));
    Lexicon::of_entries(all)
});

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phrase {
    ChildSafety(ChildSafety),
    Authority(Authority),
    Secrecy(Secrecy),
}

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum ChildSafety {
    /// It names the offence by itself.
    Offence,
    /// It names the offence together with a word for [`Self::Sexual`].
    Child,
    Sexual,
    /// The sentence speaks of such reports in general.
    General,
}

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Authority {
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

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Secrecy {
    /// It asks for secrecy by itself.
    #[strum(serialize = "secrecy")]
    Outright,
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
    /// It may stand for a customer whom another sentence names.
    Pronoun,
    /// Who complains, which no customer is told anyway.
    Identity,
    /// The clause is no request: it is a condition, or tells what someone does.
    NoRequest,
    /// It looks like one of the others, and is none.
    Harmless,
}

/// For each list, its phrases in a text, without those that lie inside a longer one of the same list.
#[derive(Default)]
pub struct Hits {
    pub child_safety: Vec<Hit<ChildSafety>>,
    pub authority: Vec<Hit<Authority>>,
    pub secrecy: Vec<Hit<Secrecy>>,
}

impl Hits {
    pub fn in_folded(folded: &str) -> Self {
        let mut all = Self::default();
        for Hit { meaning, place } in PHRASES.each(folded) {
            match meaning {
                Phrase::ChildSafety(meaning) => all.child_safety.push(Hit { meaning, place }),
                Phrase::Authority(meaning) => all.authority.push(Hit { meaning, place }),
                Phrase::Secrecy(meaning) => all.secrecy.push(Hit { meaning, place }),
            }
        }
        Self {
            child_safety: Hit::longest(all.child_safety),
            authority: Hit::longest(all.authority),
            secrecy: Hit::longest(all.secrecy),
        }
    }
}

pub fn names_offence_against_children(folded: &str) -> bool {
    PHRASES.has(Phrase::ChildSafety(ChildSafety::Offence), folded)
}
