//! One analyst of a shared desk, with a home and a cache of their own.

use std::{fs, path::Path, process::Command};

use crate::{binary, setting::Setting};

pub struct Analyst {
    pub name: String,
    setting: Setting,
}

impl Analyst {
    pub fn new(name: &str, maildir: &Path, database: &str) -> Self {
        let setting = Setting::new(maildir.to_owned());
        let maildir = maildir.display();
        // A new desk looks back as far as `close_after`, so every report is in a case.
        let config = format!(
            "maildir = '{maildir}'\n\
             [cases]\nclose_after = '36000d'\n\
             [desk]\ndatabase = '{database}'\nanalyst = '{name}'\n"
        );
        let folder = setting.path(".config/arfdesk");
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("config.toml"), config).unwrap();
        Self {
            name: name.to_owned(),
            setting,
        }
    }

    pub fn arfdesk(&self, arguments: &[&str]) -> Command {
        let mut command = self.setting.command(binary::path());
        command.args(arguments);
        command
    }

    /// Runs a subcommand that must succeed, and gives its standard output.
    pub fn run(&self, arguments: &[&str]) -> String {
        output_of(&mut self.arfdesk(arguments))
    }
}

pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed: {complaint}");
    String::from_utf8(output.stdout).unwrap()
}
