//! What an event alleges, in one vocabulary for all formats.

use serde::{Deserialize, Serialize};
use strum::{EnumIter, EnumString, IntoEnumIterator, IntoStaticStr};

/// The names are a public interface.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    EnumIter,
    EnumString,
    IntoStaticStr,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub enum Category {
    Spam,
    Phishing,
    Malware,
    Botnet,
    Scan,
    LoginAttack,
    WebAttack,
    Ddos,
    Vulnerable,
    Compromised,
    Copyright,
    Trademark,
    Fraud,
    IllegalContent,
    Blocklist,
    AuthFailure,
    Other,
}

/// ARF's feedback types. Those with no category accuse nobody.
const FEEDBACK_TYPES: &[(&str, Option<Category>)] = &[
    ("abuse", Some(Category::Spam)),
    ("fraud", Some(Category::Fraud)),
    ("virus", Some(Category::Malware)),
    ("auth-failure", Some(Category::AuthFailure)),
    ("not-spam", None),
    ("opt-out", None),
    ("opt-out-list", None),
];

/// The types of every version of XARF, and those of its classes that settle the category. The
/// versions differ in case and punctuation, so the names have neither.
#[rustfmt::skip]
const XARF_TYPES: &[(Category, &[&str])] = &[
    (Category::Spam, &["spam", "bulkmessaging", "spamvertised", "spamvertized", "messaging"]),
    (Category::Phishing, &["phishing"]),
    (Category::Malware, &["malware", "malwareattack", "virus", "rpz"]),
    (Category::Botnet, &["botnet", "bot", "botinfection", "infectedhost"]),
    (Category::Scan, &["portscan", "reconnaissance", "vulnerabilityscan", "vulnscanning"]),
    (Category::LoginAttack, &["loginattack"]),
    (Category::WebAttack, &["sqlinjection", "exploit", "scraping", "webcrawler"]),
    (Category::Ddos, &["dos", "ddos", "ddosamplification"]),
    (Category::Vulnerable, &["openservice", "cve", "misconfiguration", "vulnerability"]),
    (Category::Compromised, &[
        "compromisedserver", "compromisedaccount", "potentiallycompromisedaccount",
        "remotecompromise",
    ]),
    (Category::Copyright, &["copyright", "cyberlocker", "linksite", "p2p", "ugcplatform", "usenet"]),
    (Category::Trademark, &["trademark", "brandinfringement"]),
    (Category::Fraud, &["fraud"]),
    (Category::IllegalContent, &["childabuse", "csam", "csem", "harassment"]),
    (Category::Blocklist, &["blocklist", "dnsbl"]),
];

impl Category {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The error lists all categories.
    pub fn from_typed(typed: &str) -> Result<Self, String> {
        let choices: Vec<_> = Self::iter()
            .map(|category| (category.name(), category))
            .collect();
        crate::text::choose("category", &typed.to_lowercase(), &choices)
    }

    /// The category of a lower-case feedback type. One that is not known is [`Self::Other`].
    pub(super) fn of_feedback_type(feedback_type: &str) -> Option<Self> {
        let known = FEEDBACK_TYPES
            .iter()
            .find(|(name, _)| *name == feedback_type);
        known.map_or(Some(Self::Other), |(_, category)| *category)
    }

    /// The category that an XARF type or class stands for, however it is spelled.
    pub(super) fn of_xarf_type(xarf_type: &str) -> Option<Self> {
        let mut letters = xarf_type.to_ascii_lowercase();
        letters.retain(|c| c.is_ascii_alphanumeric());
        let (category, _) = XARF_TYPES
            .iter()
            .find(|(_, names)| names.contains(&letters.as_str()))?;
        Some(*category)
    }
}
