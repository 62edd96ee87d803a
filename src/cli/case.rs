//! `arfdesk case`

use std::{io::Write, path::PathBuf};

use anyhow::{anyhow, ensure};
use jiff::ZonedDateTime;
use serde_json::Value;

use super::{
    notify,
    output::Exit,
    show::{Format, write_section},
    whole_desk::{WholeDesk, tell_if_kept},
};
use crate::{
    config::Config,
    desk::{Decisions, cases::CaseId},
    present::{
        cases::{self, Notices},
        json, local_time,
    },
    text,
    workflow::cases::actions::{CaseAction, Planner},
};

#[derive(clap::Args)]
pub struct Args {
    /// The case, as `arfdesk cases` lists it
    id: CaseId,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Args)]
#[group(skip)]
struct Place {
    /// The Maildir, or another tree of folders [default: the console's]
    path: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show its state, evidence and timeline
    Show {
        #[command(flatten)]
        place: Place,
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Say that it is dealt with; a later incident reopens it
    Resolve(Place),
    /// Put a resolved case back in the queue
    Reopen(Place),
    /// Give it to an analyst
    Assign {
        /// An empty name leaves it to anyone
        name: String,
        #[command(flatten)]
        place: Place,
    },
    /// Add a note to its timeline
    Note {
        text: String,
        #[command(flatten)]
        place: Place,
    },
    /// Write one notice to the customer, and print or send it
    Notify {
        #[command(flatten)]
        args: notify::Args,
        #[command(flatten)]
        place: Place,
    },
    /// Make it a part of another case
    Merge {
        /// The case that remains
        into: CaseId,
        #[command(flatten)]
        place: Place,
    },
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let (action, place) = match &args.command {
        Command::Show { place, format } => {
            let whole = WholeDesk::open(place.path.as_deref(), config)?;
            let decisions = whole.desk.decisions();
            return whole
                .casework()
                .with_planner(|planner| show(args.id, *format, planner, &decisions, config, out));
        }
        Command::Notify {
            args: notice,
            place,
        } => {
            let whole = WholeDesk::open(place.path.as_deref(), config)?;
            return notify::run(args.id, notice, &whole, out);
        }
        Command::Resolve(place) => (CaseAction::Resolve, place),
        Command::Reopen(place) => (CaseAction::Reopen, place),
        Command::Assign { name, place } => {
            let owner = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
            (CaseAction::Assign(owner), place)
        }
        Command::Note { text, place } => {
            ensure!(!text.trim().is_empty(), "the note is empty");
            (CaseAction::Note(text.clone()), place)
        }
        Command::Merge { into, place } => (CaseAction::MergeInto(*into), place),
    };
    let whole = WholeDesk::open(place.path.as_deref(), config)?;
    let plan = whole
        .casework()
        .with_planner(|planner| planner.act_on(&[args.id], &action));
    let plan = plan.map_err(|refusal| anyhow!(refusal))?;
    tell_if_kept(&whole.desk.record(plan.acts)?);
    writeln!(out, "{}", text::safe(&plan.words))?;
    Ok(Exit::Success)
}

fn show(
    id: CaseId,
    format: Format,
    planner: &Planner,
    decisions: &Decisions,
    config: &Config,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let (case, events) = planner.find(id).map_err(|refusal| anyhow!(refusal))?;
    let now = ZonedDateTime::now();
    let reports = planner.table.contents_of(events);
    let timeline = cases::timeline(case, &reports, decisions, Notices::InFull, &now);
    if format == Format::Json {
        let values = cases::values(planner.table, case, events, &config.index, planner.now);
        let mut object: Value = cases::keys(&config.index).into_iter().zip(values).collect();
        object["timeline"] = timeline.text().lines().collect();
        writeln!(out, "{}", json::line(&object))?;
        return Ok(Exit::Success);
    }
    let mut heading = vec![
        format!("Case {}", case.id),
        case.state(planner.settings, planner.now).name().to_owned(),
        case.offender().name().to_owned(),
        case.category().name().to_owned(),
    ];
    heading.extend(case.owner().map(|owner| format!("owner {owner}")));
    heading.extend(
        case.due()
            .map(|due| format!("due {}", local_time(due, &now))),
    );
    writeln!(out, "{}\n", text::safe(&heading.join("  ")))?;
    write_section(
        "Evidence",
        &cases::evidence(
            planner.table,
            case,
            events,
            config.index.volumes.as_deref(),
            &now,
        ),
        out,
    )?;
    write_section("Timeline", &timeline, out)?;
    Ok(Exit::Success)
}
