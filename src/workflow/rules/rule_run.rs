//! One rule's run: what it works with, how it claims, and what it has done so far.

use std::{collections::HashSet, fmt::Display};

use super::pass_report::{RuleOutcome, Target};
use crate::{
    config::rules::Rule,
    desk::{self, Act, Change, Claim, Desk, EntryId, Subject, cases::CaseId},
    index::updates::Renamed,
    mailbox::archive::Archive,
    workflow::cases::casework::Casework,
};

/// A rule's entries have this and its name in the place of an analyst's name.
pub const ANALYST_PREFIX: &str = "rule ";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Act,
    /// Says what would be done, and changes nothing.
    DryRun,
}

#[derive(Clone, Copy)]
pub struct RuleContext<'a> {
    pub casework: Casework<'a>,
    pub archive: &'a Archive,
    pub mode: Mode,
    /// Whether mail that needs no person is sent, and not drafted.
    pub sends: bool,
    /// Must return only once the table shows the renames, since the next action looks for the files there.
    pub take_renames: &'a dyn Fn(Vec<Renamed>),
    /// Asked before each claim. What is claimed is always finished.
    pub is_ending: &'a dyn Fn() -> bool,
}

pub struct RuleRun<'a> {
    pub rule: &'a Rule,
    pub context: RuleContext<'a>,
    /// It records under the rule's name.
    pub desk: Desk,
    pub outcome: RuleOutcome,
    pub problems: Vec<String>,
    pub guesses_left_out: usize,
    pub remarks: Vec<String>,
    /// No further mail is tried once the server has failed.
    pub is_server_away: bool,
}

impl<'a> RuleRun<'a> {
    pub fn new(rule: &'a Rule, context: RuleContext<'a>) -> Self {
        Self {
            rule,
            context,
            desk: context
                .casework
                .desk
                .acting_as(format!("{ANALYST_PREFIX}{}", rule.name)),
            outcome: RuleOutcome {
                rule: rule.name.clone(),
                actions: rule.actions_in_words.clone(),
                targets: Vec::new(),
                drafts: 0,
                sent: 0,
            },
            problems: Vec::new(),
            guesses_left_out: 0,
            remarks: Vec::new(),
            is_server_away: false,
        }
    }

    /// The id of the entry which says that the rule has acted on a subject. It is a stored format.
    pub fn marker_id(&self, subject: Subject) -> EntryId {
        let subject = String::from(subject);
        EntryId::derived_from(&[b"rule", self.rule.name.as_bytes(), subject.as_bytes()])
    }

    /// The marker's id for one of several turns at a case, which `occasion` tells apart.
    pub fn turn_id(&self, case: CaseId, occasion: &[&str]) -> EntryId {
        let subject = String::from(Subject::Case(case));
        let parts = [&["rule", &self.rule.name, &subject], occasion].concat();
        EntryId::derived_from(&Vec::from_iter(parts.into_iter().map(str::as_bytes)))
    }

    pub fn claim_on(&self, subject: Subject, marker: EntryId, acts: Vec<Act>) -> Claim {
        let change = Change::RuleActed {
            rule: self.rule.name.clone(),
            run_by: self.context.casework.desk.analyst().to_owned(),
        };
        let marker = Act {
            id: marker,
            ..Act::new(subject, change)
        };
        Claim { marker, acts }
    }

    /// Stores a claim that has no changes, and says whether this run has won it.
    pub fn wins(&self, subject: Subject, marker: EntryId) -> Result<bool, desk::Error> {
        Ok(self
            .win(&[self.claim_on(subject, marker, Vec::new())])?
            .contains(&marker))
    }

    /// Lists a case among those that the rule has acted on, once.
    pub fn note_case(&mut self, id: CaseId, offender: &str) {
        let is_same =
            |target: &Target| matches!(target, Target::Case { id: known, .. } if *known == id);
        if !self.outcome.targets.iter().rev().any(is_same) {
            self.outcome.targets.push(Target::Case {
                id,
                offender: offender.to_owned(),
            });
        }
    }

    /// Gives the markers of the claims that are ours. A dry run stores none, and takes all for its own.
    pub fn win(&self, claims: &[Claim]) -> Result<HashSet<EntryId>, desk::Error> {
        match self.context.mode {
            Mode::Act => self.desk.claim(claims),
            Mode::DryRun => Ok(claims.iter().map(|claim| claim.marker.id).collect()),
        }
    }

    pub fn note_problem(&mut self, problem: impl Display) {
        let sentence = format!("Rule {}: {problem:#}", self.rule.name);
        if !self.problems.contains(&sentence) {
            self.problems.push(sentence);
        }
    }
}
