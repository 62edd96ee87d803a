//! A scratch home, and the Maildir to measure on.

use std::{env, ffi::OsStr, fs, path::PathBuf, process::Command};

use tempfile::TempDir;

use crate::binary;

pub struct Setting {
    home: TempDir,
    pub maildir: PathBuf,
}

impl Setting {
    pub fn new(maildir: PathBuf) -> Self {
        let home = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        Self { home, maildir }
    }

    /// A path in the scratch home.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// A command that sees nothing of the user's own home and environment.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.home.path())
            .env_clear()
            .env("HOME", self.home.path())
            .env("PATH", env::var_os("PATH").unwrap())
            .env("TERM", "xterm-256color")
            .env("LANG", "C.UTF-8");
        command
    }

    /// Runs arfdesk on the Maildir.
    pub fn arfdesk(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(binary::path());
        command.args(arguments).arg(&self.maildir);
        command
    }

    pub fn forget_cache(&self) {
        let cache = self.path(".cache/arfdesk");
        if cache.exists() {
            fs::remove_dir_all(cache).unwrap();
        }
    }

    pub fn is_installed(&self, program: &str) -> bool {
        let mut shell = self.command("sh");
        shell.args(["-c", "command -v \"$0\"", program]);
        shell.output().unwrap().status.success()
    }
}
