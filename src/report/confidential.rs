//! Mail that no customer may hear of, and why.

use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr};

/// The names are a public interface and a stored format. Where several grounds hold, the first one counts.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    EnumString,
    IntoStaticStr,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Ground {
    /// It concerns the sexual abuse of children.
    ChildSafety,
    /// It is legal process from the police, a court or a regulator.
    Authority,
    /// Its sender asks us not to tell the customer.
    Asked,
    /// An analyst or a rule has marked it.
    Analyst,
}

impl Ground {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The words that follow "confidential:".
    pub fn in_words(self) -> &'static str {
        match self {
            Self::ChildSafety => "child safety",
            Self::Authority => "from an authority",
            Self::Asked => "the sender asks so",
            Self::Analyst => "marked by the desk",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Confidential {
    pub ground: Ground,
    /// The words of the mail that show it, or the reason that the analyst gave.
    pub words: Option<String>,
}

impl Confidential {
    /// As in `child safety ("CSAM")`.
    pub fn in_words(&self) -> String {
        let ground = self.ground.in_words();
        match &self.words {
            Some(words) => format!("{ground} (\"{words}\")"),
            None => ground.to_owned(),
        }
    }
}
