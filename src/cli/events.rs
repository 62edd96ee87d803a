//! `arfdesk events`

use std::io::Write;

use super::{
    output::Exit,
    selection::{self, ReadingFlags},
};
use crate::{
    config::Config,
    index::query::{Property, Query},
    present::{
        tabular::{self, Format},
        values::Output,
    },
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: selection::Args,
    #[command(flatten)]
    flags: ReadingFlags,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let config = &*args.flags.reading(config);
    let query = args
        .selection
        .query(config)?
        .and(Query::Is(Property::Complaint));
    let selected = args
        .selection
        .select(&query, args.flags.folders(), config)?;
    let table = selected.table.read();
    let tray = selected.tray(&table, config);
    let output = match args.selection.format {
        Format::Table => Output::brief_of_events(),
        Format::Json | Format::Csv => Output::of_events(),
    };
    let rows = selected
        .events
        .iter()
        .take(args.selection.limit())
        .map(|&event| output.values(&table, &tray, event));
    tabular::write(out, args.selection.format, &output.keys(), rows)?;
    Ok(Exit::Success)
}
