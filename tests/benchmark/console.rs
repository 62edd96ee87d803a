//! The console in a 160x48 pty: each time runs from writing a key to reading its result on the screen.

use std::{thread::sleep, time::Duration};

use crate::{
    Figures, RUNS, Setting, median, milliseconds,
    pty::{Console, Output},
};

pub fn peak_megabytes(console: &Console) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", console.pid())).unwrap();
    status
        .lines()
        .find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim()
                .strip_suffix(" kB")?
                .parse::<f64>()
                .ok()
        })
        .unwrap()
        * 1024.0
        / 1e6
}

fn row(output: &Output, index: u16) -> String {
    (0..160)
        .filter_map(|column| output.parser.screen().cell(index, column))
        .map(|cell| {
            if cell.has_contents() {
                cell.contents()
            } else {
                " "
            }
        })
        .collect()
}

/// The row that has the cursor.
fn cursor(output: &Output) -> Option<u16> {
    (2..47).find(|&row| {
        output
            .parser
            .screen()
            .cell(row, 0)
            .is_some_and(|cell| cell.contents() == "▸")
    })
}

fn is_reading(output: &Output) -> bool {
    row(output, 0).contains("reading")
}

/// Starts the console, and gives the time until it shows decoded rows and the panes.
fn start(setting: &Setting, over_ssh: bool) -> (Console, f64) {
    let (mut command, mut console) = (setting.arfdesk(&[]), None);
    command.envs(over_ssh.then_some(("SSH_CONNECTION", "127.0.0.1 1 127.0.0.1 22")));
    let time = milliseconds(|| {
        _ = console
            .insert(Console::start(&command, 160, 48))
            .shows("Mail from")
    });
    (console.unwrap(), time)
}

fn indexed(console: &mut Console) {
    console.until("the end of indexing", |output| !is_reading(output));
}

fn quit(mut console: Console) {
    console.press("Q").child.wait().unwrap();
}

/// Moves the cursor down and up while `goes_on`, ten times a second. Gives each move's time.
fn moves(console: &mut Console, most: usize, goes_on: impl Fn(&Output) -> bool) -> Vec<f64> {
    let mut times = Vec::new();
    while times.len() < most && goes_on(&console.output()) {
        let (before, key) = (
            cursor(&console.output()),
            if times.len() / 8 % 2 == 0 { "j" } else { "k" },
        );
        times.push(milliseconds(|| {
            _ = console.press(key).until("a move", |output| {
                cursor(output).is_some_and(|row| Some(row) != before)
            })
        }));
        sleep(Duration::from_millis(100));
    }
    times
}

fn add_spread(figures: &mut Figures, name: &str, times: Vec<f64>) {
    if let Some(worst) = times.iter().copied().max_by(f64::total_cmp) {
        figures.add(&format!("{name}, worst of {}", times.len()), worst, "ms");
        figures.add(
            &format!("{name}, over 16 ms"),
            times.iter().filter(|&&time| time > 16.0).count() as f64,
            "times",
        );
        figures.add(&format!("{name}, median"), median(times), "ms");
    }
}

pub fn measure(setting: &Setting, figures: &mut Figures) {
    setting.forget_cache();
    figures.add(
        "first screen, no cache",
        median((0..RUNS).map(|_| start(setting, false).1).collect()),
        "ms",
    );
    let (mut console, _) = start(setting, false);
    add_spread(
        figures,
        "cursor move while indexing",
        moves(&mut console, usize::MAX, is_reading),
    );
    // Time for the cache to be saved and for the sort orders to be prepared.
    sleep(Duration::from_secs(10));
    let before = console.output().bytes.len();
    sleep(Duration::from_secs(5));
    figures.add(
        "written while idle for 5 s",
        (console.output().bytes.len() - before) as f64,
        "bytes",
    );
    add_spread(figures, "cursor move", moves(&mut console, 48, |_| true));
    figures.add(
        "written for a move, panes included",
        (console.output().bytes.len() - before) as f64 / 48.0,
        "bytes",
    );
    queries(&mut console, figures);
    figures.add("peak memory", peak_megabytes(&console), "MB");
    archive(&mut console, figures);
    quit(console);

    figures.add(
        "first screen, cached",
        median((0..RUNS).map(|_| start(setting, false).1).collect()),
        "ms",
    );
    slow_link(setting, figures);
}

/// The time from `keys` until what `watched` takes from the screen is another.
fn answer<T: PartialEq>(console: &mut Console, keys: &str, watched: impl Fn(&Output) -> T) -> f64 {
    sleep(Duration::from_millis(400));
    let before = watched(&console.output());
    milliseconds(|| {
        _ = console
            .press(keys)
            .until(keys, |output| watched(output) != before)
    })
}

/// Whether the title bar says that fewer rows match than there are.
fn is_filtered(output: &Output) -> bool {
    row(output, 0)
        .split_whitespace()
        .collect::<Vec<_>>()
        .windows(4)
        .any(|words| words[1] == "of" && words[0] != words[2] && words[3] == "/")
}

fn queries(console: &mut Console, figures: &mut Figures) {
    let back = |console: &mut Console| {
        _ = console
            .press("\x1b")
            .shows(" reports · ")
            .shows("Mail from")
    };
    for query in [
        "type:fraud",
        "ip:198.18.0.0/24",
        "domain:sender7.example",
        "subject:notice",
        "user1234",
        "notice",
    ] {
        let time = |_| {
            let time = answer(console, &format!(":filter {query}\r"), is_filtered);
            back(console);
            time
        };
        figures.add(
            &format!("filter {query}"),
            median((0..3).map(time).collect()),
            "ms",
        );
    }
    console.press("/").shows("Tab ");
    let typed = "user98765";
    let echo = |end: usize| {
        milliseconds(|| {
            _ = console
                .press(&typed[end - 1..end])
                .until("the echo", |output| {
                    row(output, 47).contains(&format!("/ {}", &typed[..end]))
                })
        })
    };
    add_spread(
        figures,
        "echo of a typed filter key",
        (1..=typed.len()).map(echo).collect(),
    );
    back(console);
    for column in ["subject", "source-ip", "domain", "date"] {
        console.press(&format!(":sort {column}\r"));
        let reverse = |_| {
            answer(console, &format!(":sort {column}\r"), |output| {
                row(output, 2)
            })
        };
        figures.add(
            &format!("sort by {column}"),
            median((0..3).map(reverse).collect()),
            "ms",
        );
    }
    console.press(":sort date\r");
    for key in ["source-ip", "network", "recipient", "subject", "day"] {
        let time = |_| {
            let is_grouped = |output: &Output| {
                row(output, 1).contains(&format!("by {key}")) && cursor(output).is_some()
            };
            let time = milliseconds(|| {
                _ = console
                    .press(&format!(":group {key}\r"))
                    .until(key, is_grouped)
            });
            back(console);
            sleep(Duration::from_millis(200));
            time
        };
        figures.add(
            &format!("group by {key}"),
            median((0..3).map(time).collect()),
            "ms",
        );
    }
}

/// Archives the 10,000 reports below the first screen while the cursor moves, and takes that back.
fn archive(console: &mut Console, figures: &mut Figures) {
    console
        .press(&format!(
            "g{} {}{}Vg",
            "j".repeat(20),
            "\x06".repeat(9998 / 17),
            "j".repeat(9998 % 17)
        ))
        .shows("10,000 marked");
    let mut times = Vec::new();
    let total = milliseconds(|| {
        console.press("a").shows(" of 10,000 moved");
        times = moves(console, usize::MAX, |output| {
            row(output, 0).contains(" of 10,000")
        });
    });
    figures.add("archiving 10,000", total, "ms");
    add_spread(figures, "cursor move while archiving", times);
    console.press("u").shows("10,000 messages moved back");
}

/// Holds `j` at 30 a second for 5 s on a 56 kbit/s terminal. A backlog would show as a long wait for the screen.
fn slow_link(setting: &Setting, figures: &mut Figures) {
    let (mut console, _) = start(setting, true);
    indexed(&mut console);
    sleep(Duration::from_secs(2));
    console.output().bytes_per_second = Some(7000);
    let before = console.output().bytes.len();
    for _ in 0..150 {
        console.press("j");
        sleep(Duration::from_millis(33));
    }
    let wait = milliseconds(|| _ = console.press(" ").shows("1 marked"));
    figures.add(
        "j held at 56 kbit/s: written for a move",
        (console.output().bytes.len() - before) as f64 / 150.0,
        "bytes",
    );
    figures.add("j held at 56 kbit/s: wait after letting go", wait, "ms");
    console.output().bytes_per_second = None;
    quit(console);
}
