//! What `list`, `stats` and `suppressions` share: a mailbox, indexed and filtered.

use std::{path::PathBuf, time::Duration};

use indicatif::ProgressBar;
use jiff::ZonedDateTime;
use unicode_width::UnicodeWidthStr;

use super::{progress::Progress, tell};
use crate::{
    config::Config,
    desk::Desk,
    index::{filter::Filter, order::Orders, query::Query, scan, summary::Column, table::Table},
    mailbox::Mailbox,
    present::tabular::Format,
    report::warning::Code,
    text, workflow,
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A Maildir, a folder of messages, an mbox, one message, or - for standard input
    path: PathBuf,
    /// Only what matches, as in 'type:abuse ip:192.0.2.0/24 after:7d'
    #[arg(long, short, value_name = "Q", allow_hyphen_values = true)]
    query: Option<String>,
    /// At most this many rows
    #[arg(long, short = 'n', value_name = "N")]
    limit: Option<usize>,
    /// JSON is one object a line
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

pub struct Selection {
    pub mailbox: Mailbox,
    pub table: Table,
    /// Newest first.
    pub rows: Vec<u32>,
}

impl Args {
    pub fn limit(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }

    pub fn select(&self, config: &Config, adjust: fn(Query) -> Query) -> anyhow::Result<Selection> {
        let typed = self.query.as_deref().unwrap_or_default();
        let query = adjust(
            Query::parse(typed, &config.queries, &ZonedDateTime::now()).map_err(|error| {
                let width = |range| text::safe(typed.get(range).unwrap_or_default()).width();
                tell(typed);
                tell(
                    " ".repeat(width(0..error.span.start))
                        + &"^".repeat(width(error.span.clone()).max(1)),
                );
                anyhow::anyhow!("bad query: {error}")
            })?,
        );
        let mailbox = Mailbox::open(&self.path)?;
        let table = load(&mailbox, config)?;
        let needs_labels = query.mentions(&|term| matches!(term, Query::Tag(_) | Query::HasNote));
        let labels = if needs_labels {
            workflow::labels(&mut Desk::new(&config.desk))?
        } else {
            Default::default()
        };

        let spinner = query
            .mentions(&|term| matches!(term, Query::Body(_)))
            .then(|| ProgressBar::new_spinner().with_message("Searching the messages"));
        spinner
            .iter()
            .for_each(|spinner| spinner.enable_steady_tick(Duration::from_millis(200)));
        let mut filter = Filter {
            table: &table,
            labels: &labels,
            mailbox: &mailbox,
            options: &config.index,
            searches: &mut Default::default(),
            is_cancelled: &|| false,
        };
        let rows = Orders::default().newest_first(&table, &filter.run(&query));
        spinner.iter().for_each(ProgressBar::finish_and_clear);
        if table.live().is_empty() {
            tell(format_args!("{} has no messages", mailbox.path.display()));
        }
        Ok(Selection {
            mailbox,
            table,
            rows,
        })
    }
}

fn load(mailbox: &Mailbox, config: &Config) -> anyhow::Result<Table> {
    let progress = Progress::new()?;
    Ok(scan::load(mailbox, &config.index, &|batch, total| {
        progress.advance(batch.found.len(), total);
        let summaries = batch
            .found
            .iter()
            .filter_map(|(_, summary)| summary.as_ref());
        let unreadable = summaries
            .filter(|summary| summary.row.codes & Code::Unreadable.bit() != 0)
            .map(|summary| summary.cell(Column::Topic));
        unreadable
            .chain(batch.skipped.iter().map(String::as_str))
            .for_each(|problem| progress.tell(problem));
    })?)
}
