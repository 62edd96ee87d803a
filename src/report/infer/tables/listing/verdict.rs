//! Whether a mail that holds a list of addresses or URLs complains about them.

use super::cover::Cover;
use crate::report::{
    address,
    infer::vocabulary::{categories, refang},
};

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
    pub has_address_of_subject: bool,
}

/// A list of links is a complaint only if something is to be done about them.
#[rustfmt::skip]
const DEMANDS: &[&str] = &[
    "takedown", "take down", "take them down", "disable access", "suspend", "infring", "good faith",
    "hosted by you", "hosted on your", "you host", "your network", "please remove the", "entfernen",
];

pub fn is_complaint(proof: Proof, contents: &Contents, cover: &Cover) -> bool {
    if proof == Proof::Format {
        return true;
    }
    // A table without the subject's address shows something beside the complaint, such as its victims.
    let is_beside_the_point =
        cover.address_in_subject().is_some() && !contents.has_address_of_subject;
    if proof == Proof::InText && is_beside_the_point {
        return false;
    }
    if contents.has_address {
        return contents.has_stated_category || cover.has_topic() || cover.is_to_desk();
    }
    // The reader of prose finds these links too, and with them the address that the text names.
    if proof == Proof::InText && address::first_ip(&refang(cover.text())).is_some() {
        return false;
    }
    let text = cover.text().to_lowercase();
    let has_demand = DEMANDS.iter().any(|demand| text.contains(demand));
    let is_named = contents.has_stated_category || categories::has_word(&cover.subject);
    let is_about_abuse = is_named || cover.names_kind_of_abuse();
    let is_report_file = is_named && proof == Proof::AttachedFile;
    is_report_file || (is_about_abuse && (has_demand || contents.has_defanged_url))
}
