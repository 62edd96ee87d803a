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
struct MailboxArg {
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
        mailbox: MailboxArg,
    },
    /// Show its state, evidence and timeline
    Show {
        #[command(flatten)]
        mailbox: MailboxArg,
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Say that it is dealt with; a later incident reopens it
    Resolve {
        /// fixed, removed, terminated, rejected, not-ours, duplicate or expired
        #[arg(long, value_parser = Outcome::from_typed)]
        outcome: Option<Outcome>,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Set by when the customer is to answer
    Due {
        /// A length of time from now, such as 4h, or a time
        when: String,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Let it rest until a time; a reply wakes it
    Snooze {
        /// A length of time from now, such as 3d, or a time
        when: String,
        #[command(flatten)]
        mailbox: MailboxArg,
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
        mailbox: MailboxArg,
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
        mailbox: MailboxArg,
    },
    /// Say whether a measure is in force, after a command whose result is unknown
    Settle {
        measure: String,
        #[arg(long, value_name = "yes|no", required = true, action = clap::ArgAction::Set, value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
        in_force: bool,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Run one of the config's actions once on the case, and record that
    Run {
        action: String,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Put a resolved case back in the queue
    Reopen(MailboxArg),
    /// Give it to an analyst
    Assign {
        /// An empty name leaves it to anyone
        name: String,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Add a note to its timeline
    Note {
        text: String,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Write one notice to the customer, and print or send it
    Notify {
        #[command(flatten)]
        args: notify::Args,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Write a mail in the case, and print or send it
    Write {
        #[command(flatten)]
        args: writing::Args,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Write each reporter a receipt, or the result once the case is resolved, and print or send them
    Acknowledge {
        #[command(flatten)]
        sending: writing::Sending,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Write a zip file with its summary, timeline, events and mail
    Export {
        #[arg(long, value_name = "FILE.zip")]
        to: PathBuf,
        /// Whom it is for
        #[arg(long = "for", value_enum, default_value = "customer")]
        reader: Reader,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
    /// Keep it and its mail from expiring and from being erased
    Hold(MailboxArg),
    /// End a hold
    Release(MailboxArg),
    /// Make it a part of another case
    Merge {
        /// The case that remains
        into: CaseId,
        #[command(flatten)]
        mailbox: MailboxArg,
    },
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let open = |mailbox: &MailboxArg| WholeDesk::open(mailbox.path.as_deref(), config);
    let id = || {
        args.id
            .context("name the case first, as in `arfdesk case K7Q2M3X show`")
    };
    let time =
        |when: &str| typed_time::ahead(when, &ZonedDateTime::now()).map_err(anyhow::Error::msg);
    let (action, mailbox) = match &args.command {
        Command::New { args: new, mailbox } => {
            ensure!(args.id.is_none(), "`arfdesk case new` takes no id");
            return new::run(new, &open(mailbox)?, out);
        }
        Command::Show { mailbox, format } => {
            return show::run(id()?, *format, &open(mailbox)?, out);
        }
        Command::Notify { args, mailbox } => return notify::run(id()?, args, &open(mailbox)?, out),
        Command::Write { args, mailbox } => {
            return writing::write(id()?, args, &open(mailbox)?, out);
        }
        Command::Acknowledge { sending, mailbox } => {
            return writing::acknowledge(id()?, sending, &open(mailbox)?, out);
        }
        Command::Apply {
            measure,
            reason,
            target,
            mailbox,
        } => {
            let request = measures::Request {
                measure,
                direction: Direction::Apply,
                reason,
                targets: target,
                is_sure: false,
            };
            return measures::carry_out(id()?, &request, &open(mailbox)?, out);
        }
        Command::Lift {
            anyway,
            measure,
            reason,
            mailbox,
        } => {
            let request = measures::Request {
                measure,
                direction: Direction::Lift,
                reason: reason.as_deref().unwrap_or_default(),
                targets: &[],
                is_sure: *anyway,
            };
            return measures::carry_out(id()?, &request, &open(mailbox)?, out);
        }
        Command::Settle {
            measure,
            in_force,
            mailbox,
        } => return measures::settle(id()?, measure, *in_force, &open(mailbox)?, out),
        Command::Run { action, mailbox } => {
            return measures::run_own_action(id()?, action, &open(mailbox)?, out);
        }
        Command::Export {
            to,
            reader,
            mailbox,
        } => {
            return write_zip(id()?, *reader, to, &open(mailbox)?, out);
        }
        Command::Hold(mailbox) => (CaseAction::Tag(HOLD_TAG.into()), mailbox),
        Command::Release(mailbox) => (CaseAction::Untag(HOLD_TAG.into()), mailbox),
        Command::Resolve { outcome, mailbox } => (CaseAction::Resolve(*outcome), mailbox),
        Command::Due { when, mailbox } => (CaseAction::SetDue(time(when)?), mailbox),
        Command::Snooze { when, mailbox } => (CaseAction::Snooze(time(when)?), mailbox),
        Command::Reopen(mailbox) => (CaseAction::Reopen, mailbox),
        Command::Assign { name, mailbox } => {
            let owner = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
            (CaseAction::Assign(owner), mailbox)
        }
        Command::Note { text, mailbox } => {
            ensure!(!text.trim().is_empty(), "the note is empty");
            (CaseAction::Note(text.clone()), mailbox)
        }
        Command::Merge { into, mailbox } => (CaseAction::MergeInto(*into), mailbox),
    };
    let (id, whole) = (id()?, open(mailbox)?);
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
