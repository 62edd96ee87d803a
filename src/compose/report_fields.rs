//! The fields of part 2, from what the operator typed.

use super::{
    draft::{Draft, Item, Purpose},
    error::Error,
    values,
};
use crate::{
    report::{fields, headers::Headers},
    sorting::Sorting,
};

/// The grammar puts these first, in this order (RFC 5965 §3.5).
pub const REQUIRED: [&str; 3] = ["Feedback-Type", "User-Agent", "Version"];

/// The fields in their strict form, or the first that is not valid.
pub fn from_draft(draft: &Draft, item: &Item) -> Result<Headers, Error> {
    let feedback_type = draft.feedback_type.as_str();
    let is_composable = fields::COMPOSABLE
        .iter()
        .any(|known| known.name == feedback_type);
    if draft.purpose == Purpose::Report && !is_composable {
        let problem = format!("`{feedback_type}` is not a type that can be composed");
        return Err(Error::in_field("Feedback-Type", problem));
    }

    let mut stated = vec![
        ("Feedback-Type", feedback_type.to_owned()),
        ("Version", "1".to_owned()),
    ];
    for field in fields::EDITABLE {
        if field.name == "Removal-Recipient" && !fields::is_opt_out(feedback_type) {
            continue;
        }
        let values = values::field(field, item.field(field.name))
            .map_err(|problem| Error::in_field(field.name, problem))?;
        for value in values {
            stated.push((field.name, value));
        }
    }
    stated.order_by(|(name, _)| rank(name));
    Ok(stated.into_iter().collect())
}

fn rank(name: &str) -> usize {
    let among_required = REQUIRED.iter().position(|required| *required == name);
    among_required.unwrap_or(REQUIRED.len())
}
