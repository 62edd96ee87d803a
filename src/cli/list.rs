//! `arfdesk list`

use std::io::Write;

pub use super::selection::Args;
use super::{Exit, selection::Selection};
use crate::{config::Config, present::export};

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let Selection {
        mailbox,
        table,
        mut rows,
    } = args.select(config, |query| query)?;
    rows.truncate(args.limit());
    export::write(out, args.format, &table, &mailbox, &rows)?;
    Ok(Exit::Success)
}
