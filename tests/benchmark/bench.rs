//! Measures arfdesk beside ripgrep, neomutt and aerc, where they are installed.
//! docs/performance.md has the method.
//!
//!     cargo bench                       all of the following but the fetch
//!     cargo bench -- 100000 1000000     both sizes, and how the second compares
//!     cargo bench -- mixed=20000        the mixed mailbox alone; `mixed` is 100,000 messages
//!     cargo bench -- complaints=2000    complaints of real sizes alone; `complaints` is 10,000 messages
//!     cargo bench -- read=/some/Maildir only the subcommands, on any mail; it delivers seven messages and removes them
//!     cargo bench -- hostile            the hostile messages alone
//!     cargo bench -- rules              how rules grow with the number of cases
//!     cargo bench -- fetch              a first fetch from Dovecot beside mbsync; needs root on Debian
//!     cargo bench -- desk=20000         the shared desk alone; `desk` is 1,000,000 rows of history
//!     cargo bench -- /some/Maildir      a synthetic mailbox; messages are moved and moved back
//!     ARFDESK_BINARY=/path cargo bench  another release in place of this one
#![allow(
    clippy::expect_used,
    clippy::unwrap_used,
    clippy::print_stdout,
    reason = "a benchmark prints, and fails by panicking"
)]

mod binary;
mod complaints;
mod console;
mod desk;
mod figures;
mod hostile;
mod hostile_files;
mod mailbox;
mod mixed;
mod noise;
#[allow(dead_code, reason = "shared with the tests, which use all of it")]
mod packing;
mod peers;
#[path = "../binary/support/pty.rs"]
#[allow(dead_code, reason = "shared with the tests, which use all of it")]
mod pty;
mod queries;
mod queue;
mod rules;
mod screen;
mod setting;
mod subcommands;
mod tags;

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use crate::{
    figures::{Figures, print_verdict},
    mailbox::Form,
    setting::Setting,
};

/// One of our figures may be at most this many times a peer's.
struct Target {
    ours: &'static str,
    theirs: &'static str,
    most: f64,
}

const TARGETS: [Target; 6] = [
    Target {
        ours: "first screen, no cache",
        theirs: "neomutt first screen, cached",
        most: 1.0 / 30.0,
    },
    Target {
        ours: "first screen, cached",
        theirs: "neomutt first screen, cached",
        most: 1.0 / 30.0,
    },
    Target {
        ours: "stats, no cache",
        theirs: "ripgrep",
        most: 2.0,
    },
    Target {
        ours: "stats, cached",
        theirs: "ripgrep",
        most: 0.15,
    },
    Target {
        ours: "list, cached, after a delivery",
        theirs: "ripgrep",
        most: 0.15,
    },
    Target {
        ours: "peak memory",
        theirs: "neomutt peak memory",
        most: 0.25,
    },
];

// Reading these mailboxes with no cache may take so many times as long as ripgrep.
const MOST_FOR_MIXED_MAIL: f64 = 5.0;
const MOST_FOR_COMPLAINTS: f64 = 20.0;
const MOST_FOR_OTHER_MAIL: f64 = 10.0;

/// How much a figure may grow for ten times the reports.
const MOST_GROWTH: f64 = 12.0;

fn main() {
    // Cargo adds flags of its own, such as `--bench`.
    let mut arguments: Vec<_> = std::env::args().skip(1).collect();
    arguments.retain(|argument| !argument.starts_with("--"));
    if arguments.is_empty() {
        arguments = ["100000", "mixed", "complaints", "hostile", "rules", "desk"]
            .map(String::from)
            .to_vec();
    }
    let wants_hostile = arguments.iter().any(|argument| argument == "hostile");
    let wants_rules = arguments.iter().any(|argument| argument == "rules");
    let wants_fetch = arguments.iter().any(|argument| argument == "fetch");
    arguments.retain(|argument| !["hostile", "rules", "fetch"].contains(&argument.as_str()));
    let mixed_count = take_size(&mut arguments, "mixed", 100_000);
    let complaint_count = take_size(&mut arguments, "complaints", 10_000);
    let read_only = arguments.extract_if(.., |argument| argument.starts_with("read="));
    let other_maildirs: Vec<_> = read_only
        .map(|argument| argument.replacen("read=", "", 1))
        .collect();
    let history_rows = take_size(&mut arguments, "desk", 1_000_000);

    println!("Measuring {}", binary::path().display());
    let mut measured = Vec::new();
    for argument in &arguments {
        let setting = setting_for(argument);
        let mut figures = measure(&setting);
        if measured.is_empty() {
            peers::measure(&setting, &mut figures);
            print_verdicts(&TARGETS, &figures);
        }
        measured.push(figures);
    }
    if let [small, large] = measured.as_slice() {
        compare_sizes(small, large);
    }
    if let Some(count) = mixed_count {
        measure_reading(mailbox::of(Form::Mixed, count), MOST_FOR_MIXED_MAIL);
    }
    if let Some(count) = complaint_count {
        measure_reading(mailbox::of(Form::Complaints, count), MOST_FOR_COMPLAINTS);
    }
    for maildir in other_maildirs {
        measure_reading(
            Path::new(&maildir).canonicalize().unwrap(),
            MOST_FOR_OTHER_MAIL,
        );
    }
    if wants_hostile {
        hostile::measure();
    }
    if wants_rules {
        rules::measure();
    }
    if wants_fetch {
        let mut neighbours =
            Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/neighbours/run"));
        assert!(
            neighbours
                .arg(binary::path())
                .arg("measure_fetch")
                .status()
                .unwrap()
                .success()
        );
    }
    if let Some(rows) = history_rows {
        desk::measure(rows);
    }
}

/// Removes `MODE` or `MODE=SIZE` from the arguments, and gives the size that it asks for.
fn take_size(arguments: &mut Vec<String>, mode: &str, usual: usize) -> Option<usize> {
    let is_mode = |argument: &String| argument.split('=').next() == Some(mode);
    let argument = arguments.remove(arguments.iter().position(is_mode)?);
    match argument.split_once('=') {
        Some((_, size)) => Some(size.parse().expect("a size is a number")),
        None => Some(usual),
    }
}

/// Times only the subcommands. `most` is the target for reading with no cache.
fn measure_reading(maildir: PathBuf, most: f64) {
    println!("\n{}", maildir.display());
    mailbox::print_sizes(&maildir);
    let setting = Setting::new(maildir);
    let mut figures = Figures::default();
    subcommands::print_categories(&setting);
    noise::report(|| subcommands::measure(&setting, &mut figures));
    let targets = [("stats, no cache", most), ("stats, cached", 0.15)];
    let targets = targets.map(|(ours, most)| Target {
        ours,
        theirs: "ripgrep",
        most,
    });
    print_verdicts(&targets, &figures);
}

/// An argument is a number of reports to write, or the path of a Maildir.
fn setting_for(argument: &str) -> Setting {
    let maildir = match argument.parse() {
        Ok(count) => mailbox::of(Form::Reports, count),
        Err(_) => Path::new(argument).canonicalize().unwrap(),
    };
    println!("\n{}", maildir.display());
    Setting::new(maildir)
}

fn measure(setting: &Setting) -> Figures {
    let mut figures = Figures::default();
    subcommands::fill_page_cache(setting);
    noise::report(|| subcommands::measure(setting, &mut figures));
    noise::report(|| console::measure(setting, &mut figures));
    noise::report(|| tags::measure(setting, &mut figures));
    // Another release may have no queue.
    if std::env::var_os("ARFDESK_BINARY").is_none() {
        noise::report(|| queue::measure(setting, &mut figures));
    }
    noise::report(|| subcommands::measure_all_folders(setting, &mut figures));
    figures
}

fn print_verdicts(targets: &[Target], figures: &Figures) {
    println!();
    for &Target { ours, theirs, most } in targets {
        if let Some(our_figure) = figures.get(ours)
            && let Some(their_figure) = figures.get(theirs)
        {
            print_verdict(
                &format!("{ours} / {theirs}"),
                our_figure / their_figure,
                most,
            );
        }
    }
}

fn compare_sizes(small: &Figures, large: &Figures) {
    println!("\nThe second mailbox against the first; the target is for ten times the reports");
    let growth = |name: &str| Some(large.get(name)? / small.get(name)?);
    if let Some(growth) = growth("ripgrep") {
        println!("{:<80} {growth:>7.3}", "ripgrep");
    }
    for target in TARGETS {
        if let Some(growth) = growth(target.ours) {
            print_verdict(target.ours, growth, MOST_GROWTH);
        }
    }
}
