//! The mail and the config that a bench starts with.

use std::{fs, path::Path};

use crate::{
    config::{Config, Dirs, TextFile},
    mailbox::maildir,
    report::samples::{REPORT, edited, varied},
};

/// The messages of each folder.
#[derive(Default)]
pub struct Mail {
    pub inbox: Vec<String>,
    pub archive: Vec<String>,
    pub junk: Vec<String>,
    pub sent: Vec<String>,
    /// Those of the folder `2025`, which exists only if it has any.
    pub last_year: Vec<String>,
}

impl Mail {
    pub fn in_inbox(inbox: Vec<String>) -> Self {
        Self {
            inbox,
            ..Self::default()
        }
    }

    pub fn varied() -> Self {
        Self::in_inbox(varied())
    }

    /// Every third message of a folder is unread, starting with the first.
    pub fn write_to(&self, root: &Path) {
        let mut folders = vec![
            ("", &self.inbox),
            (".Archive", &self.archive),
            (".Junk", &self.junk),
            (".Sent", &self.sent),
        ];
        if !self.last_year.is_empty() {
            folders.push((".2025", &self.last_year));
        }
        for (folder, messages) in folders {
            let path = root.join(folder);
            maildir::create(&path).unwrap();
            for (number, message) in messages.iter().enumerate() {
                let name = if number.is_multiple_of(3) {
                    format!("new/{number}{folder}")
                } else {
                    format!("cur/{number}{folder}:2,S")
                };
                fs::write(path.join(name), message).unwrap();
            }
        }
    }
}

/// An abuse report from a day in February, about an original that is this day's and this source's own.
pub fn report_on(day: u8, source_ip: &str) -> String {
    let report = edited(
        REPORT,
        &[
            ("<r1@", &format!("<r{day}.{source_ip}@")),
            ("<m1@", &format!("<m{day}.{source_ip}@")),
        ],
    );
    report
        .replace("Tue, 03 Mar", &format!("{day} Feb"))
        .replace("192.0.2.17", source_ip)
}

pub fn config(text: &str, dirs: Dirs) -> Config {
    let source = TextFile {
        path: "config.toml".into(),
        text: text.into(),
    };
    Config::from_source(source, dirs).unwrap()
}
