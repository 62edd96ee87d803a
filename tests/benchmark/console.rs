//! The console in a pty. Each time runs from writing a key to reading its result on the screen.

use std::{
    process::Command,
    thread::sleep,
    time::{Duration, Instant},
};

use crate::{
    figures::{Figures, RUNS, median_of, milliseconds_since},
    pty::{Console, Output},
    queries,
    screen::{COLUMNS, ROWS, TITLE_ROW, cursor_row, is_indexing, peak_megabytes, row},
    setting::Setting,
};

const DOWN: &str = "j";
const UP: &str = "k";
const PAGE_DOWN: &str = "\x06";
const TO_TOP: &str = "g";
const MARK: &str = " ";
const MARK_RANGE: &str = "V";
const ARCHIVE: &str = "a";
const UNDO: &str = "u";
const QUIT: &str = "Q";

pub fn measure(setting: &Setting, figures: &mut Figures) {
    let uncached = median_of(RUNS, || {
        // Even a console that is killed at its first screen has kept the folder's listing.
        setting.forget_cache();
        time_first_screen(setting)
    });
    figures.add("first screen, no cache", uncached, "ms");

    let mut console = start(&setting.arfdesk(&[]));
    let times = time_moves(&mut console, usize::MAX, is_indexing);
    figures.add_spread("cursor move while indexing", times);
    // This leaves time for the cache to be saved and for the sort orders to be prepared.
    sleep(Duration::from_secs(10));
    measure_idling_and_moving(&mut console, figures);
    queries::measure(&mut console, figures);
    figures.add("peak memory", peak_megabytes(&console), "MB");
    measure_archiving(&mut console, figures);
    quit(console);

    let cached = median_of(RUNS, || time_first_screen(setting));
    figures.add("first screen, cached", cached, "ms");
    measure_slow_link(setting, figures);
}

/// Starts the console, and waits until it shows decoded rows and the panes.
pub fn start(command: &Command) -> Console {
    let mut console = Console::start(command, COLUMNS, ROWS);
    console.shows("Mail from");
    console
}

pub fn quit(mut console: Console) {
    console.press(QUIT).child.wait().unwrap();
}

fn bytes_written(console: &Console) -> f64 {
    console.output().bytes.len() as f64
}

fn time_first_screen(setting: &Setting) -> f64 {
    let command = setting.arfdesk(&[]);
    let started = Instant::now();
    let _console = start(&command);
    milliseconds_since(started)
}

/// Moves the cursor down and up while `goes_on`, ten times a second, and gives each move's time.
pub fn time_moves(
    console: &mut Console,
    most: usize,
    goes_on: impl Fn(&Output) -> bool,
) -> Vec<f64> {
    const MOVES_EACH_WAY: usize = 8;
    let mut times = Vec::new();
    while times.len() < most && goes_on(&console.output()) {
        let is_going_down = (times.len() / MOVES_EACH_WAY).is_multiple_of(2);
        let before = cursor_row(&console.output());
        let has_moved = |output: &Output| cursor_row(output).is_some_and(|row| Some(row) != before);
        let started = Instant::now();
        console.press(if is_going_down { DOWN } else { UP });
        console.until("a move", has_moved);
        times.push(milliseconds_since(started));
        sleep(Duration::from_millis(100));
    }
    times
}

fn measure_idling_and_moving(console: &mut Console, figures: &mut Figures) {
    const MOVES: usize = 48;
    let before = bytes_written(console);
    sleep(Duration::from_secs(5));
    figures.add(
        "written while idle for 5 s",
        bytes_written(console) - before,
        "bytes",
    );

    figures.add_spread("cursor move", time_moves(console, MOVES, |_| true));
    let per_move = (bytes_written(console) - before) / MOVES as f64;
    figures.add("written for a move, panes included", per_move, "bytes");
}

/// Marks 10,000 reports below the first screen, and returns to the top.
fn mark_ten_thousand(console: &mut Console) {
    const ROWS_TO_SKIP: usize = 20;
    const ROWS_PER_PAGE: usize = 17;
    // Marking the first report moves the cursor on to the second.
    const ROWS_TO_LAST: usize = 10_000 - 2;
    console
        .press(TO_TOP)
        .press(&DOWN.repeat(ROWS_TO_SKIP))
        .press(MARK)
        .press(&PAGE_DOWN.repeat(ROWS_TO_LAST / ROWS_PER_PAGE))
        .press(&DOWN.repeat(ROWS_TO_LAST % ROWS_PER_PAGE))
        .press(MARK_RANGE)
        .press(TO_TOP)
        .shows("10,000 marked");
}

/// Archives many reports while the cursor moves, and takes that back.
fn measure_archiving(console: &mut Console, figures: &mut Figures) {
    mark_ten_thousand(console);
    let is_archiving = |output: &Output| row(output, TITLE_ROW).contains(" of 10,000");
    let started = Instant::now();
    console.press(ARCHIVE).shows(" of 10,000 moved");
    let times = time_moves(console, usize::MAX, is_archiving);
    figures.add("archiving 10,000", milliseconds_since(started), "ms");
    figures.add_spread("cursor move while archiving", times);
    console.press(UNDO).shows("10,000 messages moved back");
}

/// Holds `j` at 30 a second for 5 s on a 56 kbit/s terminal. A backlog would show as a long wait
/// for the screen.
fn measure_slow_link(setting: &Setting, figures: &mut Figures) {
    const KEY_REPEATS: usize = 150;
    let mut command = setting.arfdesk(&[]);
    command.env("SSH_CONNECTION", "127.0.0.1 1 127.0.0.1 22");
    let mut console = start(&command);
    console.until("the end of indexing", |output| !is_indexing(output));
    sleep(Duration::from_secs(2));

    console.output().bytes_per_second = Some(56_000 / 8);
    let before = bytes_written(&console);
    for _ in 0..KEY_REPEATS {
        console.press(DOWN);
        sleep(Duration::from_millis(33));
    }
    let let_go = Instant::now();
    console.press(MARK).shows("1 marked");
    let wait = milliseconds_since(let_go);
    let per_move = (bytes_written(&console) - before) / KEY_REPEATS as f64;
    figures.add("j held at 56 kbit/s: written for a move", per_move, "bytes");
    figures.add("j held at 56 kbit/s: wait after letting go", wait, "ms");
    console.output().bytes_per_second = None;
    quit(console);
}
