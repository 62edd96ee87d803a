//! The subcommands, from start to exit, with and without the cache.

use std::{
    fs,
    process::{Command, Stdio},
    time::Instant,
};

use crate::{
    binary,
    figures::{Figures, RUNS, median, milliseconds_since, print_verdict},
    mailbox,
    setting::Setting,
};

const FOLDERS: usize = 120;
const MOST_COST_OF_FOLDERS: f64 = 1.3;
const STATS: [&str; 3] = ["stats", "--by", "source-ip"];
const STATS_OF_ALL_FOLDERS: [&str; 4] = ["stats", "--by", "source-ip", "--all-folders"];
const LIST: [&str; 5] = ["list", "--query", "ip:198.18.0.0/24", "--limit", "50"];

fn time_until_exit(mut command: Command, expected_code: i32) -> f64 {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).status().unwrap();
    assert_eq!(status.code(), Some(expected_code), "{command:?}");
    milliseconds_since(start)
}

pub fn time_arfdesk(setting: &Setting, arguments: &[&str]) -> f64 {
    time_until_exit(setting.arfdesk(arguments), 0)
}

/// ripgrep reads every file, finds nothing, and says so with exit code 1.
fn time_ripgrep(setting: &Setting) -> f64 {
    let mut command = setting.command("rg");
    command
        .args(["--count", "no such text"])
        .arg(&setting.maildir);
    time_until_exit(command, 1)
}

pub fn fill_page_cache(setting: &Setting) {
    time_arfdesk(setting, &["stats", "--by", "type"]);
}

/// Shows what the mailbox is read as, since a binary that skips most of it would look fast.
pub fn print_categories(setting: &Setting) {
    let mut stats = setting.arfdesk(&["stats", "--by", "category"]);
    if !stats.status().unwrap().success() {
        fill_page_cache(setting);
    }
}

/// The runs take turns, so that a slow spell of the machine falls on all of them.
pub fn measure(setting: &Setting, figures: &mut Figures) {
    let has_ripgrep = setting.is_installed("rg");
    let delivery = |run: usize| setting.maildir.join(format!("new/1.M{run}.benchmark"));
    let mut ripgrep = Vec::new();
    let mut uncached = Vec::new();
    let mut cached = Vec::new();
    let mut after_delivery = Vec::new();
    for run in 0..RUNS {
        if has_ripgrep {
            ripgrep.push(time_ripgrep(setting));
        }
        setting.forget_cache();
        uncached.push(time_arfdesk(setting, &STATS));
        cached.push(time_arfdesk(setting, &STATS));
        fs::write(delivery(run), mailbox::REPORT).unwrap();
        after_delivery.push(time_arfdesk(setting, &LIST));
    }
    for run in 0..RUNS {
        fs::remove_file(delivery(run)).unwrap();
    }
    if has_ripgrep {
        figures.add("ripgrep", median(ripgrep), "ms");
    }
    figures.add("stats, no cache", median(uncached), "ms");
    figures.add("stats, cached", median(cached), "ms");
    figures.add(
        "list, cached, after a delivery",
        median(after_delivery),
        "ms",
    );
}

/// Counts the same reports when they are spread over many folders, by turns with the one folder.
pub fn measure_all_folders(in_one_folder: &Setting, figures: &mut Figures) {
    let name = format!("stats --all-folders, {FOLDERS} folders");
    if !binary::accepts(&STATS_OF_ALL_FOLDERS) {
        println!("{name}: skipped, since this binary has no --all-folders");
        return;
    }
    let setting = Setting::new(in_one_folder.path("spread"));
    mailbox::spread(&in_one_folder.maildir, &setting.maildir, FOLDERS);
    let mut spread = StatsTimes::default();
    let mut together = StatsTimes::default();
    for _ in 0..RUNS {
        together.add_run(in_one_folder);
        spread.add_run(&setting);
    }
    for (state, spread, together) in [
        ("no cache", spread.uncached, together.uncached),
        ("cached", spread.cached, together.cached),
    ] {
        let time = median(spread);
        figures.add(&format!("{name}, {state}"), time, "ms");
        let ratio = time / median(together);
        print_verdict(
            &format!("{name}, {state} / one folder"),
            ratio,
            MOST_COST_OF_FOLDERS,
        );
    }
}

#[derive(Default)]
struct StatsTimes {
    uncached: Vec<f64>,
    cached: Vec<f64>,
}

impl StatsTimes {
    fn add_run(&mut self, setting: &Setting) {
        setting.forget_cache();
        self.uncached
            .push(time_arfdesk(setting, &STATS_OF_ALL_FOLDERS));
        self.cached
            .push(time_arfdesk(setting, &STATS_OF_ALL_FOLDERS));
    }
}
