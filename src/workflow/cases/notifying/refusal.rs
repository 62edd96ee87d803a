//! Why no notice is written.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The customer knows all that we could tell them, or is about to.
    #[error("{0}")]
    NothingToSay(String),
    #[error("{0}")]
    Trouble(String),
}

impl Refusal {
    pub fn trouble(error: impl std::fmt::Display) -> Self {
        Self::Trouble(error.to_string())
    }
}
