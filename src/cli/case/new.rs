//! `arfdesk case new`

use std::{io::Write, net::IpAddr};

use anyhow::anyhow;

use crate::{
    cli::{
        output::{Exit, tell},
        whole_desk::{WholeDesk, tell_if_kept},
    },
    report::Category,
    workflow::cases::by_hand::{self, Accused, NewCase},
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// What it is about, such as phishing or scan
    #[arg(long, value_parser = Category::from_typed)]
    category: Category,
    #[command(flatten)]
    accused: AccusedArgs,
    /// A note for its timeline, which the customer does not get
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct AccusedArgs {
    /// The customer who is accused
    #[arg(long, value_name = "NAME")]
    customer: Option<String>,
    /// Or the address
    #[arg(long, value_name = "IP")]
    source_ip: Option<IpAddr>,
    /// Or the page
    #[arg(long)]
    url: Option<String>,
}

pub fn run(args: &Args, whole: &WholeDesk, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let AccusedArgs {
        customer,
        source_ip,
        url,
    } = &args.accused;
    let accused = source_ip
        .map(Accused::Address)
        .or(url.clone().map(Accused::Url));
    let new = NewCase {
        category: args.category,
        accused: accused.unwrap_or_else(|| Accused::Customer(customer.clone().unwrap_or_default())),
        note: args.note.clone().unwrap_or_default(),
    };
    let opening = by_hand::open(whole.casework(), &new).map_err(|refusal| anyhow!(refusal))?;
    tell_if_kept(&whole.desk.record(opening.plan.acts)?);
    opening.remarks.iter().for_each(tell);
    writeln!(out, "{}", opening.id)?;
    Ok(Exit::Success)
}
