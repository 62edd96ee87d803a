//! What was found in a letter: whom it accuses, of what, and with what evidence.

use std::ops::Range;

use crate::report::{
    category::Category,
    headers::Headers,
    infer::{
        letter::{
            Letter,
            signs::{Sign, Signs},
        },
        prose::{
            labels,
            offenders::{self, Offender},
            roles::{self, Topic},
            sites::{self, Evidence, Site},
        },
        vocabulary::categories::{self, Weighed},
    },
    options::Options,
};

/// Each is searched for in the whole letter.
const MOST_NEW_SITES: usize = 10;

pub struct Assessment<'a> {
    pub letter: &'a Letter,
    pub signs: &'a Signs,
    /// The kind of abuse that weighs most, if it names any.
    pub weighed: Option<Weighed>,
    pub offenders: Vec<Offender>,
    /// How many further addresses it accuses that are in none of the desk's networks.
    pub foreign_offenders: usize,
    pub sites: Vec<Site>,
    /// Whether the mail holds a table or a feed of offenders.
    pub has_listing: bool,
    pub has_category: bool,
    pub has_category_in_subject: bool,
}

impl<'a> Assessment<'a> {
    /// Most ordinary mail has nothing that a complaint needs, and is spared the search for a category and for sites.
    pub fn is_worth_making(letter: &Letter) -> bool {
        let signs = &letter.signs;
        !letter.addresses.is_empty()
            || signs.has(Sign::Abuse, &letter.subject)
            || signs.has(Sign::Grievance, &letter.subject)
            || [Sign::Legal, Sign::Ownership, Sign::Claim]
                .into_iter()
                .any(|sign| letter.has(sign))
            || (letter.is_to_desk && letter.is_from_desk)
            || (letter.may_have_disguises() && signs.has_request(&letter.whole()))
            || categories::has_word(&letter.plain[letter.subject.clone()])
    }

    pub fn of(letter: &'a Letter, headers: &Headers, options: &Options) -> Self {
        let subject = &letter.plain[letter.subject.clone()];
        let has_category_in_subject = categories::has_word(subject);
        let weighed = categories::weigh(subject, labels::stated_kind(letter), letter.body());
        let category = weighed
            .as_ref()
            .map_or(Category::Other, |weighed| weighed.category);
        let mentions = roles::mentions(letter, Topic::of(category, letter));
        let chosen = offenders::choose(letter, &mentions, options);
        Self {
            letter,
            signs: &letter.signs,
            weighed,
            sites: sites::choose(letter, headers, category, &chosen.offenders),
            offenders: chosen.offenders,
            foreign_offenders: chosen.foreign,
            has_listing: false,
            has_category: has_category_in_subject || categories::has_word(letter.body()),
            has_category_in_subject,
        }
    }

    pub fn category(&self) -> Category {
        self.weighed
            .as_ref()
            .map_or(Category::Other, |weighed| weighed.category)
    }
}

impl Assessment<'_> {
    pub fn best_site(&self) -> Option<Evidence> {
        self.sites.iter().map(|site| site.evidence).max()
    }

    fn offender_places(&self) -> impl Iterator<Item = &Range<usize>> {
        self.offenders.iter().flat_map(|offender| &offender.places)
    }

    pub fn has_log_line(&self) -> bool {
        let mut places = self.offender_places();
        places.any(|place| self.letter.line_at(place.start).is_log)
    }

    /// Whether `part` has a log line about an offender, or a defanged URL.
    pub fn has_evidence_in(&self, part: &Range<usize>) -> bool {
        let is_logged = |place: &Range<usize>| {
            part.contains(&place.start) && self.letter.line_at(place.start).is_log
        };
        let is_defanged = |site: &Site| {
            site.evidence == Evidence::Defanged && part.contains(&site.token.place.start)
        };
        self.offender_places().any(is_logged) || self.sites.iter().any(is_defanged)
    }

    /// Whether a reply's own words bring up one of our addresses or a defanged URL that the thread has not had.
    pub fn names_another(&self) -> bool {
        let letter = self.letter;
        let is_own = |place: &Range<usize>| {
            letter.own_words.contains(&place.start) && place.start >= letter.subject.end
        };
        let is_new_address =
            |offender: &Offender| offender.is_in_own_network && offender.places.iter().all(is_own);
        let is_new_site = |site: &Site| {
            let place = &site.token.place;
            site.evidence == Evidence::Defanged
                && is_own(place)
                && letter.plain.matches(&letter.plain[place.clone()]).count() == 1
        };
        letter.is_reply
            && (self.offenders.iter().any(is_new_address)
                || self.sites.iter().take(MOST_NEW_SITES).any(is_new_site))
    }

    /// Whether it has what spam hardly ever has. An enclosed mail needs this, since it is more
    /// often reported spam than a complaint that was passed on.
    pub fn is_unlike_spam(&self) -> bool {
        let whole = &(0..self.letter.plain.len());
        let has_pitch = self.signs.has(Sign::Pitch, whole);
        let demands = self.signs.has_request(whole) && self.signs.has(Sign::Ownership, whole);
        let is_named_abuse = self.subject_names_abuse();
        let names_address = self.offenders.iter().any(|offender| {
            offender.is_in_own_network
                || offender.is_in_subject
                || (offender.has_cue() && (demands || is_named_abuse))
        });
        let names_site = self.best_site() >= Some(Evidence::PointedAt) && is_named_abuse;
        let is_takedown = names_site && (demands || self.signs.has(Sign::Legal, whole));
        self.has_evidence_in(whole) || (!has_pitch && (names_address || is_takedown))
    }

    pub fn subject_names_abuse(&self) -> bool {
        let subject = &self.letter.subject;
        self.has_category_in_subject
            || self.signs.has(Sign::Abuse, subject)
            || self.signs.has(Sign::Grievance, subject)
    }

    pub fn has_topic(&self) -> bool {
        let whole = &(0..self.letter.plain.len());
        self.has_category
            || self.signs.has(Sign::Abuse, whole)
            || self.signs.has(Sign::Grievance, whole)
    }
}
