//! Whether a mail that holds a list of addresses or URLs complains about them.

use super::assessment::Assessment;
use crate::report::infer::letter::signs::Sign;

/// How much the list itself shows that the mail is a complaint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// Its format is used for nothing else.
    Format,
    AttachedFile,
    InText,
}

/// What the entries have in them, taken together.
#[derive(Default)]
pub struct Contents {
    pub has_address: bool,
    pub has_stated_category: bool,
    pub has_defanged_url: bool,
    pub lacks_address_of_subject: bool,
}

pub fn is_complained_of(assessment: &Assessment, proof: Proof, contents: &Contents) -> bool {
    if proof == Proof::Format {
        return true;
    }
    let letter = assessment.letter;
    // A table without the subject's address shows something beside the complaint, such as its victims.
    if proof == Proof::InText && contents.lacks_address_of_subject {
        return false;
    }
    if contents.has_address {
        let reports = [Sign::Topic, Sign::Formula, Sign::Ownership]
            .into_iter()
            .any(|sign| letter.has(sign));
        return contents.has_stated_category
            || assessment.has_topic()
            || reports
            || letter.is_to_desk;
    }
    // The reader of prose finds these links too, and with them the address that the text names.
    if proof == Proof::InText && !letter.addresses.is_empty() {
        return false;
    }
    // A list of links is a complaint only if something is to be done about them.
    let has_demand = [Sign::Legal, Sign::Claim, Sign::Ownership]
        .into_iter()
        .any(|sign| letter.has(sign))
        && (letter.signs.has_request(&letter.whole()) || assessment.subject_names_abuse());
    let is_named = contents.has_stated_category || assessment.has_category_in_subject;
    let is_about_abuse = is_named || assessment.has_category;
    let is_report_file = is_named && proof == Proof::AttachedFile;
    is_report_file || (is_about_abuse && (has_demand || contents.has_defanged_url))
}
