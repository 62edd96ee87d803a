//! Two mail clients on the same mailbox: the time to their first list, and their memory.

use std::{
    fs,
    os::unix::fs::{PermissionsExt, symlink},
    process::Command,
    time::Instant,
};

use crate::{
    figures::{FEW_RUNS, Figures, median, milliseconds_since},
    pty::Console,
    screen::{COLUMNS, ROWS, peak_megabytes},
    setting::Setting,
};

struct FirstScreen {
    milliseconds: f64,
    megabytes: f64,
}

/// The medians of `runs` starts.
fn first_screen(command: &Command, quit_keys: &str, runs: usize) -> FirstScreen {
    let mut times = Vec::new();
    let mut sizes = Vec::new();
    for _ in 0..runs {
        let start = Instant::now();
        let mut console = Console::start(command, COLUMNS, ROWS);
        console.shows("FW: ");
        times.push(milliseconds_since(start));
        sizes.push(peak_megabytes(&console));
        console.press(quit_keys).child.wait().unwrap();
    }
    FirstScreen {
        milliseconds: median(times),
        megabytes: median(sizes),
    }
}

pub fn measure(setting: &Setting, figures: &mut Figures) {
    if setting.is_installed("neomutt") {
        measure_neomutt(setting, figures);
    }
    if setting.is_installed("aerc") {
        measure_aerc(setting, figures);
    }
}

fn measure_neomutt(setting: &Setting, figures: &mut Figures) {
    let settings = format!(
        "set header_cache={}\nset mbox_type=Maildir\nset sort=reverse-date\nset folder=~\n",
        setting.path("hcache").display()
    );
    fs::write(setting.path("muttrc"), settings).unwrap();
    let mut neomutt = setting.command("neomutt");
    neomutt
        .args(["-n", "-F", "muttrc", "-R", "-f"])
        .arg(&setting.maildir);

    let uncached = first_screen(&neomutt, "x", 1);
    figures.add(
        "neomutt first screen, no cache",
        uncached.milliseconds,
        "ms",
    );
    let cached = first_screen(&neomutt, "x", FEW_RUNS);
    figures.add("neomutt first screen, cached", cached.milliseconds, "ms");
    figures.add("neomutt peak memory", cached.megabytes, "MB");
}

fn measure_aerc(setting: &Setting, figures: &mut Figures) {
    // aerc moves all of new/ to cur/, so it gets a Maildir of its own that shares cur/ only.
    for directory in ["mail/INBOX/new", "mail/INBOX/tmp", ".config/aerc"] {
        fs::create_dir_all(setting.path(directory)).unwrap();
    }
    symlink(setting.maildir.join("cur"), setting.path("mail/INBOX/cur")).unwrap();
    let accounts = setting.path(".config/aerc/accounts.conf");
    let account = format!(
        "[desk]\nsource = maildir://{}\nfrom = a@desk.example\n",
        setting.path("mail").display()
    );
    fs::write(&accounts, account).unwrap();
    fs::set_permissions(accounts, fs::Permissions::from_mode(0o600)).unwrap();

    let first = first_screen(&setting.command("aerc"), ":quit\r", FEW_RUNS);
    figures.add("aerc first screen", first.milliseconds, "ms");
    figures.add("aerc memory at its first screen", first.megabytes, "MB");
}
