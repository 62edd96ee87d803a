//! `arfdesk suppressions`

use std::io::Write;

use serde_json::json;

pub use super::selection::Args;
use super::{Exit, selection::Selection, tell};
use crate::{
    config::Config,
    index::suppressions,
    present::{export::text_or_null, tabular},
};

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let Selection {
        mailbox,
        table,
        rows,
    } = args.select(config, |query| query)?;
    let (found, redacted) = suppressions::collect(&table, &rows);
    let rows = found.into_iter().take(args.limit()).map(|one| {
        let (last, path) = (
            json!(table.row(one.row).timestamp()),
            mailbox.file_of(table.name(one.row)),
        );
        [
            one.address.into(),
            one.reason.into(),
            one.scope.into(),
            text_or_null(&one.domain),
            one.reports.into(),
            last,
            path.to_string_lossy().into(),
        ]
    });
    tabular::write(
        out,
        args.format,
        [
            "address", "reason", "scope", "domain", "reports", "last", "path",
        ],
        rows,
    )?;
    out.flush()?;
    if redacted > 0 {
        tell(format_args!(
            "left out {redacted} hashed or redacted {}",
            if redacted == 1 {
                "address"
            } else {
                "addresses"
            }
        ));
    }
    Ok(Exit::Success)
}
