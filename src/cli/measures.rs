//! `arfdesk measures`

use std::io::Write;

use serde_json::json;

use super::{output::Exit, selection, whole_desk::WholeDesk};
use crate::{config::Config, index::records::instant, present::tabular, sorting::Sorting};

/// The keys are a public interface, and a new one goes last.
const KEYS: [&str; 8] = [
    "case", "customer", "measure", "targets", "since", "by", "state", "offender",
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: selection::Args,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let selection = &args.selection;
    let query = selection.query(config)?.in_any_state();
    let whole = WholeDesk::open(selection.path(), config)?;
    let queue = whole.casework().queue(&query);
    let mut standing = Vec::new();
    for (case, _) in queue.iter() {
        standing.extend(
            case.standing_measures()
                .into_iter()
                .map(|measure| (case.id, measure)),
        );
    }
    standing.order_by(|(_, measure)| measure.applied.at);
    let rows = standing
        .into_iter()
        .take(selection.limit())
        .map(|(case, measure)| {
            let applied = measure.applied;
            [
                json!(case),
                json!(applied.approval.offender.customer()),
                json!(measure.name()),
                json!(applied.approval.targets),
                json!(instant(applied.at.as_second())),
                json!(applied.analyst),
                json!(if measure.is_in_doubt() {
                    "unknown"
                } else {
                    "in-force"
                }),
                json!(applied.approval.offender.name()),
            ]
        });
    tabular::write(out, selection.format, &KEYS, rows)?;
    Ok(Exit::Success)
}
