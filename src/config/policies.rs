//! The `[policy]` and `[measures]` of the config, checked so that a mistake shows at the start and with its line.

use std::collections::{BTreeMap, HashMap};

use super::{
    error::Error,
    file::{File, Measure},
    text_file::TextFile,
};
use crate::{
    desk::cases::Stage,
    index::cases::{Policy, PolicyStep},
    report::Category,
    text,
};

const STAGES: [(&str, Stage); 3] = [
    ("notice", Stage::First),
    ("reminder", Stage::Reminder),
    ("final-warning", Stage::FinalWarning),
];

pub(super) fn measures(file: &File, source: &TextFile) -> Result<BTreeMap<String, Measure>, Error> {
    let mut measures = BTreeMap::new();
    for (written, measure) in &file.measures {
        let name = written.get_ref();
        let is_one_word = name.starts_with(char::is_alphanumeric)
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "-_".contains(c));
        let problem = if !is_one_word {
            "a measure's name is one word, such as suspend or block-25"
        } else if STAGES.iter().any(|(stage, _)| stage == name) {
            "that name stands for a notice in a policy's steps"
        } else if [&measure.apply, &measure.lift]
            .into_iter()
            .flatten()
            .any(|command| command.trim().is_empty())
        {
            "a command is empty; leave the key out if that is done by hand"
        } else {
            measures.insert(name.clone(), measure.clone());
            continue;
        };
        return Err(source.error(
            written.span(),
            format!("measures.{}: {problem}", text::safe(name)),
        ));
    }
    Ok(measures)
}

pub(super) fn policies(file: &File, source: &TextFile) -> Result<HashMap<Category, Policy>, Error> {
    let mut policies = HashMap::new();
    for (name, written) in &file.policy {
        let category = Category::from_typed(name.get_ref())
            .map_err(|problem| source.error(name.span(), problem))?;
        let mut steps = Vec::new();
        for step in written.steps.iter().flatten() {
            let mistake = |problem| {
                source.error(
                    step.span(),
                    format!("policy.{}: {problem}", category.name()),
                )
            };
            steps.push(read_step(step.get_ref(), file).map_err(mistake)?);
        }
        let policy = Policy {
            priority: written.priority,
            answer_within: written.answer_within.as_ref().map(|period| period.0),
            steps: written.steps.is_some().then_some(steps),
        };
        policies.insert(category, policy);
    }
    Ok(policies)
}

fn read_step(name: &str, file: &File) -> Result<PolicyStep, String> {
    if let Some((_, stage)) = STAGES.iter().find(|(known, _)| *known == name) {
        return Ok(PolicyStep::Notice(*stage));
    }
    if has_measure(file, name) {
        return Ok(PolicyStep::Measure(name.to_owned()));
    }
    let name = text::safe(name);
    Err(format!(
        "the step `{name}` is not notice, reminder or final-warning, and there is no [measures.{name}]"
    ))
}

pub(super) fn has_measure(file: &File, name: &str) -> bool {
    file.measures.keys().any(|known| known.get_ref() == name)
}
