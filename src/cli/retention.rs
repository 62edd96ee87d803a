//! `arfdesk expire` and `arfdesk erase`

use std::{collections::BTreeMap, io::Write};

use anyhow::ensure;
use jiff::{Timestamp, ZonedDateTime};

use super::{
    output::{Exit, tell},
    progress::Progress,
    whole_desk::WholeDesk,
};
use crate::{
    compose::values,
    config::Config,
    desk::Subject,
    present::{history, local_time},
    text::{self, counted},
    workflow::retention::{self, Fate, Inventory, Plan},
};

const OUT_OF_REACH: &str = "Out of reach: the IMAP server, backups, PostgreSQL's own logs, files that you have exported, \
    your own tables, notes that name them in other words, and text in pictures, PDFs and encrypted mail. Other hosts drop their copies at their next `arfdesk expire --yes`.";

#[derive(clap::Args)]
pub struct ExpireArgs {
    /// Remove it. Without this, only say what would go
    #[arg(long)]
    yes: bool,
}

#[derive(clap::Args)]
pub struct EraseArgs {
    /// The person's mail address
    address: String,
    /// Also remove other people's mail that only mentions them
    #[arg(long)]
    mentions: bool,
    /// Remove it. Without this, only say what would go
    #[arg(long)]
    yes: bool,
}

pub fn expire(args: &ExpireArgs, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let whole = open(config, args.yes)?;
    let inventory = Inventory::take(&whole.opened, &whole.desk, config, &Progress::new()?)?;
    if config.keep_for.is_none() {
        tell("retention.keep is not set, so nothing expires by age");
    }
    let plan = retention::plan_expiry(&inventory, Timestamp::now())?;
    // On a large desk, the old mail that is kept would bury the rest.
    let mut kept = BTreeMap::<_, usize>::new();
    for (_, fate) in &plan.mails {
        if let Fate::Kept(keep_reason) = fate {
            *kept.entry(keep_reason).or_default() += 1;
        }
    }
    write_mail(&plan, |fate| !matches!(fate, Fate::Kept(_)), args.yes, out)?;
    for id in plan.expiring_cases() {
        writeln!(out, "remove   the notes and other words of case {id}")?;
    }
    if plan.going().next().is_some() {
        tell(
            "`suppressions` keeps an expired opt-out as a hash or a subscriber id, and no longer lists an expired complaint",
        );
    }
    for (keep_reason, count) in kept {
        writeln!(out, "kept     {}: {keep_reason}", counted(count, "mail"))?;
    }
    let cases = format!(
        "the words of {}",
        counted(plan.expiring_cases().len(), "closed case")
    );
    finish(&plan, &inventory, args.yes, &cases, out)
}

pub fn erase(args: &EraseArgs, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let person = values::mailbox(&args.address)
        .map_err(anyhow::Error::msg)?
        .address;
    let whole = open(config, args.yes)?;
    let inventory = Inventory::take(&whole.opened, &whole.desk, config, &Progress::new()?)?;
    let now = ZonedDateTime::now();
    let earlier = inventory
        .removals
        .erasures()
        .filter(|(_, erasure)| erasure.person.is_of(&person));
    if let Some((entry, _)) = earlier.last() {
        writeln!(
            out,
            "This address was erased on {} by {}.",
            local_time(entry.at, &now),
            text::safe(&entry.analyst)
        )?;
    }
    let plan = retention::plan_erasure(&inventory, &person, args.mentions)?;
    write_mail(&plan, |_| true, args.yes, out)?;
    let entries = plan.entries_to_scrub(&inventory)?;
    // What is being erased must not end in the log of the run that erases it.
    for entry in entries.iter().filter(|_| !args.yes) {
        let about = match &entry.act.subject {
            Subject::Case(id) => format!("case {id}: "),
            _ => String::new(),
        };
        let words = format!(
            "{about}{}: {}",
            entry.analyst,
            history::words(&entry.act.change, entry.act.is_undo)
        );
        writeln!(
            out,
            "desk     {}  {}",
            entry.at.strftime("%F"),
            text::safe(&words)
        )?;
    }
    for keep_reason in &plan.spared_cases {
        writeln!(
            out,
            "kept     the timeline of a case that names them: {keep_reason}"
        )?;
    }
    let mentions = plan
        .mails
        .iter()
        .filter(|(_, fate)| *fate == Fate::OnlyMentions)
        .count();
    if mentions > 0 {
        writeln!(
            out,
            "They are only mentioned in {} of other people. Add --mentions to remove those too.",
            counted(mentions, "mail")
        )?;
    }
    let in_desk = format!(
        "their address and words in {} of the desk's history",
        counted(entries.len(), "line")
    );
    let exit = finish(&plan, &inventory, args.yes, &in_desk, out)?;
    writeln!(
        out,
        "A keyed hash of the address stays, by which an opt-out and the do-not-report list go on working.\n{OUT_OF_REACH}"
    )?;
    Ok(exit)
}

fn open(config: &Config, changes: bool) -> anyhow::Result<WholeDesk<'_>> {
    let whole = if changes {
        WholeDesk::open(None, config)?
    } else {
        WholeDesk::only_look(None, config)?
    };
    ensure!(
        whole.opened.archive.problems().is_empty(),
        "a folder cannot be read, so nothing was removed"
    );
    Ok(whole)
}

fn write_mail(
    plan: &Plan,
    is_listed: impl Fn(Fate) -> bool,
    is_confirmed: bool,
    out: &mut dyn Write,
) -> anyhow::Result<()> {
    let mut write = |fate: Fate, mut what: String, subject: &str| {
        // The log of the run that removes a mail must not keep its words.
        if !(is_confirmed && matches!(fate, Fate::Goes(_))) {
            what += &format!("  {subject}");
        }
        let (verdict, why) = match fate {
            Fate::Goes(why) => ("remove", why.to_owned()),
            Fate::Kept(keep_reason) => ("kept", keep_reason.to_string()),
            Fate::OnlyMentions => ("mention", "somebody else's mail".to_owned()),
            Fate::OutOfReach => (
                "STUCK",
                "in an mbox or a read-only folder; remove it by hand".to_owned(),
            ),
        };
        writeln!(out, "{verdict:<8} {} ({why})", text::safe(&what))
    };
    for (mail, fate) in plan.mails.iter().filter(|(_, fate)| is_listed(*fate)) {
        let what = format!(
            "{}  {}",
            mail.date.strftime("%F"),
            mail.handle.path().display()
        );
        write(*fate, what, &mail.subject)?;
    }
    for unsent in &plan.unsent {
        let what = format!("draft or outbox entry {}", unsent.id);
        write(unsent.fate, what, &unsent.subject)?;
    }
    Ok(())
}

/// `in_desk` says what goes besides the mail.
fn finish(
    plan: &Plan,
    inventory: &Inventory,
    is_confirmed: bool,
    in_desk: &str,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let what = format!(
        "{} and {in_desk}",
        counted(plan.going().count() + plan.going_unsent().count(), "mail")
    );
    if !is_confirmed {
        writeln!(out, "Nothing was changed. With --yes, {what} go for good.")?;
        return Ok(Exit::Success);
    }
    out.flush()?;
    let problems = retention::carry_out(plan, inventory)?;
    problems.iter().for_each(tell);
    if problems.is_empty() {
        writeln!(out, "Removed {what}.")?;
    }
    if !problems.is_empty() || plan.has_mail_out_of_reach() {
        writeln!(
            out,
            "Not everything is gone. Mend what is named above, and run this again."
        )?;
        return Ok(Exit::No);
    }
    Ok(Exit::Success)
}
