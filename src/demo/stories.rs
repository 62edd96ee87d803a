//! What the demo's desk did before its user came. Between them, these leave cases in every state.

use super::mail::Reaction;
use crate::report::Category;

const DAY: i64 = 24;

/// One case that a customer was told of. Times are in hours before the demo starts.
pub struct Story {
    pub customer: &'static str,
    pub category: Category,
    pub analyst: &'static str,
    pub notified: i64,
    pub reply: Option<Reply>,
    pub measure: Option<Measure>,
    pub resolved: Option<i64>,
}

pub struct Measure {
    pub name: &'static str,
    pub hours_ago: i64,
    pub reason: &'static str,
}

pub struct Reply {
    pub hours_ago: i64,
    pub reaction: Reaction,
}

/// Events before this many hours ago would be history.
pub const CASES_BEGAN: i64 = 60 * DAY;
/// The reports of the closed case are from the week before this many hours ago.
pub const EARLIER_SPAM_ENDED: i64 = 45 * DAY;

pub const STORIES: [Story; 5] = [
    // This one has closed, so this week's spam is an open case that names it.
    Story {
        customer: "Bargain Barn",
        category: Category::Spam,
        analyst: "day-shift",
        notified: 44 * DAY,
        reply: Some(Reply {
            hours_ago: 43 * DAY,
            reaction: Reaction::Answer(
                "We had bought a list, and have deleted it. It will not happen again.",
            ),
        }),
        measure: None,
        resolved: Some(42 * DAY),
    },
    // Overdue, so its policy proposes a suspension.
    Story {
        customer: "Lumen VPS",
        category: Category::Malware,
        analyst: "night-shift",
        notified: 3 * DAY,
        reply: Some(Reply {
            hours_ago: 3 * DAY - 1,
            reaction: Reaction::Ticket,
        }),
        measure: None,
        resolved: None,
    },
    // Answered.
    Story {
        customer: "Trailhead Club",
        category: Category::Spam,
        analyst: "day-shift",
        notified: 30,
        reply: Some(Reply {
            hours_ago: 1,
            reaction: Reaction::Answer(
                "Sorry about that. We have paused the list. May we write to our members once more, to ask them to confirm?",
            ),
        }),
        measure: None,
        resolved: None,
    },
    // Waiting, with a measure in force.
    Story {
        customer: "Lumen VPS",
        category: Category::LoginAttack,
        analyst: "night-shift",
        notified: 20,
        reply: None,
        measure: Some(Measure {
            name: "block-ssh",
            hours_ago: 6,
            reason: "The attacks went on after our notice.",
        }),
        resolved: None,
    },
    // Resolved.
    Story {
        customer: "Lumen VPS",
        category: Category::Copyright,
        analyst: "day-shift",
        notified: 3,
        reply: Some(Reply {
            hours_ago: 2,
            reaction: Reaction::Answer("The file has been removed, and we have warned the user."),
        }),
        measure: None,
        resolved: Some(1),
    },
];
