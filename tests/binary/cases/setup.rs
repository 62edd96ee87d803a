//! A desk with two customers, and complaints that are dated by the clock.

use std::sync::atomic::{AtomicUsize, Ordering};

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::support::{Home, REPORT};

pub const SHOP: &str = "192.0.2.17";
pub const CLUB: &str = "198.51.100.5";
pub const STRANGER: &str = "203.0.113.9";

pub const CUSTOMERS: &str = "name,networks,contact\n\
    Shop,192.0.2.16/28,it@shop.example\n\
    Club,198.51.100.0/24,it@club.example\n";

/// `more` goes after the `[desk]` section.
pub fn desk_with_customers(more: &str) -> Home {
    let home = Home::new();
    home.write("customers.csv", CUSTOMERS);
    home.configure(&format!(
        "[desk]\ncustomers = \"~/customers.csv\"\nanalyst = \"alice\"\n{more}"
    ));
    home
}

/// An ARF report that differs from every other.
pub struct Complaint {
    source: String,
    feedback_type: &'static str,
    happened: Timestamp,
    reported: Timestamp,
}

impl Complaint {
    /// It happened and was reported an hour ago.
    pub fn about(source: &str) -> Self {
        // The queue puts the oldest case first, so a test's complaints must not fall on either side of a second.
        thread_local! {
            static AN_HOUR_AGO: Timestamp = hours_ago(1);
        }
        let an_hour_ago = AN_HOUR_AGO.with(Timestamp::clone);
        Self {
            source: source.into(),
            feedback_type: "abuse",
            happened: an_hour_ago,
            reported: an_hour_ago,
        }
    }

    pub fn of_type(self, feedback_type: &'static str) -> Self {
        Self {
            feedback_type,
            ..self
        }
    }

    /// A negative number is in the future.
    pub fn hours_ago(self, hours: i64) -> Self {
        Self {
            happened: hours_ago(hours),
            reported: hours_ago(hours),
            ..self
        }
    }

    pub fn reported_now(self) -> Self {
        Self {
            reported: Timestamp::now(),
            ..self
        }
    }

    /// Gives the file's name in `Maildir/new`.
    pub fn deliver_to(&self, home: &Home) -> String {
        static DELIVERED: AtomicUsize = AtomicUsize::new(0);
        let number = DELIVERED.fetch_add(1, Ordering::Relaxed);
        let date = |at: Timestamp| at.strftime("%a, %d %b %Y %H:%M:%S").to_string();
        let mail = REPORT
            .replace("Tue, 03 Mar 2026 09:14:00", &date(self.reported))
            .replace("Tue, 03 Mar 2026 08:51:00", &date(self.happened))
            .replace("Tue, 03 Mar 2026 08:50:00", &date(self.happened))
            .replace("<m1@", &format!("<m{number}@"))
            .replace("<r1@", &format!("<r{number}@"))
            .replace("Type: abuse", &format!("Type: {}", self.feedback_type))
            .replace("192.0.2.17", &self.source);
        let name = format!("complaint-{number}");
        home.deliver(&name, &mail);
        name
    }

    pub fn deliver_several_to(&self, count: usize, home: &Home) {
        for _ in 0..count {
            self.deliver_to(home);
        }
    }
}

fn hours_ago(hours: i64) -> Timestamp {
    Timestamp::now() - SignedDuration::from_hours(hours)
}

/// Each case of the queue as "offender category state reports".
pub fn queue(home: &Home) -> Vec<String> {
    let line = |case: &Value| {
        let text = |key: &str| case[key].as_str().unwrap().to_owned();
        format!(
            "{} {} {} {}",
            text("offender"),
            text("category"),
            text("state"),
            case["reports"]
        )
    };
    home.run("cases --format json")
        .is(0, "")
        .json()
        .iter()
        .map(line)
        .collect()
}

/// The id of the most urgent case that matches a query without blanks.
pub fn id_of(home: &Home, query: &str) -> String {
    home.run(&format!("cases --query {query} --format json"))
        .column("id")
        .remove(0)
}

pub fn shown(home: &Home, id: &str) -> Value {
    home.run(&format!("case {id} show --format json"))
        .is(0, "")
        .json()
        .remove(0)
}
