//! Everything that comes before a message: connecting, TLS, the greeting and the login. None of it
//! depends on the message, so every failure here is an outage.

use std::{
    fmt::Display,
    net::{SocketAddr, ToSocketAddrs},
};

use lettre::transport::smtp::{commands::Starttls, extension::Extension};
use rustls::ClientConnection;

use super::{
    connection::Connection,
    greeting::{self, Offers},
    login::Account,
    options::Options,
    reply::Reply,
    tls,
};
use crate::{
    send::outcome::{Outage, Remedy},
    tls::Security,
};

/// A connection that is ready for MAIL.
pub struct Session {
    pub connection: Connection,
    pub offers: Offers,
}

impl Session {
    pub fn open(options: &Options) -> Result<Self, Outage> {
        let addresses = resolve(options)?;
        let account = unlock_account(options, &addresses)?;
        let mut connection = Connection::open(&addresses, options.timeout)
            .map_err(|error| cannot_reach(options, error))?;
        if options.security == Security::Tls {
            encrypt(&mut connection, tls::client(options)?, options)?;
        }
        let welcome = connection.read_reply();
        expect_success(welcome, "the connection", options)?;

        let own_address = connection
            .own_address()
            .map_err(|error| cannot_reach(options, error))?;
        let own_name = greeting::own_name(
            options.helo_name.as_deref(),
            &rustix::system::uname().nodename().to_string_lossy(),
            own_address,
        );
        let mut offers = greeting::greet(&mut connection, &own_name)?;
        if options.security == Security::Starttls {
            start_tls(&mut connection, &offers, options)?;
            // What the server offered before the encryption no longer counts (RFC 3207 §4.2).
            offers = greeting::greet(&mut connection, &own_name)?;
        }
        if let Some(account) = account {
            account.log_in(&mut connection, &offers)?;
        }
        Ok(Self { connection, offers })
    }
}

fn resolve(options: &Options) -> Result<Vec<SocketAddr>, Outage> {
    match (options.host.as_str(), options.port).to_socket_addrs() {
        Ok(addresses) => Ok(addresses.collect()),
        Err(error) => Err(cannot_reach(options, error)),
    }
}

/// Fetches the secret, if there is a login and the secret would be safe on the way.
fn unlock_account<'a>(
    options: &'a Options,
    addresses: &[SocketAddr],
) -> Result<Option<Account<'a>>, Outage> {
    let Some(login) = &options.login else {
        return Ok(None);
    };
    let stays_on_this_machine = addresses.iter().all(|address| address.ip().is_loopback());
    if options.security == Security::None && !stays_on_this_machine {
        let words = format!(
            "no password is sent unencrypted to {}; set smtp.security to \"starttls\" or \"tls\"",
            options.host
        );
        return Err(Outage::new(Remedy::Operator, words));
    }
    Account::unlock(login, options.timeout).map(Some)
}

fn start_tls(
    connection: &mut Connection,
    offers: &Offers,
    options: &Options,
) -> Result<(), Outage> {
    if !offers.has(Extension::StartTls) {
        let cause = "it does not offer STARTTLS, which smtp.security requires";
        return Err(cannot_reach(options, cause));
    }
    let client = tls::client(options)?;
    expect_success(connection.command(Starttls), "STARTTLS", options)?;
    encrypt(connection, client, options)
}

fn encrypt(
    connection: &mut Connection,
    client: ClientConnection,
    options: &Options,
) -> Result<(), Outage> {
    connection
        .encrypt(client)
        .map_err(|error| cannot_reach(options, tls::explain(&error)))
}

fn expect_success(
    reply: std::io::Result<Reply>,
    step: &str,
    options: &Options,
) -> Result<(), Outage> {
    let reply = reply.map_err(|error| cannot_reach(options, error))?;
    if reply.is_success() {
        return Ok(());
    }
    let words = format!("the server answered {step} with {reply}");
    Err(Outage::new(reply.remedy(), words))
}

fn cannot_reach(options: &Options, cause: impl Display) -> Outage {
    let Options { host, port, .. } = options;
    Outage::temporary(format!("cannot reach {host}:{port}: {cause}"))
}
