//! The `[[rules]]` of the config, checked so that a mistake shows at the start and with its line.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp, tz::TimeZone};

use super::{
    error::Error,
    file::{self, File},
    policies,
    text_file::TextFile,
};
use crate::{
    desk::{Toggle, cases::Outcome},
    index::query,
    text,
};

const BUILT_IN_ACTIONS: &str = "tag, untag, note, confidential, flag, seen, archive, trash, move, run, assign, resolve, reopen, draft-notice, acknowledge and propose";

#[derive(Clone, Debug)]
pub struct Rule {
    /// The desk remembers by this name what the rule has acted on.
    pub name: String,
    /// It stays text, since `after:7d` means another time at each run.
    pub query: String,
    /// Whether it takes what was read from prose too.
    pub inferred: bool,
    pub threshold: Option<Threshold>,
    pub actions: Vec<Action>,
    /// The actions as the config has them.
    pub actions_in_words: String,
}

#[derive(Clone, Copy, Debug)]
pub struct Threshold {
    /// Matching events in one case.
    pub at_least: usize,
    /// Only what was reported in this last stretch of time counts.
    pub within: Option<SignedDuration>,
}

#[derive(Clone, Debug)]
pub enum Action {
    Label(Label),
    /// Marks the messages, unless an analyst has decided already.
    Confidential {
        reason: Option<String>,
    },
    File(FileAction),
    Assign(String),
    Resolve(Option<Outcome>),
    Reopen,
    DraftNotice {
        note: String,
    },
    /// Writes the reporters their receipt, or the result.
    Acknowledge,
    /// Asks a person to approve the measure of this name.
    Propose(String),
}

/// What goes on messages and on cases alike.
#[derive(Clone, Debug)]
pub enum Label {
    Tag(String),
    Untag(String),
    Note(String),
}

/// What needs a message's file.
#[derive(Clone, Debug)]
pub enum FileAction {
    Set(Toggle),
    MoveTo(String),
    Run { name: String, command: String },
}

impl Action {
    fn is_for_messages(&self) -> bool {
        matches!(
            self,
            Self::Label(_) | Self::Confidential { .. } | Self::File(_)
        )
    }
}

impl Rule {
    pub fn acts_on_messages(&self) -> bool {
        self.actions.iter().any(Action::is_for_messages)
    }

    /// Tags and notes go on the case too when the rule is about cases anyway.
    pub fn acts_on_cases(&self) -> bool {
        self.actions.iter().any(|action| match action {
            Action::File(_) | Action::Confidential { .. } => false,
            Action::Label(_) => self.threshold.is_some(),
            Action::Assign(_)
            | Action::Resolve(_)
            | Action::Reopen
            | Action::Acknowledge
            | Action::Propose(_)
            | Action::DraftNotice { .. } => true,
        })
    }

    /// Such a rule can do no harm, so it takes what was guessed from prose too.
    pub fn only_marks_as_confidential(&self) -> bool {
        let mut actions = self.actions.iter();
        actions.all(|action| matches!(action, Action::Confidential { .. }))
    }

    pub fn file_actions(&self) -> impl Iterator<Item = &FileAction> {
        self.actions.iter().filter_map(|action| match action {
            Action::File(action) => Some(action),
            _ => None,
        })
    }
}

pub(super) fn read(
    file: &File,
    source: &TextFile,
    queries: &BTreeMap<String, String>,
) -> Result<Vec<Rule>, Error> {
    let mut rules: Vec<Rule> = Vec::new();
    for written in &file.rules {
        let rule = read_one(written, file, source, queries)?;
        if rules.iter().any(|earlier| earlier.name == rule.name) {
            let message = format!("another rule has the name `{}`", rule.name);
            return Err(source.error(written.name.span(), message));
        }
        rules.push(rule);
    }
    Ok(rules)
}

fn read_one(
    written: &file::Rule,
    file: &File,
    source: &TextFile,
    queries: &BTreeMap<String, String>,
) -> Result<Rule, Error> {
    let name = written.name.get_ref().trim();
    if name.is_empty() {
        return Err(source.error(written.name.span(), "a rule needs a name"));
    }
    let mistake = |span, problem: &str| source.error(span, format!("rule `{name}`: {problem}"));

    let query = written.query.get_ref();
    if query.trim().is_empty() {
        let problem = "the query is empty; `is:report` matches every report";
        return Err(mistake(written.query.span(), problem));
    }
    let now = Timestamp::now().to_zoned_datetime(TimeZone::UTC);
    if let Err(problem) = query::parse(query, queries, &now) {
        return Err(mistake(written.query.span(), &problem.to_string()));
    }

    let threshold = match (&written.at_least, &written.within) {
        (None, None) => None,
        (None, Some(within)) => return Err(mistake(within.span(), "`within` needs `at_least`")),
        (Some(count), within) => match usize::try_from(*count.get_ref()) {
            Ok(at_least @ 1..) => Some(Threshold {
                at_least,
                within: within.as_ref().map(|within| within.get_ref().0),
            }),
            _ => return Err(mistake(count.span(), "`at_least` must be 1 or more")),
        },
    };

    let mut actions = Vec::new();
    let mut lines = Vec::new();
    for line in written.actions.get_ref() {
        let typed = line.get_ref().trim().trim_start_matches(':');
        actions.push(action(typed, file).map_err(|problem| mistake(line.span(), &problem))?);
        lines.push(typed);
    }
    if actions.is_empty() {
        return Err(mistake(written.actions.span(), "`do` has no action"));
    }
    Ok(Rule {
        name: name.to_owned(),
        query: query.clone(),
        inferred: written.inferred,
        threshold,
        actions,
        actions_in_words: lines.join(", "),
    })
}

fn action(typed: &str, file: &File) -> Result<Action, String> {
    let (name, argument) = typed.split_once(char::is_whitespace).unwrap_or((typed, ""));
    let argument = argument.trim();
    let needed = |what: &str| match argument {
        "" => Err(format!("`{name}` needs {what}")),
        given => Ok(given.to_owned()),
    };
    let alone = |action: Action| match argument {
        "" => Ok(action),
        given => Err(format!(
            "`{name}` takes nothing after it, but has `{given}`"
        )),
    };
    let move_to = |folder: &str| Action::File(FileAction::MoveTo(folder.to_owned()));
    match name {
        "tag" => Ok(Action::Label(Label::Tag(needed("a tag")?))),
        "untag" => Ok(Action::Label(Label::Untag(needed("a tag")?))),
        "note" => Ok(Action::Label(Label::Note(needed("a text")?))),
        "flag" => alone(Action::File(FileAction::Set(Toggle::Flagged))),
        "seen" => alone(Action::File(FileAction::Set(Toggle::Seen))),
        "archive" => alone(move_to(&file.folders.archive)),
        "trash" => alone(move_to(&file.folders.trash)),
        "move" => Ok(move_to(&needed("a folder")?)),
        "run" => own_action(&needed("the name of one of your [actions]")?, file)
            .ok_or_else(|| format!("there is no [actions.{argument}]")),
        "assign" => Ok(Action::Assign(needed("an analyst's name")?)),
        "resolve" => Ok(Action::Resolve(
            needed("an outcome")
                .ok()
                .as_deref()
                .map(Outcome::from_typed)
                .transpose()?,
        )),
        "reopen" => alone(Action::Reopen),
        "draft-notice" => Ok(Action::DraftNotice {
            note: argument.to_owned(),
        }),
        // An action of the user's own may have one of these names.
        "acknowledge" if own_action(name, file).is_none() => alone(Action::Acknowledge),
        "propose" if own_action(name, file).is_none() => {
            match needed("the name of one of your [measures]")? {
                measure if policies::has_measure(file, &measure) => Ok(Action::Propose(measure)),
                measure => Err(format!("there is no [measures.{}]", text::safe(&measure))),
            }
        }
        "confidential" if own_action(name, file).is_none() => Ok(Action::Confidential {
            reason: needed("a reason").ok(),
        }),
        _ => alone(own_action(name, file).ok_or_else(|| {
            format!(
                "a rule cannot `{}`; it can {BUILT_IN_ACTIONS}",
                text::safe(name)
            )
        })?),
    }
}

fn own_action(name: &str, file: &File) -> Option<Action> {
    let (_, action) = file
        .actions
        .iter()
        .find(|(known, _)| known.get_ref() == name)?;
    Some(Action::File(FileAction::Run {
        name: name.to_owned(),
        command: action.command.clone(),
    }))
}
