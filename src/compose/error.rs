//! Why a draft cannot become a message.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{field}: {problem}")]
    Value {
        field: &'static str,
        problem: String,
    },
    #[error("the original {0}; send its headers only (--headers-only, or Enclose in the form)")]
    Unsendable(String),
    #[error(
        "the original does not start with a mail header; save the message with its full source. To report a URL, an address or a log, use --category with --url, --source-ip or --log"
    )]
    NoHeader,
    #[error(
        "there is no recipient address to redact; give it as Original-Rcpt-To, or turn redaction off"
    )]
    NothingToRedact,
    #[error("the template {name} has the unknown placeholder {{{placeholder}}}")]
    Template { name: String, placeholder: String },
}

impl Error {
    /// What was typed for `field` cannot be sent.
    pub(super) fn in_field(field: &'static str, problem: String) -> Self {
        Self::Value { field, problem }
    }
}
