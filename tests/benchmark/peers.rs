//! Two mail clients on the same mailbox: the time to their first list of messages, and their memory.

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use crate::{Figures, Setting, console::peak_megabytes, median, milliseconds, pty::Console};

fn first_screen(command: &Command, quit: &str) -> (f64, f64) {
    let mut console = None;
    let time = milliseconds(|| {
        _ = console
            .insert(Console::start(command, 160, 48))
            .shows("FW: ")
    });
    let mut console = console.unwrap();
    let memory = peak_megabytes(&console);
    console.press(quit).child.wait().unwrap();
    (time, memory)
}

pub fn measure(setting: &Setting, figures: &mut Figures) {
    if setting.has("neomutt") {
        let settings = format!(
            "set header_cache={}\nset mbox_type=Maildir\nset sort=reverse-date\nset folder=~\n",
            setting.path("hcache").display()
        );
        fs::write(setting.path("muttrc"), settings).unwrap();
        let mut neomutt = setting.command("neomutt");
        neomutt
            .args(["-n", "-F", "muttrc", "-R", "-f"])
            .arg(&setting.maildir);
        figures.add(
            "neomutt first screen, no cache",
            first_screen(&neomutt, "x").0,
            "ms",
        );
        let (times, memory) = (0..3).map(|_| first_screen(&neomutt, "x")).unzip();
        figures.add("neomutt first screen, cached", median(times), "ms");
        figures.add("neomutt peak memory", median(memory), "MB");
    }
    if setting.has("aerc") {
        // aerc moves all of new/ to cur/, so it gets a Maildir of its own that shares cur/ only.
        ["mail/INBOX/new", "mail/INBOX/tmp", ".config/aerc"]
            .iter()
            .for_each(|dir| fs::create_dir_all(setting.path(dir)).unwrap());
        std::os::unix::fs::symlink(setting.maildir.join("cur"), setting.path("mail/INBOX/cur"))
            .unwrap();
        let accounts = setting.path(".config/aerc/accounts.conf");
        fs::write(
            &accounts,
            format!(
                "[desk]\nsource = maildir://{}\nfrom = a@desk.example\n",
                setting.path("mail").display()
            ),
        )
        .unwrap();
        fs::set_permissions(accounts, fs::Permissions::from_mode(0o600)).unwrap();
        let (times, memory) = (0..3)
            .map(|_| first_screen(&setting.command("aerc"), ":quit\r"))
            .unzip();
        figures.add("aerc first screen", median(times), "ms");
        figures.add("aerc memory at its first screen", median(memory), "MB");
    }
}
