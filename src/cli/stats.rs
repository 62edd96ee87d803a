//! `arfdesk stats`

use std::io::Write;

use jiff::{Timestamp, tz::TimeZone};
use serde_json::json;

use super::{Exit, selection};
use crate::{
    config::Config,
    index::{
        groups::{Groups, Key},
        query::Query,
    },
    present::{export::text_or_null, tabular},
};

#[derive(clap::Args)]
pub struct Args {
    /// What to count by
    #[arg(long, value_enum, value_name = "KEY")]
    by: Key,
    #[command(flatten)]
    selection: selection::Args,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let selected = args.selection.select(config, Query::for_counting)?;
    let groups = Groups::new(
        &selected.table,
        &selected.rows,
        args.by,
        &TimeZone::system(),
    );
    let rows = (0..groups.len()).take(args.selection.limit()).map(|index| {
        let group = groups.get(&selected.table, index);
        let date = |seconds| json!(Timestamp::from_second(seconds).ok());
        [
            text_or_null(&group.label),
            group.count.into(),
            group.incidents.into(),
            date(group.first),
            date(group.last),
        ]
    });
    tabular::write(
        out,
        args.selection.format,
        ["key", "count", "incidents", "first", "last"],
        rows,
    )?;
    Ok(Exit::Success)
}
