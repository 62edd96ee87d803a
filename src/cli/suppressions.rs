//! `arfdesk suppressions`

use std::io::Write;

use serde_json::json;

use super::{
    output::{Exit, tell},
    selection::{self, Folders},
};
use crate::{
    config::Config,
    index::{columns::Column, suppressions},
    present::{tabular, values::text_or_null},
};

const KEYS: [&str; 10] = [
    "address",
    "reason",
    "scope",
    "domain",
    "reports",
    "last",
    "path",
    "subscriber_id",
    "customer",
    "campaign",
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: selection::Args,
    /// Only the named folder. Without this, archived reports count too
    #[arg(long)]
    this_folder: bool,
    /// All folders, which is the default here
    #[arg(long, hide = true, conflicts_with = "this_folder")]
    all_folders: bool,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let folders = if args.this_folder {
        Folders::Named
    } else {
        Folders::All
    };
    let query = args.selection.query(config)?;
    let selected = args.selection.select(&query, folders, config)?;
    let table = selected.table.read();
    let found = suppressions::collect(&table, &selected.events);
    let rows = found
        .list
        .into_iter()
        .take(args.selection.limit())
        .map(|suppression| {
            let latest = suppression.latest;
            [
                text_or_null(&suppression.address),
                table.text(latest, Column::Type).into(),
                <&str>::from(suppression.reach).into(),
                text_or_null(table.text(latest, Column::Domain)),
                suppression.reports.into(),
                json!(table.event(latest).report_date()),
                table
                    .path_of(table.message_of(latest))
                    .to_string_lossy()
                    .into(),
                text_or_null(suppressions::subscriber_id(&table, latest)),
                text_or_null(table.text(latest, Column::Customer)),
                text_or_null(table.text(latest, Column::Campaign)),
            ]
        });
    tabular::write(out, args.selection.format, &KEYS, rows)?;
    out.flush()?;
    match found.redacted {
        0 => {}
        1 => tell("left out 1 hashed or redacted address"),
        count => tell(format_args!(
            "left out {count} hashed or redacted addresses"
        )),
    }
    match found.desks {
        0 => {}
        1 => tell("left out 1 address of an abuse desk"),
        count => tell(format_args!("left out {count} addresses of abuse desks")),
    }
    Ok(Exit::Success)
}
