//! Measures arfdesk beside ripgrep, neomutt and aerc, where they are installed. docs/performance.md has the method.
//!
//!     cargo bench                       100,000 reports, and hostile messages
//!     cargo bench -- 100000 1000000     both sizes, and how the second compares
//!     cargo bench -- /some/Maildir      a synthetic mailbox made elsewhere; messages are moved and moved back
#![allow(
    clippy::unwrap_used,
    clippy::print_stdout,
    reason = "a benchmark prints, and fails by panicking"
)]

mod console;
mod hostile;
mod mailbox;
mod noise;
mod peers;
#[path = "../binary/support/pty.rs"]
#[allow(dead_code, reason = "shared with the tests, which use all of it")]
mod pty;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

const RUNS: usize = 7;

/// A scratch home, and the Maildir to measure on.
pub struct Setting {
    home: tempfile::TempDir,
    pub maildir: PathBuf,
}

impl Setting {
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .current_dir(self.home.path())
            .env("HOME", self.home.path());
        command.envs([
            ("PATH", std::env::var("PATH").unwrap().as_str()),
            ("TERM", "xterm-256color"),
            ("LANG", "C.UTF-8"),
        ]);
        command
    }

    pub fn arfdesk(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_arfdesk"));
        command.args(arguments).arg(&self.maildir);
        command
    }

    pub fn forget_cache(&self) {
        let _ = fs::remove_dir_all(self.path(".cache/arfdesk"));
    }

    pub fn has(&self, program: &str) -> bool {
        self.command("sh")
            .args(["-c", "command -v \"$0\"", program])
            .output()
            .unwrap()
            .status
            .success()
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64() * 1000.0
}

fn timed(mut command: Command, exit: i32) -> f64 {
    milliseconds(|| {
        assert_eq!(
            command.stdout(Stdio::null()).status().unwrap().code(),
            Some(exit),
            "{command:?}"
        )
    })
}

/// The figures of one mailbox, by name.
#[derive(Default)]
pub struct Figures(Vec<(String, f64)>);

impl Figures {
    pub fn add(&mut self, name: &str, value: f64, unit: &str) {
        println!("{name:<58} {value:>9.1} {unit}");
        self.0.push((name.to_owned(), value));
    }

    fn get(&self, name: &str) -> Option<f64> {
        self.0
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, value)| *value)
    }

    fn ratio(&self, ours: &str, theirs: &str, most: f64) {
        if let Some(ratio) = self
            .get(ours)
            .zip(self.get(theirs))
            .map(|(ours, theirs)| ours / theirs)
        {
            verdict(&format!("{ours} / {theirs}"), ratio, most);
        }
    }
}

fn verdict(name: &str, ratio: f64, most: f64) {
    println!(
        "{name:<80} {ratio:>7.3}  target {most:.3}: {}",
        if ratio <= most { "met" } else { "MISSED" }
    );
}

/// The runs take turns, so that a slow spell of the machine falls on all of them.
fn subcommands(setting: &Setting, figures: &mut Figures) {
    let stats = || timed(setting.arfdesk(&["stats", "--by", "source-ip"]), 0);
    let ripgrep = || {
        let mut command = setting.command("rg");
        command
            .args(["--count", "no such text"])
            .arg(&setting.maildir);
        timed(command, 1)
    };
    let delivered = |run: usize| setting.maildir.join(format!("new/1.M{run}.benchmark"));
    let changed = |run: usize| {
        fs::write(delivered(run), include_str!("../samples/report.eml")).unwrap();
        timed(
            setting.arfdesk(&["list", "--query", "ip:198.18.0.0/24", "--limit", "50"]),
            0,
        )
    };
    let mut times: [Vec<f64>; 4] = Default::default();
    for run in 0..RUNS {
        times[0].extend(setting.has("rg").then(ripgrep));
        setting.forget_cache();
        [stats(), stats(), changed(run)]
            .into_iter()
            .zip(&mut times[1..])
            .for_each(|(time, times)| times.push(time));
    }
    (0..RUNS).for_each(|run| fs::remove_file(delivered(run)).unwrap());
    for (name, times) in [
        "ripgrep",
        "stats, no cache",
        "stats, cached",
        "list, cached, after a delivery",
    ]
    .into_iter()
    .zip(times)
    {
        if !times.is_empty() {
            figures.add(name, median(times), "ms");
        }
    }
}

fn measure(argument: &str, has_peers: bool) -> Figures {
    let home = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let maildir = argument.parse().map_or_else(
        |_| Path::new(argument).canonicalize().unwrap(),
        mailbox::made,
    );
    println!("\n{}", maildir.display());
    let (setting, mut figures) = (Setting { home, maildir }, Figures::default());
    // Brings the files into the page cache.
    timed(setting.arfdesk(&["stats", "--by", "type"]), 0);
    noise::report(|| subcommands(&setting, &mut figures));
    noise::report(|| console::measure(&setting, &mut figures));
    if has_peers {
        peers::measure(&setting, &mut figures);
        println!();
        figures.ratio(
            "first screen, no cache",
            "neomutt first screen, cached",
            1.0 / 15.0,
        );
        figures.ratio(
            "first screen, cached",
            "neomutt first screen, cached",
            1.0 / 15.0,
        );
        figures.ratio("stats, no cache", "ripgrep", 3.0);
        figures.ratio("stats, cached", "ripgrep", 0.4);
        figures.ratio("list, cached, after a delivery", "ripgrep", 0.4);
        figures.ratio("peak memory", "neomutt peak memory", 1.0 / 3.0);
    }
    figures
}

fn main() {
    let mut arguments: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    if arguments.is_empty() {
        arguments = vec!["100000".into(), "hostile".into()];
    }
    let has_hostile = arguments
        .extract_if(.., |argument| argument == "hostile")
        .count()
        > 0;
    let measured: Vec<_> = arguments
        .iter()
        .enumerate()
        .map(|(index, argument)| measure(argument, index == 0))
        .collect();
    if let [small, large] = measured.as_slice() {
        println!("\nThe second mailbox against the first; the target is for ten times the reports");
        large
            .get("ripgrep")
            .zip(small.get("ripgrep"))
            .inspect(|(large, small)| println!("{:<80} {:>7.3}", "ripgrep", large / small));
        for name in [
            "stats, no cache",
            "stats, cached",
            "list, cached, after a delivery",
            "first screen, no cache",
            "first screen, cached",
            "peak memory",
        ] {
            large
                .get(name)
                .zip(small.get(name))
                .inspect(|(large, small)| verdict(name, large / small, 12.0));
        }
    }
    if has_hostile {
        hostile::measure();
    }
}
