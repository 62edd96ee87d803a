//! Complaints with a chosen source and time.

use std::sync::atomic::{AtomicUsize, Ordering};

use jiff::Timestamp;

use crate::support::{Home, REPORT, Ran};

/// A report that differs from every other. Its original was sent, and arrived, at `time`.
pub fn complaint(source: &str, time: Timestamp) -> String {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    let number = MADE.fetch_add(1, Ordering::Relaxed);
    let date = mail_date(time);
    REPORT
        .replace("Tue, 03 Mar 2026 09:14:00", &date)
        .replace("Tue, 03 Mar 2026 08:51:00", &date)
        .replace("Tue, 03 Mar 2026 08:50:00", &date)
        .replace("<m1@", &format!("<m{number}@"))
        .replace("192.0.2.17", source)
}

pub fn mail_date(time: Timestamp) -> String {
    time.strftime("%a, %d %b %Y %H:%M:%S").to_string()
}

/// `time` is in UTC, as in "2026-03-01 12:00".
pub fn at(time: &str) -> Timestamp {
    format!("{time}Z").parse().unwrap()
}

pub fn deliver(home: &Home, mail: &str) {
    home.deliver(&format!("mail-{}", home.names("").len()), mail);
}

/// Each JSON object as the values of these keys, with spaces between them.
pub fn rows(ran: &Ran, keys: &[&str]) -> Vec<String> {
    assert_eq!(ran.code, 0, "{ran:#?}");
    let columns: Vec<_> = keys.iter().map(|key| ran.column(key)).collect();
    let row = |index: usize| {
        let cells: Vec<_> = columns.iter().map(|column| &*column[index]).collect();
        cells.join(" ")
    };
    (0..columns[0].len()).map(row).collect()
}
