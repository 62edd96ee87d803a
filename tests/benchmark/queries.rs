//! Filtering, sorting and grouping in a console that has read its mailbox.

use std::{
    thread::sleep,
    time::{Duration, Instant},
};

use crate::{
    figures::{FEW_RUNS, Figures, median_of, milliseconds_since},
    pty::{Console, Output},
    screen::{FIRST_LIST_ROW, HEADING_ROW, PROMPT_ROW, cursor_row, is_filtered, row},
};

const ESCAPE: &str = "\x1b";
const FILTERS: [&str; 6] = [
    "type:fraud",
    "ip:198.18.0.0/24",
    "domain:sender7.example",
    "subject:notice",
    "user1234",
    "notice",
];

pub fn measure(console: &mut Console, figures: &mut Figures) {
    for query in FILTERS {
        let time = median_of(FEW_RUNS, || time_filter(console, query));
        figures.add(&format!("filter {query}"), time, "ms");
    }
    figures.add_spread(
        "echo of a typed filter key",
        time_echoes(console, "user98765"),
    );
    for column in ["subject", "source-ip", "domain", "date"] {
        // Sorting by the same column again reverses the order, which changes the first row.
        let sort = format!(":sort {column}\r");
        console.press(&sort);
        let first_row = |output: &Output| row(output, FIRST_LIST_ROW);
        let time = median_of(FEW_RUNS, || time_until_changed(console, &sort, first_row));
        figures.add(&format!("sort by {column}"), time, "ms");
    }
    console.press(":sort date\r");
    for key in ["source-ip", "network", "recipient", "subject", "day"] {
        let time = median_of(FEW_RUNS, || time_grouping(console, key));
        figures.add(&format!("group by {key}"), time, "ms");
    }
}

fn return_to_whole_list(console: &mut Console) {
    console
        .press(ESCAPE)
        .shows(" reports · ")
        .shows("Mail from");
}

/// The time from `keys` until `watched` reads something else from the screen.
fn time_until_changed<T: PartialEq>(
    console: &mut Console,
    keys: &str,
    watched: impl Fn(&Output) -> T,
) -> f64 {
    // The work that the last key started must not count towards this one.
    sleep(Duration::from_millis(400));
    let before = watched(&console.output());
    let start = Instant::now();
    console
        .press(keys)
        .until(keys, |output| watched(output) != before);
    milliseconds_since(start)
}

fn time_filter(console: &mut Console, query: &str) -> f64 {
    let time = time_until_changed(console, &format!(":filter {query}\r"), is_filtered);
    return_to_whole_list(console);
    time
}

/// Types `query` into the filter, and gives the time until each key shows.
fn time_echoes(console: &mut Console, query: &str) -> Vec<f64> {
    console.press("/").shows("Tab ");
    let mut prompt = String::from("/ ");
    let mut times = Vec::new();
    for key in query.chars() {
        prompt.push(key);
        let start = Instant::now();
        console.press(&key.to_string());
        console.until("the echo", |output| {
            row(output, PROMPT_ROW).contains(&prompt)
        });
        times.push(milliseconds_since(start));
    }
    return_to_whole_list(console);
    times
}

fn time_grouping(console: &mut Console, key: &str) -> f64 {
    let heading = format!("by {key}");
    let is_grouped = |output: &Output| {
        row(output, HEADING_ROW).contains(&heading) && cursor_row(output).is_some()
    };
    let start = Instant::now();
    console
        .press(&format!(":group {key}\r"))
        .until(key, is_grouped);
    let time = milliseconds_since(start);
    return_to_whole_list(console);
    sleep(Duration::from_millis(200));
    time
}
