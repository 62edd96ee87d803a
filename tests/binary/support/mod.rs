//! A scratch home with a Maildir, and ways to run arfdesk in it.

pub mod cluster;
pub mod imap;
mod keys;
pub mod lookup;
pub mod pty;
pub mod smtp;
pub mod tokens;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_arfdesk");
pub const REPORT: &str = include_str!("../../samples/report.eml");
pub const SPAM: &str = include_str!("../../samples/spam.eml");

pub struct Home(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// Asserts the exit code, and that either stream has `words`.
    #[track_caller]
    pub fn is(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == code && (self.out.contains(words) || self.err.contains(words)),
            "wanted {code} and {words:?}, got {self:#?}"
        );
        self
    }

    pub fn json(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// One key of each JSON object, as text.
    pub fn column(&self, key: &str) -> Vec<String> {
        self.json()
            .iter()
            .map(|object| {
                object[key]
                    .as_str()
                    .map_or_else(|| object[key].to_string(), str::to_owned)
            })
            .collect()
    }
}

impl Home {
    pub fn new() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        ["cur", "new", "tmp"]
            .iter()
            .for_each(|dir| fs::create_dir_all(home.path("Maildir").join(dir)).unwrap());
        home.write("spam.eml", SPAM);
        home
    }

    /// A home that sends to `port`, with further lines for `[smtp]` and beyond.
    pub fn sending_to(port: u16, more: &str) -> Self {
        let home = Self::new();
        home.send_to(port, more);
        home
    }

    pub fn send_to(&self, port: u16, more: &str) {
        let security = if more.contains("security") {
            ""
        } else {
            "security = \"none\""
        };
        self.configure(&format!(
            "[identity]\nfrom = \"abuse@desk.example\"\n[smtp]\nhost = \"127.0.0.1\"\nport = {port}\n{security}\n{more}"
        ));
    }

    pub fn configure(&self, text: &str) {
        self.write("config/arfdesk/config.toml", text);
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Delivers as a mail server does, by way of `tmp/`.
    pub fn deliver(&self, name: &str, message: &str) {
        self.write(format!("Maildir/tmp/{name}"), message);
        fs::rename(
            self.path(format!("Maildir/tmp/{name}")),
            self.path(format!("Maildir/new/{name}")),
        )
        .unwrap();
    }

    /// The names in a folder of the Maildir, as `cur/…` and `new/…`.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let listed = |dir: &'static str| {
            let entries = fs::read_dir(self.path("Maildir").join(folder).join(dir))
                .into_iter()
                .flatten();
            entries
                .map(move |entry| format!("{dir}/{}", entry.unwrap().file_name().to_string_lossy()))
        };
        let mut names: Vec<_> = listed("new").chain(listed("cur")).collect();
        names.sort();
        names
    }

    /// The entries of a store in the data directory, such as `drafts` or `outbox`.
    pub fn json_files(&self, store: &str) -> Vec<PathBuf> {
        let files = fs::read_dir(self.path("data/arfdesk").join(store));
        let paths = files.into_iter().flatten().map(|file| file.unwrap().path());
        paths
            .filter(|path| path.extension().is_some_and(|ending| ending == "json"))
            .collect()
    }

    /// How many changes wait on disk until the personal desk file can take them.
    pub fn waiting_changes(&self) -> usize {
        fs::read_dir(self.path("data/arfdesk/desk-waiting/own")).map_or(0, Iterator::count)
    }

    /// Nothing of the real user's, and no proxy, reaches the binary.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""))
            .env_clear()
            .stdin(Stdio::null());
        command.envs(
            [
                ("HOME", ""),
                ("XDG_CONFIG_HOME", "config"),
                ("XDG_DATA_HOME", "data"),
                ("XDG_CACHE_HOME", "cache"),
                ("TMPDIR", ""),
            ]
            .map(|(name, dir)| (name, self.path(dir))),
        );
        command.envs([
            ("PATH", "/usr/bin:/bin"),
            ("TZ", "UTC"),
            ("USER", "alice"),
            ("TERM", "xterm-256color"),
        ]);
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        ran(&mut self.command(arguments))
    }

    pub fn console(&self, arguments: &str) -> pty::Console {
        pty::Console::start(&self.command(arguments), 160, 48)
    }
}

pub fn ran(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        code: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

/// A distinct report: a later `number` is newer.
pub fn report(number: usize, sender: usize) -> String {
    let date = format!(
        "Tue, 03 Mar 2026 {:02}:{:02}:{:02}",
        10 + number / 3600,
        number / 60 % 60,
        number % 60
    );
    let report = REPORT
        .replace("Tue, 03 Mar 2026 09:14:00", &date)
        .replace("<m1@", &format!("<m{number}@"))
        .replace("Last chance", &format!("Offer {number}."));
    report
        .replace("192.0.2.17", &format!("192.0.2.{sender}"))
        .replace("shop.example", &format!("shop{sender}.example"))
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}
