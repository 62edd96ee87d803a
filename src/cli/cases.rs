//! `arfdesk cases`

use std::io::{self, Write};

use jiff::Timestamp;

use super::{output::Exit, selection, whole_desk::WholeDesk};
use crate::{
    config::Config,
    present::{
        cases,
        tabular::{self, Format},
    },
};

/// The columns of the table on a terminal. Programs get every key.
const FOR_ANALYSTS: [&str; 8] = [
    "id", "state", "offender", "category", "owner", "reports", "priority", "next",
];
/// A terminal narrower than this has no room for the following columns.
const WIDE: u16 = 120;
const ONLY_WHEN_WIDE: [&str; 3] = ["owner", "reports", "priority"];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: selection::Args,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let selection = &args.selection;
    let query = selection.query(config)?;
    let whole = WholeDesk::open_for(&query, selection.path(), config)?;
    let queue = whole.casework().queue(&query);
    let table = whole.opened.table.read();
    let now = Timestamp::now();
    let listed = queue.iter().take(selection.limit());
    let rows = listed.map(|(case, events)| cases::values(&table, case, events, &config.index, now));
    let keys = cases::keys(&config.index);
    let width = terminal_width().filter(|_| selection.format == Format::Table);
    let is_shown = |key: &str| {
        width.is_none_or(|width| {
            FOR_ANALYSTS.contains(&key) && (width >= WIDE || !ONLY_WHEN_WIDE.contains(&key))
        })
    };
    let shown_keys: Vec<_> = keys.iter().copied().filter(|key| is_shown(key)).collect();
    let rows = rows.map(|values| {
        let cells = keys.iter().zip(values);
        cells
            .filter(|(key, _)| is_shown(key))
            .map(|(_, value)| value)
    });
    tabular::write(out, selection.format, &shown_keys, rows)?;
    Ok(Exit::Success)
}

/// `None` if the output goes to a pipe or a file.
fn terminal_width() -> Option<u16> {
    let size = rustix::termios::tcgetwinsize(io::stdout()).ok()?;
    Some(size.ws_col)
}
