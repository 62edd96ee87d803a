//! `arfdesk suppressions`

use std::io::Write;

use serde_json::json;

use super::{
    output::{Exit, tell},
    selection::{self, Folders},
};
use crate::{
    address_hash::AddressHash,
    config::Config,
    index::{columns::Column, suppressions},
    present::{tabular, values::text_or_null},
};

const KEYS: [&str; 11] = [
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
    "address_hash",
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
    let selected = args
        .selection
        .select_with_removed(&query, folders, config)?;
    let table = selected.table.read();
    let found = suppressions::collect(&table, &selected.events);
    let rows = found
        .list
        .into_iter()
        .take(args.selection.limit())
        .map(|suppression| {
            let latest = suppression.latest;
            let hash = AddressHash::in_place_of_address(&suppression.address);
            let message = table.message_of(latest);
            [
                text_or_null(if hash.is_some() {
                    ""
                } else {
                    &suppression.address
                }),
                table.text(latest, Column::Type).into(),
                <&str>::from(suppression.reach).into(),
                text_or_null(table.text(latest, Column::Domain)),
                suppression.reports.into(),
                json!(table.event(latest).report_date()),
                json!(
                    table
                        .has_file(message)
                        .then(|| table.path_of(message).to_string_lossy().into_owned())
                ),
                text_or_null(suppressions::subscriber_id(&table, latest)),
                text_or_null(table.text(latest, Column::Customer)),
                text_or_null(table.text(latest, Column::Campaign)),
                json!(hash),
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
