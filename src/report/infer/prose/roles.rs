//! What the words around an address say that it is.

use std::{net::IpAddr, ops::Range, sync::LazyLock};

use hashbrown::HashSet;
use ipnet::IpNet;
use strum::EnumString;

use super::{
    headings::{self, Side},
    notation::{is_resolver, is_revision, role_by_notation},
    ranges,
};
use crate::{
    report::{
        category::Category,
        infer::{
            letter::{Letter, ip_tokens::IpToken, signs::Sign},
            vocabulary::lexicon::{Hit, Lexicon},
        },
    },
    text,
};

pub(super) const WORDS: &str = include_str!("../words/addresses.txt");
pub(super) static CUES: LazyLock<Lexicon<Cue>> = LazyLock::new(|| Lexicon::new(WORDS));

/// How much of the text beside an address is looked at.
pub(super) const NEAR_BYTES: usize = 48;
/// An accusing cue reaches over this many other words. A victim's cue reaches over none, since
/// "our firewall dropped" is followed by the offender.
const ACCUSING_REACH: usize = 3;
/// Beyond this, the report has more addresses than are taken, and is told so.
const MOST_WITH_SPANS: usize = 5000;

/// From the least to the most suspect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A version, the end of a range, a resolver or a relay.
    Noise,
    Victim,
    /// The server that infected machines report to.
    Controller,
    Unexplained,
    Named,
    From,
    /// Where a site that is complained of lies.
    Hosting,
    Source,
    Yours,
}

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Cue {
    Yours,
    Source,
    /// The other end, which is the offender unless another address is called the source.
    Remote,
    From,
    Hosted,
    Controller,
    Victim,
    /// The word "victim", which in a report of infections means the infected customer.
    Sufferer,
    /// The site that is imitated, whose address may follow its URL.
    Genuine,
    To,
    /// A verb whose object is the victim, even if that is "your server".
    Attacks,
    /// Straight after an address, it says that the address has done nothing.
    Clears,
    /// Straight after an address, it starts a passive whose verb comes last.
    Passive,
    Participle,
    /// The writer tests from the address that follows.
    WeTest,
    Noise,
    /// Starts a line of a registry's record or of a mail's header.
    RecordLabel,
    Noun,
    Filler,
}

pub struct Mention {
    pub ip: IpAddr,
    pub place: Range<usize>,
    pub role: Role,
    /// The range that it starts. Its role is then that of the range.
    pub network: Option<IpNet>,
    /// Whether it continues a list that the previous mention is in.
    pub is_listed: bool,
}

/// What a report is about, as far as that changes what its words say of an address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Infections,
    Site,
    Other,
}

impl Topic {
    pub fn of(category: Category, letter: &Letter) -> Self {
        match category {
            Category::Botnet | Category::Malware if letter.has(Sign::Infection) => Self::Infections,
            Category::Scan | Category::LoginAttack | Category::WebAttack | Category::Ddos => {
                Self::Other
            }
            _ => Self::Site,
        }
    }
}

pub fn mentions(letter: &Letter, topic: Topic) -> Vec<Mention> {
    let mut mentions: Vec<Mention> = Vec::new();
    // These are no offenders wherever else they stand, unless the words there say so.
    let mut harmless = HashSet::new();
    let is_about_controller = is_about_controller(letter);
    let sides = headings::sides(letter, &letter.addresses, sides_in);
    for token in &letter.addresses {
        let in_same_part = |last: &&Mention| {
            letter.subject.contains(&last.place.start)
                == letter.subject.contains(&token.place.start)
        };
        let previous = mentions.last().filter(in_same_part);
        let earliest = previous.map_or(0, |previous| previous.place.end);
        let gap = &letter.folded[earliest..token.place.start];
        let ends_range = |last: &Mention| {
            last.network
                .is_some_and(|range| range.broadcast() == token.ip)
        };
        if previous.is_some_and(ends_range) {
            continue;
        }
        let list =
            previous.filter(|last| last.role != Role::Noise && continues_list(letter, last, gap));
        let network = ranges::starting_at(letter, token);
        let role = role_by_notation(letter, token, earliest, network.is_some(), topic)
            .or_else(|| is_cleared_by_what_follows(letter, token).then_some(Role::Victim))
            .or(sides.get(&token.place.start).map(|side| match side {
                Side::Source => Role::Source,
                Side::Target => Role::Victim,
            }))
            .or(list.map(|last| last.role))
            .unwrap_or_else(|| role_by_words(letter, token, earliest, topic));
        // A server that steers a botnet is the offender only in a mail that is about that server.
        let role = if role == Role::Controller && is_about_controller {
            Role::Yours
        } else {
            role
        };
        let is_in_subject = letter.subject.contains(&token.place.start);
        if role == Role::Noise
            && (is_resolver(letter, token, rest_of_line(letter, token))
                || (is_in_subject && is_revision(&letter.folded[..token.place.start])))
        {
            harmless.insert(token.ip);
        }
        mentions.push(Mention {
            is_listed: list.is_some_and(|last| last.role == role),
            ip: token.ip,
            place: token.place.clone(),
            network,
            role,
        });
        // The addresses between the ends of a span share the role and the place of the first.
        let has_room = mentions.len() < MOST_WITH_SPANS;
        for ip in ranges::inside_span(letter, token)
            .filter(|_| has_room && network.is_none() && role > Role::Victim)
        {
            mentions.push(Mention {
                ip,
                place: token.place.clone(),
                role,
                network: None,
                is_listed: true,
            });
        }
    }
    mentions.retain(|mention| mention.role >= Role::Source || !harmless.contains(&mention.ip));
    accuse_the_defanged(letter, &mut mentions);
    mentions
}

/// A writer who defangs only some addresses has marked those as the dangerous ones.
fn accuse_the_defanged(letter: &Letter, mentions: &mut [Mention]) {
    const MOST_COMPARED: usize = 64;
    if mentions.len() > MOST_COMPARED {
        return;
    }
    let is_defanged = |mention: &Mention| letter.was_defanged(&mention.place);
    let defanged: HashSet<_> = mentions
        .iter()
        .filter(|one| is_defanged(one))
        .map(|one| one.ip)
        .collect();
    let has_plain_one = mentions
        .iter()
        .any(|one| one.role != Role::Noise && !defanged.contains(&one.ip));
    for mention in mentions
        .iter_mut()
        .filter(|mention| has_plain_one && is_defanged(mention))
    {
        if !matches!(mention.role, Role::Noise | Role::Controller) {
            mention.role = mention.role.max(Role::Hosting);
        }
    }
}

fn sides_in(folded: &str) -> Vec<Side> {
    let side_of = |hit: Hit<Cue>| match hit.meaning {
        Cue::Source | Cue::Remote | Cue::Yours => Some(Side::Source),
        Cue::Victim => Some(Side::Target),
        _ => None,
    };
    CUES.longest(folded)
        .into_iter()
        .filter_map(side_of)
        .collect()
}

fn is_about_controller(letter: &Letter) -> bool {
    let hits = CUES.all(&letter.folded[letter.subject.clone()]);
    let has = |cue: Cue| hits.iter().any(|hit| hit.meaning == cue);
    has(Cue::Controller) && !has(Cue::Source) && !has(Cue::To)
}

pub(super) fn rest_of_line<'a>(letter: &'a Letter, token: &IpToken) -> &'a str {
    let line = letter.line_at(token.place.start);
    text::clip(&letter.folded[token.place.end..line.place.end], NEAR_BYTES)
}

fn continues_list(letter: &Letter, last: &Mention, gap: &str) -> bool {
    const LONGEST_GAP: usize = 120;
    let line = letter.line_at(last.place.start);
    if gap.len() > LONGEST_GAP || line.is_log {
        return false;
    }
    let written_gap = &letter.plain[last.place.end..last.place.end + gap.len()];
    let Some((remark, next_line)) = written_gap.split_once('\n') else {
        return other_words(gap) == 0 && CUES.each(gap).all(|hit| hit.meaning == Cue::Filler);
    };
    // A list with one address a line may have a remark after each.
    let starts_line =
        !letter.plain[line.place.start..last.place.start].contains(char::is_alphabetic);
    let is_bare = |text: &str| !text.contains(char::is_alphabetic);
    // It may also have lines of its own below each, which start with a bullet.
    let is_remark =
        |line: &str| is_bare(line) || (starts_line && line.starts_with(['-', '*', '\t']));
    let (remarks, line_start) = next_line.rsplit_once('\n').unwrap_or(("", next_line));
    is_bare(line_start) && remarks.lines().all(is_remark) && (starts_line || is_bare(remark))
}

pub(super) fn role_by_words(
    letter: &Letter,
    token: &IpToken,
    earliest: usize,
    topic: Topic,
) -> Role {
    let lead_in = letter.lead_in(earliest, token.place.start);
    let words = &letter.folded[lead_in.clone()];
    let hits = CUES.longest(words);
    let line = letter.line_at(token.place.start);
    let is_under_heading = lead_in.start < line.place.start && words.trim_end().ends_with(':');
    let is_labelled = !line.is_log
        && words
            .trim_end_matches([' ', '-', '*'])
            .ends_with([':', '：']);
    let accuses = hits
        .iter()
        .any(|hit| matches!(hit.meaning, Cue::Yours | Cue::Source));

    for hit in hits.iter().rev() {
        let distance = other_words(&words[hit.place.end..]);
        let is_adjacent = distance == 0;
        let is_on_same_line = lead_in.start + hit.place.start >= line.place.start;
        let is_near = distance <= ACCUSING_REACH || is_labelled;
        // "This host attacked our server:" and "Log of our server:" are followed by the offender.
        let heads_offender =
            is_labelled && (accuses || (is_under_heading && line.place.len() > NEAR_BYTES));
        let is_located = distance == 1 && words.ends_with(" at ");
        let names_victim =
            !heads_offender && (is_adjacent || is_located || (is_labelled && distance <= 1));
        return match hit.meaning {
            Cue::Yours if is_near && is_object_of_attack(hit, &hits) => Role::Victim,
            Cue::Yours
                if is_near || (words.ends_with(" is ") && distance <= 2 * ACCUSING_REACH) =>
            {
                Role::Yours
            }
            Cue::Source if is_near => Role::Source,
            Cue::Remote if is_near && line.is_log => Role::Source,
            Cue::Remote if is_near => Role::From,
            Cue::From if is_adjacent && hits.iter().any(|hit| hit.meaning == Cue::WeTest) => {
                Role::Victim
            }
            Cue::From if is_adjacent => Role::From,
            Cue::Hosted if is_adjacent && topic == Topic::Site => Role::Hosting,
            Cue::Hosted if is_adjacent => Role::Named,
            Cue::Controller if is_near => Role::Controller,
            Cue::Sufferer if topic == Topic::Infections && is_near => Role::Source,
            Cue::Victim | Cue::Sufferer if names_victim => Role::Victim,
            Cue::Victim
                if is_adjacent
                    && !is_under_heading
                    && words[..hit.place.start].trim().is_empty() =>
            {
                Role::Victim
            }
            Cue::Genuine if distance <= 1 && topic == Topic::Site => Role::Victim,
            Cue::Attacks if distance <= 1 => Role::Victim,
            Cue::To if is_adjacent && !is_under_heading => Role::Victim,
            Cue::Noise if (is_adjacent && is_on_same_line) || (is_labelled && distance <= 1) => {
                Role::Noise
            }
            _ => continue,
        };
    }
    let is_noun =
        |hit: &Hit<Cue>| hit.meaning == Cue::Noun && other_words(&words[hit.place.end..]) <= 1;
    let is_beside_url = words.contains("://")
        && [" (", " [", " on ", " at "]
            .iter()
            .any(|joint| words.ends_with(joint));
    if is_beside_url && topic == Topic::Site {
        return Role::Hosting;
    }
    let rest = &letter.folded[token.place.end..line.place.end];
    let starts_sentence = words.trim().is_empty() && !line.is_log && rest.len() > NEAR_BYTES / 2;
    if hits.iter().any(is_noun) || is_beside_url || starts_sentence {
        Role::Named
    } else {
        Role::Unexplained
    }
}

fn is_object_of_attack(yours: &Hit<Cue>, hits: &[Hit<Cue>]) -> bool {
    hits.iter().any(|verb| {
        verb.meaning == Cue::Attacks
            && verb.place.start < yours.place.start
            && verb.place.end > yours.place.start
    })
}

/// As in "192.0.2.7 was attacked", "192.0.2.7 is not involved" and "192.0.2.7 wurde gestern angegriffen".
fn is_cleared_by_what_follows(letter: &Letter, token: &IpToken) -> bool {
    const SENTENCE_BYTES: usize = 120;
    let after = text::clip(&letter.folded[token.place.end..], SENTENCE_BYTES);
    let after = after.trim_start_matches(|c: char| c.is_ascii_digit() || "/) ".contains(c));
    if CUES.at_start(after).next().is_none() {
        return false;
    }
    let sentence = after.split(". ").next().unwrap_or_default();
    CUES.at_start(sentence).any(|hit| match hit.meaning {
        Cue::Clears => true,
        Cue::Passive => CUES.has(Cue::Participle, sentence),
        _ => false,
    })
}

/// How many words there are, apart from host names, numbers, and words such as "the" and "address".
fn other_words(folded: &str) -> usize {
    if !folded.contains(char::is_alphabetic) {
        return 0;
    }
    let mut rest = String::with_capacity(folded.len());
    let mut start = 0;
    for hit in CUES.longest(folded) {
        if matches!(hit.meaning, Cue::Noun | Cue::Filler) && hit.place.start >= start {
            rest.push_str(&folded[start..hit.place.start]);
            start = hit.place.end;
        }
    }
    rest.push_str(&folded[start..]);
    let is_word = |word: &&str| {
        word.contains(char::is_alphabetic) && !word.trim_end_matches('.').contains('.')
    };
    rest.split_whitespace().filter(is_word).count()
}
