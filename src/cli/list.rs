//! `arfdesk list`

use std::io::Write;

use super::{
    output::Exit,
    selection::{self, ReadingFlags},
};
use crate::{
    config::Config,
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
    let query = args.selection.query(config)?;
    let selected = args
        .selection
        .select(&query, args.flags.folders(), config)?;
    let table = selected.table.read();
    let tray = selected.tray(&table, config);
    let format = args.selection.format;
    let output = match format {
        Format::Table => Output::brief_of_messages(selected.scope.is_all_folders()),
        Format::Json | Format::Csv => Output::of_messages(),
    };
    let matched = table
        .first_of_each_message(&selected.events)
        .take(args.selection.limit());
    let rows = matched.map(|matched| {
        // People want to see the event that matched. Programs get the first event's values, as from `show`.
        let event = if format == Format::Table {
            matched
        } else {
            table.first_event(table.message_of(matched))
        };
        output.values(&table, &tray, event)
    });
    tabular::write(out, format, &output.keys(), rows)?;
    Ok(Exit::Success)
}
