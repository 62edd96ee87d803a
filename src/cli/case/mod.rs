//! `arfdesk case`

mod new;
mod notify;
mod writing;

use std::{collections::HashMap, io::Write, path::PathBuf};

use anyhow::{Context, anyhow, ensure};
use jiff::ZonedDateTime;
use serde_json::Value;

use super::{
    output::{Exit, tell},
    show::{Format, write_section},
    whole_desk::{WholeDesk, tell_if_kept},
};
use crate::{
    config::Config,
    content_id::ContentId,
    desk::{Decisions, cases::CaseId},
    index::cases::reporters::Reporters,
    present::{
        cases::{self, Reports},
        json, local_time,
    },
    text,
    workflow::cases::{
        actions::{self, CaseAction, Planner},
        whole_replies,
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// The case, as `arfdesk cases` lists it; `new` takes none
    id: Option<CaseId>,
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
    /// Open a case that has no mail, and print its id
    New {
        #[command(flatten)]
        args: new::Args,
        #[command(flatten)]
        place: Place,
    },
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
    /// Write a mail in the case, and print or send it
    Write {
        #[command(flatten)]
        args: writing::Args,
        #[command(flatten)]
        place: Place,
    },
    /// Write each reporter a receipt, or the result once the case is resolved, and print or send them
    Acknowledge {
        #[command(flatten)]
        sending: writing::Sending,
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
    let open = |place: &Place| WholeDesk::open(place.path.as_deref(), config);
    let id = || {
        args.id
            .context("name the case first, as in `arfdesk case K7Q2M3X show`")
    };
    let (action, place) = match &args.command {
        Command::New { args: new, place } => {
            ensure!(args.id.is_none(), "`arfdesk case new` takes no id");
            return new::run(new, &open(place)?, out);
        }
        Command::Show { place, format } => {
            let (id, whole) = (id()?, open(place)?);
            let decisions = whole.desk.decisions();
            let case = whole
                .casework()
                .with_planner(|planner| planner.find(id).map(|(case, _)| case.clone()));
            let case = case.map_err(|refusal| anyhow!(refusal))?;
            let replies =
                whole_replies::read(&case, &whole.opened.table, &decisions, &config.index);
            return whole.casework().with_planner(|planner| {
                show(id, *format, planner, &decisions, &replies, config, out)
            });
        }
        Command::Notify { args, place } => return notify::run(id()?, args, &open(place)?, out),
        Command::Write { args, place } => return writing::write(id()?, args, &open(place)?, out),
        Command::Acknowledge { sending, place } => {
            return writing::acknowledge(id()?, sending, &open(place)?, out);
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
    let (id, whole) = (id()?, open(place)?);
    if let CaseAction::Assign(Some(name)) = &action {
        actions::doubt_about_owner(name, config, whole.desk.decisions().cases())
            .iter()
            .for_each(tell);
    }
    let plan = whole
        .casework()
        .with_planner(|planner| planner.act_on(&[id], &action));
    let plan = plan.map_err(|refusal| anyhow!(refusal))?;
    tell_if_kept(&whole.desk.record(plan.acts)?);
    writeln!(out, "{}", text::safe(&plan.words))?;
    if action == CaseAction::Resolve {
        offer_result(id, &whole);
    }
    Ok(Exit::Success)
}

fn offer_result(id: CaseId, whole: &WholeDesk) {
    let untold = whole.casework().with_planner(|planner| {
        let (case, events) = planner.cases.get(id)?;
        Some(
            Reporters::of(planner.table, case, events)
                .untold(case)
                .count(),
        )
    });
    if let Some(count @ 1..) = untold {
        tell(format_args!(
            "`arfdesk case {id} acknowledge --send` tells {} the result",
            text::counted(count, "reporter")
        ));
    }
}

fn show(
    id: CaseId,
    format: Format,
    planner: &Planner,
    decisions: &Decisions,
    replies: &HashMap<ContentId, Result<String, String>>,
    config: &Config,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let (case, events) = planner.find(id).map_err(|refusal| anyhow!(refusal))?;
    let now = ZonedDateTime::now();
    let reports = Reports::of(planner.table, events);
    let timeline = cases::whole_timeline(case, &reports, decisions, replies, &now);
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
