//! Chooses the URLs and domains that a prose report complains of.

use std::{collections::HashSet, sync::LazyLock};

use strum::EnumString;

use super::offenders::Offender;
use crate::{
    report::{
        address,
        category::Category,
        headers::Headers,
        infer::{
            letter::{
                Letter,
                texts::Anchor,
                url_tokens::{self, UrlToken},
            },
            vocabulary::lexicon::Lexicon,
        },
        parties,
    },
    text,
};

pub(super) const WORDS: &str = include_str!("../words/urls.txt");
static CUES: LazyLock<Lexicon<Cue>> = LazyLock::new(|| Lexicon::new(WORDS));

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Cue {
    Offending,
    /// Points at a URL without saying which kind it is.
    Pointer,
    /// What was copied. It yields in "infringing copies of the copyrighted work".
    Work,
    /// What is imitated may follow, or the imitation.
    Imitating,
    Genuine,
    Innocent,
    /// Shortly after a URL, it says that the URL is the offender.
    Hosted,
    /// A part of the URL itself that marks a reference, a tracker or a footer.
    Reference,
}

/// Why a URL is taken, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    Foreign,
    AloneOnLine,
    PointedAt,
    Accused,
    HostInSubject,
    Defanged,
}

pub struct Site {
    pub token: UrlToken,
    pub evidence: Evidence,
    /// It stands inside a sentence, or after words such as "imitates our client".
    is_in_passing: bool,
}

/// The offending sites in the order of the text. Bare names count only where there is no URL.
pub fn choose(
    letter: &Letter,
    headers: &Headers,
    category: Category,
    offenders: &[Offender],
) -> Vec<Site> {
    let Some(least) = least_evidence(category, offenders) else {
        return Vec::new();
    };
    let mut sites = candidates(letter, headers);
    if sites.is_empty() {
        sites = behind_links(letter, headers);
    }
    let Some(best) = sites.iter().map(|site| site.evidence).max() else {
        return sites;
    };
    // Beside a site that is plainly accused, one that a sentence mentions is the brand or a reference.
    let is_plain = |site: &Site| {
        site.evidence > Evidence::Accused
            || (site.evidence == Evidence::Accused && !site.is_in_passing)
    };
    let has_plain_one = sites.iter().any(is_plain);
    let enough = match best {
        Evidence::Defanged | Evidence::HostInSubject => Evidence::Accused,
        Evidence::Accused => Evidence::PointedAt,
        weaker => weaker,
    };
    let convincing = sites.iter().filter(|site| {
        site.evidence >= enough.max(least)
            && (!has_plain_one || is_plain(site) || !site.is_in_passing)
    });
    let hosts: HashSet<String> = convincing.map(|site| site.token.host.clone()).collect();
    if best == Evidence::Foreign && hosts.len() > 1 {
        return Vec::new();
    }
    sites.retain(|site| hosts.contains(&site.token.host));

    // The subject often has the start of a URL that the text gives in full.
    let is_url_in_text =
        |site: &Site| site.token.url.is_some() && !letter.subject.contains(&site.token.place.start);
    if sites.iter().any(is_url_in_text) {
        sites.retain(is_url_in_text);
    }
    let mut seen = HashSet::new();
    sites.retain(|site| seen.insert(site.token.url.as_ref().unwrap_or(&site.token.host).clone()));
    sites
}

/// `None` for attacks, whose logs hold the victim's URLs.
fn least_evidence(category: Category, offenders: &[Offender]) -> Option<Evidence> {
    match category {
        // With no address to complain of, it can only be about the site.
        Category::Spam | Category::Other if offenders.is_empty() => Some(Evidence::Foreign),
        Category::Other if offenders.iter().any(|offender| !offender.is_only_in_logs) => {
            Some(Evidence::PointedAt)
        }
        Category::Scan | Category::LoginAttack | Category::WebAttack | Category::Ddos => None,
        Category::Blocklist | Category::AuthFailure => Some(Evidence::Defanged),
        Category::Spam | Category::Botnet | Category::Vulnerable | Category::Other => {
            Some(Evidence::Accused)
        }
        Category::Phishing
        | Category::Malware
        | Category::Compromised
        | Category::Copyright
        | Category::Trademark
        | Category::Fraud
        | Category::IllegalContent => Some(Evidence::Foreign),
    }
}

fn candidates(letter: &Letter, headers: &Headers) -> Vec<Site> {
    let organisation_of = |field: &str| parties::organisation_in(headers, field);
    let senders = ["From", "Reply-To", "X-Original-From"].map(organisation_of);
    let recipient = organisation_of("To");

    let mut sites = Vec::new();
    let mut subject_hosts = HashSet::new();
    let mut previous_end = 0;
    let mut previous_cue = None;
    for token in url_tokens::find(&letter.plain) {
        let cue = cue_for(letter, &token, previous_end, previous_cue);
        let is_in_subject = letter.subject.contains(&token.place.start);
        let host = token.host.trim_start_matches("www.");
        if is_in_subject && !matches!(cue, Some(Cue::Genuine | Cue::Imitating)) {
            subject_hosts.insert(host.to_owned());
        }
        // A name inside a sentence must not take that sentence's cue from the URL that follows it.
        if token.url.is_some() || is_alone(letter, &token) {
            previous_end = token.place.end;
            previous_cue = cue.filter(|_| !is_in_subject);
        }

        let evidence = if letter.was_defanged(&(token.place.start..token.host_end)) {
            Evidence::Defanged
        } else if subject_hosts.contains(host) {
            Evidence::HostInSubject
        } else if matches!(cue, Some(Cue::Offending | Cue::Imitating))
            || is_said_to_be_hosted(letter, &token)
        {
            Evidence::Accused
        } else if cue == Some(Cue::Pointer) {
            Evidence::PointedAt
        } else if is_alone(letter, &token) {
            Evidence::AloneOnLine
        } else {
            Evidence::Foreign
        };
        let organisation = Some(address::organisation(&token.host).to_owned());
        // A customer's site may lie under the provider's domain.
        let is_correspondent = if organisation == recipient {
            evidence < Evidence::HostInSubject || organisation.as_deref() == Some(host)
        } else {
            senders.contains(&organisation)
        };
        let is_reference = evidence < Evidence::Accused && is_reference(letter, &token);
        let is_stray_name = !token.has_scheme && evidence < Evidence::PointedAt;
        // "For your reference" may stand before the very site that the subject names.
        let is_innocent = matches!(cue, Some(Cue::Genuine | Cue::Work))
            || (cue == Some(Cue::Innocent) && !subject_hosts.contains(host));
        let is_logged =
            letter.line_at(token.place.start).is_log && evidence < Evidence::HostInSubject;
        if !(is_correspondent || is_reference || is_stray_name || is_innocent || is_logged) {
            let before = letter.plain[..token.place.start].trim_end_matches([' ', '<']);
            let is_labelled = is_alone(letter, &token) || before.ends_with([':', '：']);
            let is_in_passing =
                cue == Some(Cue::Imitating) || (!is_labelled && before.ends_with('('));
            sites.push(Site {
                token,
                evidence,
                is_in_passing,
            });
        }
    }
    sites
}

/// The targets of the links that the words before them accuse, as in "the phishing page is here".
fn behind_links(letter: &Letter, headers: &Headers) -> Vec<Site> {
    let correspondents = ["From", "To"].map(|field| parties::organisation_in(headers, field));
    let site_behind = |anchor: &Anchor| {
        let start = letter
            .plain
            .find(&anchor.words)
            .filter(|_| !anchor.words.is_empty())?;
        let end = start + anchor.words.len();
        let token = UrlToken::of_link(&anchor.target, start..end)?;
        let hits = CUES.longest(&letter.folded[letter.lead_in(0, end)]);
        let nearest = hits
            .iter()
            .rev()
            .find(|hit| !matches!(hit.meaning, Cue::Pointer))?;
        let is_correspondent =
            correspondents.contains(&Some(address::organisation(&token.host).to_owned()));
        (nearest.meaning == Cue::Offending && !is_correspondent).then_some(Site {
            token,
            evidence: Evidence::Accused,
            is_in_passing: false,
        })
    };
    letter.anchors.iter().filter_map(site_behind).collect()
}

/// The nearest cue in the URL's sentence or heading, or else that of the list that it continues.
fn cue_for(
    letter: &Letter,
    token: &UrlToken,
    previous_end: usize,
    previous: Option<Cue>,
) -> Option<Cue> {
    const LONGEST_GAP_IN_LIST: usize = 100;
    let words = &letter.folded[letter.lead_in(previous_end, token.place.start)];
    let hits = CUES.longest(words);
    let has = |cue: Cue| hits.iter().any(|hit| hit.meaning == cue);
    let mut cues = hits.iter().rev().map(|hit| hit.meaning);
    let nearest = cues.find(|cue| !matches!(cue, Cue::Pointer | Cue::Reference | Cue::Hosted));
    match nearest {
        Some(Cue::Work) if has(Cue::Offending) => return Some(Cue::Offending),
        // "These pages imitate our bank:" heads the imitations.
        Some(Cue::Imitating) if words.trim_end().ends_with([':', '：']) => {
            return Some(Cue::Offending);
        }
        Some(cue) => return Some(cue),
        None => {}
    }
    let gap = &letter.plain[previous_end..token.place.start];
    let is_bare_gap = gap.len() <= LONGEST_GAP_IN_LIST && !gap.contains(char::is_alphabetic);
    let is_next_item = gap.len() <= LONGEST_GAP_IN_LIST
        && !gap.contains("\n\n")
        && !gap.contains(". ")
        && !gap.contains(':');
    let inherited = previous.filter(|_| is_bare_gap || is_next_item);
    inherited.or(has(Cue::Pointer).then_some(Cue::Pointer))
}

/// As in "shop.example, which is hosted by you" and "shop.example (IP 192.0.2.7)".
fn is_said_to_be_hosted(letter: &Letter, token: &UrlToken) -> bool {
    const REACH: usize = 48;
    let after = text::clip(&letter.folded[token.place.end..], REACH);
    let clause = after.split(['.', '/']).next().unwrap_or_default();
    CUES.has(Cue::Hosted, clause)
}

fn is_alone(letter: &Letter, token: &UrlToken) -> bool {
    const LONGEST_BULLET: usize = 8;
    let line = letter.line_at(token.place.start);
    letter.text(line).len() <= token.place.len() + LONGEST_BULLET
}

fn is_reference(letter: &Letter, token: &UrlToken) -> bool {
    let hits = CUES.all(&letter.folded[token.place.clone()]);
    hits.iter().any(|hit| hit.meaning == Cue::Reference)
}
