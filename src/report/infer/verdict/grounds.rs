//! Adds up what speaks for a complaint in prose.

use std::ops::Range;

use super::{Judgement, Verdict, assessment::Assessment};
use crate::report::infer::{
    letter::signs::Sign,
    prose::{offenders::Offender, roles::Role, sites::Evidence},
};

const POINTS_NEEDED: u8 = 5;
/// A plain claim has its strong word within this much of its start.
const CLAIM_BYTES: usize = 700;

/// One thing that may speak for a complaint.
struct Ground {
    holds: bool,
    points: u8,
    reason: &'static str,
}

/// A letter with enough points that accuses nobody is unsure, and so is one that accuses and is a point short.
pub fn weigh(assessment: &Assessment) -> Judgement {
    let mut grounds = assessment.grounds();
    grounds.retain(|ground| ground.holds);
    let points: u8 = grounds.iter().map(|ground| ground.points).sum();
    let reasons = grounds.iter().map(|ground| ground.reason.to_owned());
    let accuses = assessment.accuses();
    let verdict = if (accuses && points >= POINTS_NEEDED) || assessment.is_plain_claim() {
        Verdict::Yes
    } else if accuses && points + 1 >= POINTS_NEEDED {
        Verdict::Unsure
    } else {
        return Judgement::default();
    };
    Judgement {
        verdict,
        reasons: reasons.collect(),
    }
}

impl Assessment<'_> {
    /// A takedown may only state its claim and the place, and ask for nothing in so many words.
    fn is_plain_claim(&self) -> bool {
        let letter = self.letter;
        let has_claim = [letter.subject.clone(), letter.opening(CLAIM_BYTES)]
            .iter()
            .any(|part| letter.signs.has(Sign::Claim, part));
        let names_place =
            !self.offenders.is_empty() || self.best_site() >= Some(Evidence::AloneOnLine);
        let is_for_many = letter.is_bulk || letter.has(Sign::Unsubscribe);
        has_claim && names_place && letter.is_to_desk && !letter.is_reply && !is_for_many
    }

    /// A mail that only talks about logs quotes a line or two. A report has them again and again for one source.
    fn is_logged_as_source(&self) -> bool {
        const LEAST_LINES: usize = 3;
        let is_logged = |place: &&Range<usize>| self.letter.line_at(place.start).is_log;
        self.offenders.first().is_some_and(|offender| {
            let is_repeated = offender.places.iter().filter(is_logged).count() >= LEAST_LINES;
            is_repeated && offender.role >= Role::From && !self.letter.is_reply
        })
    }

    /// Points alone would count news of attacks. Something must be complained of, to the reader.
    /// A new way to accuse must get past [`Assessment::is_worth_making`].
    fn accuses(&self) -> bool {
        let whole = &(0..self.letter.plain.len());
        let has = |sign: Sign| self.signs.has(sign, whole);
        let asks = self.signs.has_request(whole);
        let is_headed = self.subject_names_abuse();
        // Few people write to an abuse desk about an address unless they complain of it.
        let is_to_desk = self.letter.is_to_desk;
        if let Some(offender) = self.offenders.first() {
            let is_singled_out = offender.is_in_subject || offender.is_in_own_network;
            let is_announced =
                self.has_category && self.signs.has(Sign::Heading, &self.letter.subject);
            let is_addressed =
                has(Sign::Ownership) || (asks && self.has_log_line()) || self.is_logged_as_source();
            // Spam links to bare addresses too.
            let is_mere_link = offender.is_only_in_urls
                && !is_headed
                && self.best_site() != Some(Evidence::Defanged);
            if is_singled_out || (is_to_desk && !is_mere_link) {
                return true;
            }
            let has_matter = self.has_topic() || self.has_log_line();
            return has_matter
                && (is_headed
                    || is_addressed
                    || has(Sign::Legal)
                    || ((asks || is_announced) && offender.has_cue()));
        }
        let is_about_hosting = has(Sign::Ownership) && asks;
        match self.best_site() {
            Some(Evidence::Defanged) => is_headed || asks || has(Sign::Ownership),
            Some(Evidence::HostInSubject) => {
                is_headed
                    && (asks || has(Sign::Ownership) || has(Sign::Legal) || has(Sign::Formula))
            }
            Some(Evidence::Accused) if is_headed && asks => true,
            Some(_) => {
                (has(Sign::Legal) && (is_headed || asks || (is_to_desk && self.is_sworn())))
                    || (is_to_desk && self.letter.is_from_desk && self.has_category)
                    || (is_to_desk && is_headed && (asks || has(Sign::Ownership)))
                    || (is_about_hosting && is_headed)
                    || self.has_demand_at_top()
            }
            None if has(Sign::Legal) => is_headed || (asks && self.is_sworn()),
            None => is_headed && has(Sign::Formula) && is_about_hosting,
        }
    }

    /// An article may use one legal phrase, while a claim has several.
    fn is_sworn(&self) -> bool {
        let whole = 0..self.letter.plain.len();
        let mut phrases = self
            .signs
            .all(Sign::Legal, &whole)
            .map(|place| &self.letter.folded[place.clone()]);
        let first = phrases.next();
        phrases.any(|phrase| Some(phrase) != first)
    }

    /// A newsletter has every phrase somewhere, while a person's complaint starts with them.
    fn has_demand_at_top(&self) -> bool {
        const TOP_BYTES: usize = 1000;
        let top = &(0..self.letter.own_words.start + TOP_BYTES);
        let names_site = self
            .sites
            .iter()
            .any(|site| top.contains(&site.token.place.start));
        names_site && self.signs.has(Sign::Ownership, top) && self.signs.has_request(top)
    }

    fn grounds(&self) -> Vec<Ground> {
        let whole = &(0..self.letter.plain.len());
        let subject = &self.letter.subject;
        let signs = self.signs;
        let site = self.best_site();
        let has_cue = self.offenders.iter().any(Offender::has_cue);
        let is_in_subject = self.offenders.iter().any(|offender| offender.is_in_subject);
        let is_own = self
            .offenders
            .iter()
            .any(|offender| offender.is_in_own_network);

        let has_formula = signs.has(Sign::Legal, whole) || signs.has(Sign::Formula, whole);
        let is_headed = self.subject_names_abuse() || signs.has(Sign::Heading, subject);
        let has_topic = self.has_topic();
        let ground = |holds, points, reason| Ground {
            holds,
            points,
            reason,
        };
        vec![
            ground(has_cue, 3, "It accuses an address"),
            ground(
                !has_cue && !self.offenders.is_empty(),
                2,
                "It names an address",
            ),
            ground(site == Some(Evidence::Defanged), 3, "It has a defanged URL"),
            ground(
                site == Some(Evidence::HostInSubject),
                1,
                "The subject names a site",
            ),
            ground(site == Some(Evidence::Accused), 1, "It accuses a site"),
            ground(self.has_log_line(), 2, "It has log lines"),
            ground(has_formula, 2, "It has the wording of a formal complaint"),
            ground(self.is_sworn(), 1, "It makes a legal claim"),
            ground(is_own, 1, "The address is in your networks"),
            ground(is_in_subject, 1, "The subject names the address"),
            ground(
                signs.has(Sign::Abuse, subject),
                1,
                "The subject alleges abuse",
            ),
            ground(is_headed, 1, "The subject announces a report"),
            ground(has_topic, 1, "It names a kind of abuse"),
            ground(signs.has_request(whole), 1, "It asks for action"),
            ground(
                signs.has(Sign::Ownership, whole),
                1,
                "It speaks of your network or customer",
            ),
            ground(site.is_some(), 1, "It names a site"),
            ground(
                site.is_some() && !self.offenders.is_empty(),
                1,
                "It names a site with its address",
            ),
            ground(self.letter.is_to_desk, 1, "It is written to an abuse desk"),
            ground(
                self.letter.is_to_desk
                    && !has_cue
                    && !self.offenders.is_empty()
                    && signs.has_request(whole),
                1,
                "It asks the desk to act on that address",
            ),
            ground(
                self.letter.is_to_desk && self.letter.is_from_desk,
                1,
                "It comes from a desk that sends complaints",
            ),
            ground(
                self.has_demand_at_top(),
                1,
                "It opens with a demand about that site",
            ),
        ]
    }
}
