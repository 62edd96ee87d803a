//! How a subcommand ends, and how it speaks on standard error.

use std::io::{self, Write};

use crate::text;

/// The exit codes, which are a public interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    /// A report has an error, a message was refused, or nothing was found.
    No = 1,
    /// A usage, config or I/O error.
    Trouble = 2,
    /// Worth trying again, as in sysexits.h.
    Later = 75,
}

/// One line on standard error. If that is closed there is nobody to tell.
pub fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(
        io::stderr(),
        "arfdesk: {}",
        text::safe(&message.to_string())
    );
}
