//! TLS to the mail server, which trusts what `smtp.ca_file` adds.

use std::{fmt::Display, io};

use rustls::{ClientConnection, pki_types::ServerName};

use super::options::Options;
use crate::{send::outcome::Outage, tls};

const CA_SETTING: &str = "smtp.ca_file";

/// The client's side of a TLS connection to the configured host, before the handshake.
pub fn client(options: &Options) -> Result<ClientConnection, Outage> {
    let config =
        tls::client_config(options.ca_file.as_deref(), CA_SETTING).map_err(Outage::temporary)?;
    let name = ServerName::try_from(options.host.clone()).map_err(cannot_set_up)?;
    ClientConnection::new(config.into(), name).map_err(cannot_set_up)
}

/// Words for a failed handshake.
pub fn explain(error: &io::Error) -> String {
    tls::explain(error, CA_SETTING)
}

fn cannot_set_up(error: impl Display) -> Outage {
    Outage::temporary(format!("cannot set up TLS: {error}"))
}
