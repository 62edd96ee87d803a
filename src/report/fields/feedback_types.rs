//! The values of Feedback-Type.

#[derive(Debug)]
pub struct FeedbackType {
    pub name: &'static str,
    pub meaning: &'static str,
    /// Whether IANA lists it.
    pub registered: bool,
}

/// Those that an operator can compose come first.
pub const TYPES: &[FeedbackType] = &[
    FeedbackType {
        name: "abuse",
        meaning: "unsolicited mail",
        registered: true,
    },
    FeedbackType {
        name: "fraud",
        meaning: "fraud or phishing",
        registered: true,
    },
    FeedbackType {
        name: "opt-out",
        meaning: "stop all of this sender's lists",
        registered: false,
    },
    FeedbackType {
        name: "not-spam",
        meaning: "wrongly marked as spam",
        registered: true,
    },
    FeedbackType {
        name: "opt-out-list",
        meaning: "stop this one list",
        registered: false,
    },
    FeedbackType {
        name: "virus",
        meaning: "malware in the message",
        registered: true,
    },
    FeedbackType {
        name: "other",
        meaning: "feedback of no other type",
        registered: true,
    },
    FeedbackType {
        name: "auth-failure",
        meaning: "SPF, DKIM or DMARC failed",
        registered: true,
    },
    FeedbackType {
        name: "xarf",
        meaning: "details are in XARF",
        registered: false,
    },
];

pub const COMPOSABLE: &[FeedbackType] = TYPES.split_at(7).0;

pub fn feedback_type(name: &str) -> Option<&'static FeedbackType> {
    TYPES
        .iter()
        .find(|known| known.name.eq_ignore_ascii_case(name))
}

pub fn is_opt_out(feedback_type: &str) -> bool {
    feedback_type.starts_with("opt-out")
}
