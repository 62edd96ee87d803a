//! What the words around an address say that it is.

use std::{net::IpAddr, ops::Range, sync::LazyLock};

use strum::EnumString;

use super::{
    ip_tokens::{self, IpToken},
    letter::Letter,
    lexicon::{Hit, Lexicon},
};
use crate::text;

pub(super) const WORDS: &str = include_str!("words/addresses.txt");
static CUES: LazyLock<Lexicon<Cue>> = LazyLock::new(|| Lexicon::new(WORDS));

const ARROWS: [&str; 5] = ["->", "=>", " > ", "→", "⇒"];
/// How much of the text beside an address is looked at.
const NEAR_BYTES: usize = 48;
/// An accusing cue reaches over this many other words. A victim's cue reaches over none, since
/// "our firewall dropped" is followed by the offender.
const ACCUSING_REACH: usize = 3;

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
    Source,
    Yours,
}

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Cue {
    Yours,
    Source,
    From,
    Hosted,
    Controller,
    Victim,
    /// The word "victim", which in a report of infections means the infected customer.
    Sufferer,
    To,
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
    /// Whether it continues a list that the previous mention is in.
    pub is_listed: bool,
}

pub fn mentions(letter: &Letter, is_about_infections: bool) -> Vec<Mention> {
    let mut mentions: Vec<Mention> = Vec::new();
    for token in ip_tokens::find(&letter.plain) {
        let in_same_part = |last: &&Mention| {
            letter.subject.contains(&last.place.start)
                == letter.subject.contains(&token.place.start)
        };
        let previous = mentions.last().filter(in_same_part);
        let earliest = previous.map_or(0, |previous| previous.place.end);
        let gap = &letter.folded[earliest..token.place.start];
        let list =
            previous.filter(|last| last.role != Role::Noise && continues_list(letter, last, gap));
        let role = role_by_notation(letter, &token, earliest)
            .or(list.map(|last| last.role))
            .unwrap_or_else(|| role_by_words(letter, &token, earliest, is_about_infections));
        mentions.push(Mention {
            is_listed: list.is_some_and(|last| last.role == role),
            ip: token.ip,
            place: token.place,
            role,
        });
    }
    mentions
}

fn continues_list(letter: &Letter, last: &Mention, gap: &str) -> bool {
    const LONGEST_GAP: usize = 120;
    let line = letter.line_at(last.place.start);
    if gap.len() > LONGEST_GAP || line.is_log {
        return false;
    }
    let written_gap = &letter.plain[last.place.end..last.place.end + gap.len()];
    let Some((remark, next_line)) = written_gap.split_once('\n') else {
        return other_words(gap) == 0 && CUES.all(gap).iter().all(|hit| hit.meaning == Cue::Filler);
    };
    // A list with one address a line may have a remark after each.
    let starts_line =
        !letter.plain[line.place.start..last.place.start].contains(char::is_alphabetic);
    let is_bare = |text: &str| !text.contains(char::is_alphabetic);
    is_bare(next_line) && (starts_line || is_bare(remark))
}

fn role_by_notation(letter: &Letter, token: &IpToken, earliest: usize) -> Option<Role> {
    let line = letter.line_at(token.place.start);
    let near = token.place.start.saturating_sub(NEAR_BYTES);
    let near = letter.folded.ceil_char_boundary(near).max(line.place.start);
    let before = &letter.folded[near..token.place.start];
    let after = text::clip(&letter.folded[token.place.end..line.place.end], NEAR_BYTES);
    let line_start = text::clip(&letter.folded[line.place.clone()], NEAR_BYTES).trim_start();

    let is_label = |hit: &Hit<Cue>| hit.meaning == Cue::RecordLabel && hit.place.start == 0;
    let is_in_record = CUES.all(line_start).iter().any(is_label);
    let is_product_version = before
        .strip_suffix('/')
        .is_some_and(|name| name.ends_with(char::is_alphanumeric));
    // `sip:101@192.0.2.1` names the server that was called, and `dig @192.0.2.1` one that was asked.
    let is_noise = is_in_record
        || before.ends_with('@')
        || is_product_version
        || (letter.subject.contains(&token.place.start) && is_revision(before))
        || is_range(token.ip, before, after)
        || is_resolver(letter, token, after);
    if is_noise {
        return Some(Role::Noise);
    }
    let without_port =
        after.trim_start_matches(|c: char| c.is_ascii_digit() || ":.#()[] ".contains(c));
    let points_away = ARROWS
        .iter()
        .any(|arrow| without_port.starts_with(arrow.trim()))
        && without_port.contains(|c: char| c.is_ascii_digit())
        && !after.starts_with('>');
    // An arrow that follows a host name says what the name resolves to.
    let follows_address = earliest > line.place.start || line.is_log;
    let is_pointed_at = follows_address
        && ARROWS.iter().any(|arrow| {
            before
                .trim_end_matches([' ', '['])
                .ends_with(arrow.trim_end())
        });
    if is_pointed_at {
        Some(Role::Victim)
    } else if points_away || after.starts_with(" - - [") {
        Some(Role::Source)
    } else {
        let remark = CUES.longest(after.strip_prefix(" (")?);
        let is_victim = |hit: &Hit<Cue>| hit.place.start == 0 && hit.meaning == Cue::Victim;
        remark
            .first()
            .is_some_and(is_victim)
            .then_some(Role::Victim)
    }
}

/// Whether it is joined to a name by commas, as the revisions in `main.c,1.4.2.1,1.4.2.2` are.
fn is_revision(before: &str) -> bool {
    let word = before.rsplit(' ').next().unwrap_or_default();
    word.split_once(',')
        .is_some_and(|(name, _)| name.ends_with(char::is_alphabetic))
}

fn is_range(ip: IpAddr, before: &str, after: &str) -> bool {
    let host_bits = if ip.is_ipv4() { 32 } else { 128 };
    let prefix = after.strip_prefix('/').and_then(|rest| {
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse::<u8>().ok()
    });
    let is_in_url = before.ends_with("//");
    let is_network = !is_in_url && prefix.is_some_and(|bits| bits < host_bits);
    let IpAddr::V4(ip) = ip else {
        return is_network;
    };
    let starts_range = ip.octets()[3] == 0 && after.trim_start().starts_with(['-', '–']);
    let ends_range = ip.octets()[3] == 255 && before.trim_end().ends_with(['-', '–']);
    is_network || starts_range || ends_range || ip.octets().ends_with(&[0, 0, 0])
}

/// Whether it is a public resolver, or the one that a pasted `nslookup` or `dig` asked.
fn is_resolver(letter: &Letter, token: &IpToken, after: &str) -> bool {
    const PUBLIC: [&str; 7] = [
        "8.8.8.8",
        "8.8.4.4",
        "1.1.1.1",
        "1.0.0.1",
        "9.9.9.9",
        "208.67.222.222",
        "208.67.220.220",
    ];
    if PUBLIC.contains(&&letter.plain[token.place.clone()])
        || after.starts_with("#53 ")
        || after == "#53"
    {
        return true;
    }
    let number = letter.line_number(token.place.start);
    let label = |number: usize| {
        let line = &letter.folded[letter.lines.get(number)?.place.clone()];
        Some(text::clip(line, NEAR_BYTES).split_once(':')?.0.trim())
    };
    let opens_lookup = |number: usize| {
        label(number).is_some_and(|label| label.starts_with("serv") && !label.contains(' '))
            && label(number + 1) == Some("address")
    };
    opens_lookup(number) || opens_lookup(number.saturating_sub(1))
}

fn role_by_words(
    letter: &Letter,
    token: &IpToken,
    earliest: usize,
    is_about_infections: bool,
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
            Cue::Yours if is_near => Role::Yours,
            Cue::Source if is_near => Role::Source,
            Cue::From if is_adjacent => Role::From,
            Cue::Hosted if is_adjacent => Role::Named,
            Cue::Controller if is_near => Role::Controller,
            Cue::Sufferer if is_about_infections && is_near => Role::Source,
            Cue::Victim | Cue::Sufferer if names_victim => Role::Victim,
            Cue::Victim
                if is_adjacent
                    && !is_under_heading
                    && words[..hit.place.start].trim().is_empty() =>
            {
                Role::Victim
            }
            Cue::To if is_adjacent && !is_under_heading => Role::Victim,
            Cue::Noise if (is_adjacent && is_on_same_line) || (is_labelled && distance <= 1) => {
                Role::Noise
            }
            _ => continue,
        };
    }
    let is_noun =
        |hit: &Hit<Cue>| hit.meaning == Cue::Noun && other_words(&words[hit.place.end..]) <= 1;
    let is_beside_url = words.ends_with(['(', '[']) && words.contains("://");
    let rest = &letter.folded[token.place.end..line.place.end];
    let starts_sentence = words.trim().is_empty() && !line.is_log && rest.len() > NEAR_BYTES / 2;
    if hits.iter().any(is_noun) || is_beside_url || starts_sentence {
        Role::Named
    } else {
        Role::Unexplained
    }
}

/// How many words there are, apart from host names, numbers, and words such as "the" and "address".
fn other_words(folded: &str) -> usize {
    let mut rest = String::new();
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
