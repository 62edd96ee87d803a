//! `arfdesk stats`

use std::io::Write;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::tz::TimeZone;
use serde_json::json;

use super::{
    output::{Exit, tell},
    selection::{self, ReadingFlags},
};
use crate::{
    config::Config,
    index::{columns::Column, groups::Groups, rate_basis::Basis, records::instant},
    present::{
        rates,
        tabular::{self, Format},
        values::text_or_null,
    },
    sorting::Sorting,
};

#[derive(clap::Args)]
pub struct Args {
    /// What to count by
    #[arg(long, value_name = "KEY", value_parser = group_key())]
    by: Column,
    #[command(flatten)]
    selection: selection::Args,
    #[command(flatten)]
    flags: ReadingFlags,
}

fn group_key() -> impl TypedValueParser<Value = Column> {
    let names = PossibleValuesParser::new(Column::group_keys().into_iter().map(Column::name));
    names.try_map(|name| Column::choose("key", &name, &Column::group_keys()))
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let config = &*args.flags.reading(config);
    let query = args.selection.query(config)?.for_counting();
    let selected = args
        .selection
        .select(&query, args.flags.folders(), config)?;
    let table = selected.table.read();
    let groups = Groups::new(&table, &selected.events, args.by, &TimeZone::system()).with_rates(
        &table,
        config.index.volumes.as_deref(),
        &query,
    );
    if groups.has_rates()
        && Basis::of_groups(args.by)
            .and_then(|basis| basis.narrowed_by(&query))
            .is_none()
    {
        tell("there is no rate, since the volumes cannot say how much mail this query is about");
    }

    let mut order: Vec<_> = (0..groups.len()).take(args.selection.limit()).collect();
    // People read days in order. Programs were promised the largest first.
    if args.by == Column::Day && args.selection.format == Format::Table {
        order.order_by(|&index| groups.label(&table, index));
        if order.len() < groups.len() {
            tell(format_args!(
                "these are the busiest {} of {} days; for the latest, use a query such as after:7d",
                order.len(),
                groups.len()
            ));
        }
    }
    let rows = order.into_iter().map(|index| {
        let group = groups.get(&table, index);
        let mut row = vec![
            text_or_null(&group.label),
            group.count.into(),
            group.incidents.into(),
            json!(instant(group.first)),
            json!(instant(group.last)),
        ];
        if groups.has_rates() {
            row.extend(rates::values(groups.rate(index)));
        }
        row
    });
    let mut keys = vec!["key", "count", "incidents", "first", "last"];
    if groups.has_rates() {
        keys.extend(rates::KEYS);
    }
    tabular::write(out, args.selection.format, &keys, rows)?;
    Ok(Exit::Success)
}
