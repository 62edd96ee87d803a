//! The arfdesk that is measured: this build, or the one that `ARFDESK_BINARY` names.

use std::{
    env, fs,
    os::unix::process::CommandExt,
    path::PathBuf,
    process::{Command, Stdio},
};

pub fn path() -> PathBuf {
    match env::var_os("ARFDESK_BINARY") {
        // Commands run in a scratch folder, where a relative path would lead nowhere.
        Some(other) => fs::canonicalize(other).expect("ARFDESK_BINARY names no file"),
        None => PathBuf::from(env!("CARGO_BIN_EXE_arfdesk")),
    }
}

/// Whether the binary knows this subcommand with these flags. An older release may not.
pub fn accepts(arguments: &[&str]) -> bool {
    let mut command = Command::new(path());
    // The usage line gives the name that the program was started by.
    command.arg0("arfdesk").args(arguments);
    let help = command
        .arg("--help")
        .stderr(Stdio::null())
        .output()
        .unwrap();
    // An unknown subcommand passes for a mailbox, and gives the help of the whole program.
    let usage = format!("Usage: arfdesk {}", arguments[0]);
    help.status.success() && String::from_utf8_lossy(&help.stdout).contains(&usage)
}
