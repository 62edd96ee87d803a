//! Opening the queue of cases in the console, once all reports are indexed.

use std::{
    fs,
    thread::sleep,
    time::{Duration, Instant},
};

use crate::{
    figures::{Figures, RUNS, median_of, milliseconds_since, print_verdict},
    pty::{Console, Output},
    screen::{COLUMNS, ROWS, TITLE_ROW, is_indexing, row},
    setting::Setting,
};

const QUEUE_OR_BACK: &str = "W";
const QUIT: &str = "Q";
const MOST_MILLISECONDS: f64 = 100.0;
/// A new desk looks back as far as `close_after`. So no report is history, and every one is in a case.
const CONFIG: &str = "[cases]\nclose_after = \"36000d\"\n[desk]\ndatabase = \"queue.sqlite\"\n";

pub fn measure(setting: &Setting, figures: &mut Figures) {
    fs::write(setting.path("queue.toml"), CONFIG).unwrap();
    let command = setting.arfdesk(&["--config", "queue.toml"]);
    let mut console = Console::start(&command, COLUMNS, ROWS);
    console.shows("Mail from");
    console.until("the end of indexing", |output| !is_indexing(output));
    // This leaves time for the cache to be saved and for the sort orders to be prepared.
    sleep(Duration::from_secs(10));

    let first = time_opening(&mut console);
    let usual = median_of(RUNS, || time_opening(&mut console));
    figures.add("opening the queue, first time", first, "ms");
    figures.add("opening the queue", usual, "ms");
    print_verdict("opening the queue, in ms", usual, MOST_MILLISECONDS);
    console.press(QUIT).child.wait().unwrap();
}

/// Opens the queue, and goes back to the list.
fn time_opening(console: &mut Console) -> f64 {
    let started = Instant::now();
    console.press(QUEUE_OR_BACK).until("the cases", shows_cases);
    let time = milliseconds_since(started);
    console
        .press(QUEUE_OR_BACK)
        .until("the list", |output| !shows_cases(output));
    sleep(Duration::from_secs(1));
    time
}

/// Whether the title bar counts some cases that need an analyst, as in `7 need you`.
fn shows_cases(output: &Output) -> bool {
    let title = row(output, TITLE_ROW);
    title.contains(" need you") && !title.contains(" 0 need you")
}
