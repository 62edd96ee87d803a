//! Reads the one message that a command was given.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use super::{compressed, files::MOST_BYTES, mbox};
use crate::disk::{self, OnPath};

/// Reads one message from a path or `-`, whatever kind of file that is.
pub fn read_one(path: &Path) -> disk::Result<Vec<u8>> {
    let stream: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).on("read", path)?)
    };
    let mut stored = Vec::new();
    let mut limited = stream.take(MOST_BYTES);
    limited.read_to_end(&mut stored).on("read", path)?;
    let message = compressed::unpack_message(stored).on("read", path)?;
    if mbox::is_mbox(&message) && mbox::has_several(message.as_slice()).on("read", path)? {
        return Err(disk::Error::new(
            "use",
            path,
            "it is an mbox of several messages; open it in the console and pick one",
        ));
    }
    Ok(message)
}
