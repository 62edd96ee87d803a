//! `arfdesk doctor`: checks the set-up, and says what to fix.

mod clock;
mod customers;
mod database;
mod fetching;
mod files;
mod finding;
mod relays;
mod sending;

use std::io::Write;

use self::finding::{Finding, Printer};
use super::output::Exit;
use crate::desk::Location;
use crate::{config::Config, text};

pub fn run(config: anyhow::Result<Config>, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let mut printer = Printer::new(out);
    let config = match config {
        Ok(config) => config,
        Err(error) => {
            printer.print("config", Finding::Fix(error.to_string()))?;
            return Ok(Exit::Trouble);
        }
    };

    printer.print("config", files::config_file(&config))?;
    printer.print("mailbox", files::mailbox(&config))?;
    for account in &config.fetch {
        printer.print(
            "fetch",
            fetching::account(account, config.default_mailbox().as_deref()),
        )?;
    }
    for finding in relays::check(&config) {
        printer.print("relays", finding)?;
    }
    if let Some(finding) = customers::command(&config) {
        printer.print("customers", finding)?;
    }
    match &config.desk.location {
        Location::File(path) => printer.print("desk file", files::desk_file(&config, path))?,
        location @ Location::Postgres(server) => {
            for finding in database::check(location, server.transport) {
                printer.print("database", finding)?;
            }
        }
    }
    if let Some(finding) = clock::check(&config) {
        printer.print("clock", finding)?;
    }
    for finding in files::permissions(&config) {
        printer.print("permissions", finding)?;
    }
    printer.print("identity", sending::identity(&config))?;
    printer.print("smtp", sending::transport(&config))?;
    printer.print("dkim", sending::dkim(&config))?;
    printer.print("outbox", sending::outbox(&config))?;

    let things_to_fix = printer.things_to_fix;
    if things_to_fix == 0 {
        writeln!(out, "\nNothing to fix.")?;
        Ok(Exit::Success)
    } else {
        writeln!(out, "\n{} to fix.", text::counted(things_to_fix, "thing"))?;
        Ok(Exit::No)
    }
}
