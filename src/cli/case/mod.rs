//! `arfdesk case`

mod measures;
mod new;
mod notify;
mod show;
mod writing;

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, anyhow, ensure};
use jiff::ZonedDateTime;

use super::{
    output::{Exit, tell},
    show::Format,
    whole_desk::{WholeDesk, tell_if_kept},
};
use crate::{
    config::Config,
    desk::cases::{CaseId, Outcome, measure::Direction},
    index::cases::reporters::Reporters,
    text,
    workflow::{
        cases::{
            actions::{self, CaseAction},
            export::{self, Reader},
            notifying::Refusal,
        },
        retention::HOLD_TAG,
        typed_time,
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
    Resolve {
        /// fixed, removed, terminated, rejected, not-ours, duplicate or expired
        #[arg(long, value_parser = Outcome::from_typed)]
        outcome: Option<Outcome>,
        #[command(flatten)]
        place: Place,
    },
    /// Set by when the customer is to answer
    Due {
        /// A length of time from now, such as 4h, or a time
        when: String,
        #[command(flatten)]
        place: Place,
    },
    /// Let it rest until a time; a reply wakes it
    Snooze {
        /// A length of time from now, such as 3d, or a time
        when: String,
        #[command(flatten)]
        place: Place,
    },
    /// Apply one of the config's measures, once; exit 1 if it is in force already or fails
    Apply {
        measure: String,
        /// Why; the timeline and the customer's mail say it
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        reason: String,
        /// What it is aimed at [default: the customer's addresses in the case]
        #[arg(long, value_name = "T")]
        target: Vec<String>,
        #[command(flatten)]
        place: Place,
    },
    /// Lift a measure; exit 1 if it is not in force or that fails
    Lift {
        measure: String,
        /// Why; the timeline and the customer's mail say it
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        reason: Option<String>,
        /// Lift it although the customer has the same measure in another case
        #[arg(long)]
        anyway: bool,
        #[command(flatten)]
        place: Place,
    },
    /// Say whether a measure is in force, after a command whose result is unknown
    Settle {
        measure: String,
        #[arg(long, value_name = "yes|no", required = true, action = clap::ArgAction::Set, value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
        in_force: bool,
        #[command(flatten)]
        place: Place,
    },
    /// Run one of the config's actions once on the case, and record that
    Run {
        action: String,
        #[command(flatten)]
        place: Place,
    },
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
    /// Write a zip file with its summary, timeline, events and mail
    Export {
        #[arg(long, value_name = "FILE.zip")]
        to: PathBuf,
        /// Whom it is for
        #[arg(long = "for", value_enum, default_value = "customer")]
        reader: Reader,
        #[command(flatten)]
        place: Place,
    },
    /// Keep it and its mail from expiring and from being erased
    Hold(Place),
    /// End a hold
    Release(Place),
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
    let time =
        |when: &str| typed_time::ahead(when, &ZonedDateTime::now()).map_err(anyhow::Error::msg);
    let (action, place) = match &args.command {
        Command::New { args: new, place } => {
            ensure!(args.id.is_none(), "`arfdesk case new` takes no id");
            return new::run(new, &open(place)?, out);
        }
        Command::Show { place, format } => return show::run(id()?, *format, &open(place)?, out),
        Command::Notify { args, place } => return notify::run(id()?, args, &open(place)?, out),
        Command::Write { args, place } => return writing::write(id()?, args, &open(place)?, out),
        Command::Acknowledge { sending, place } => {
            return writing::acknowledge(id()?, sending, &open(place)?, out);
        }
        Command::Apply {
            measure,
            reason,
            target,
            place,
        } => {
            let request = measures::Request {
                measure,
                direction: Direction::Apply,
                reason,
                targets: target,
                is_sure: false,
            };
            return measures::carry_out(id()?, &request, &open(place)?, out);
        }
        Command::Lift {
            anyway,
            measure,
            reason,
            place,
        } => {
            let request = measures::Request {
                measure,
                direction: Direction::Lift,
                reason: reason.as_deref().unwrap_or_default(),
                targets: &[],
                is_sure: *anyway,
            };
            return measures::carry_out(id()?, &request, &open(place)?, out);
        }
        Command::Settle {
            measure,
            in_force,
            place,
        } => return measures::settle(id()?, measure, *in_force, &open(place)?, out),
        Command::Run { action, place } => {
            return measures::run_own_action(id()?, action, &open(place)?, out);
        }
        Command::Export { to, reader, place } => {
            return write_zip(id()?, *reader, to, &open(place)?, out);
        }
        Command::Hold(place) => (CaseAction::Tag(HOLD_TAG.into()), place),
        Command::Release(place) => (CaseAction::Untag(HOLD_TAG.into()), place),
        Command::Resolve { outcome, place } => (CaseAction::Resolve(*outcome), place),
        Command::Due { when, place } => (CaseAction::SetDue(time(when)?), place),
        Command::Snooze { when, place } => (CaseAction::Snooze(time(when)?), place),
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
    if matches!(action, CaseAction::Resolve(_)) {
        offer_result(id, &whole);
    }
    Ok(Exit::Success)
}

fn write_zip(
    id: CaseId,
    reader: Reader,
    path: &Path,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let exported = match export::write(id, reader, path, whole.casework(), &whole.opened.archive) {
        Err(error) if matches!(error.downcast_ref(), Some(Refusal::NothingToSay(_))) => {
            tell(error);
            return Ok(Exit::No);
        }
        outcome => outcome?,
    };
    exported.gaps.iter().for_each(tell);
    writeln!(out, "{}", text::safe(&exported.words))?;
    Ok(Exit::Success)
}

fn offer_result(id: CaseId, whole: &WholeDesk) {
    let untold = whole.casework().with_planner(|planner| {
        let (case, events) = planner.cases.get(id)?;
        Some(Reporters::of(planner.table, events).untold(case).count())
    });
    if let Some(count @ 1..) = untold {
        tell(format_args!(
            "`arfdesk case {id} acknowledge --send` tells {} the result",
            text::counted(count, "reporter")
        ));
    }
}
