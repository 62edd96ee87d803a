//! `arfdesk login`

use std::{
    io::{self, Write},
    time::Duration,
};

use anyhow::{Context, anyhow, bail, ensure};

use super::output::Exit;
use crate::{
    config::Config,
    login::Secret,
    oauth::{Client, Grant, SignIn},
    text,
};

const TIME_LIMIT: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Args {
    /// The NAME of an [oauth.NAME] or a [fetch.NAME] [default: the only one]
    account: Option<String>,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let client = match source_named(args.account.as_deref(), config)? {
        Secret::OAuth(client) => client,
        Secret::Command { setting, .. } => {
            bail!("there is nothing to sign in to: the secret comes from {setting}")
        }
    };
    match client.grant {
        Grant::ClientCredentials => {
            client.renew(TIME_LIMIT)?;
            writeln!(
                out,
                "The application has signed in as itself, so nobody else needs to."
            )?;
        }
        Grant::AuthorizationCode => ask_for_consent(client, out)?,
    }
    Ok(Exit::Success)
}

fn source_named<'a>(name: Option<&str>, config: &'a Config) -> anyhow::Result<&'a Secret> {
    let sources = &config.token_sources.0;
    let known = text::enumerated(&Vec::from_iter(sources.keys()));
    let Some(name) = name else {
        ensure!(sources.len() < 2, "say which one to sign in to: {known}");
        return sources
            .values()
            .next()
            .context("the config has no [oauth.NAME]");
    };
    let account = config.fetch.iter().find(|account| account.name == name);
    let source = sources
        .get(name)
        .or(account.map(|account| &account.login.secret));
    source.ok_or_else(|| anyhow!("the config has no [oauth.{name}] or [fetch.{name}]"))
}

fn ask_for_consent(client: &Client, out: &mut dyn Write) -> anyhow::Result<()> {
    let sign_in = SignIn::start(client).map_err(anyhow::Error::msg)?;
    writeln!(
        out,
        "Open this link in a browser on any machine, and sign in:\n\n{}\n",
        sign_in.link
    )?;
    writeln!(
        out,
        "The browser ends on a page that may not load. Paste that page's address here:"
    )?;
    out.flush()?;
    let mut redirect = String::new();
    io::stdin().read_line(&mut redirect)?;
    sign_in
        .finish(&redirect, TIME_LIMIT)
        .map_err(anyhow::Error::msg)?;
    writeln!(
        out,
        "Signed in. The token renews by itself; `arfdesk doctor` tries it."
    )?;
    Ok(())
}
