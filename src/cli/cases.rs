//! `arfdesk cases`

use std::io::Write;

use jiff::Timestamp;

use super::{output::Exit, selection, whole_desk::WholeDesk};
use crate::{
    config::Config,
    present::{cases, tabular},
};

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
    tabular::write(out, selection.format, &cases::keys(&config.index), rows)?;
    Ok(Exit::Success)
}
