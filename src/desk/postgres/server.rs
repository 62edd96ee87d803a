//! Which server to connect to, and whether the way there needs TLS.

use std::{
    error::Error,
    fmt,
    net::IpAddr,
    path::{Path, PathBuf},
    sync::Mutex,
};

use tokio_postgres::{
    Config,
    config::{Host, SslMode},
};

use super::{password::Password, url::Url};

/// Where Debian's and Red Hat's servers have their socket.
const DEFAULT_SOCKET_DIR: &str = "/var/run/postgresql";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Socket,
    PlainLoopback,
    VerifiedTls,
}

pub struct Server {
    /// The URL without its password.
    pub url: String,
    pub transport: Transport,
    pub(super) config: Config,
    pub(super) ca_file: Option<PathBuf>,
    pub(super) password: Password,
}

impl Server {
    pub fn parse(
        text: &str,
        password_command: Option<&str>,
        ca_file: Option<&Path>,
    ) -> Result<Self, String> {
        let url = Url::parse(text)?;
        let mut config =
            url.for_client
                .parse::<Config>()
                .map_err(|error| match error.source() {
                    // What is taken for an unknown parameter may be the rest of a password with & in it.
                    Some(cause) if url.password.is_none() => {
                        format!("the URL is not valid: {cause}")
                    }
                    _ => "the URL has a host, a port or a parameter that is not valid".to_owned(),
                })?;
        fill_in_hosts(&mut config);
        if config.get_application_name().is_none() {
            config.application_name("arfdesk");
        }
        let ca_file = url.root_certificate.or(ca_file.map(Path::to_owned));
        let transport = choose_transport(&config, url.ssl_mode.as_deref(), ca_file.as_deref())?;
        config.ssl_mode(match transport {
            Transport::VerifiedTls => SslMode::Require,
            Transport::Socket | Transport::PlainLoopback => SslMode::Disable,
        });
        let password = match (url.password, password_command) {
            (Some(password), _) => Password::InUrl(password),
            (None, Some(command)) => Password::FromCommand {
                command: command.to_owned(),
                last_run: Mutex::default(),
            },
            (None, None) => Password::None,
        };
        Ok(Self {
            url: url.shown,
            transport,
            config,
            // With this word libpq means the system's CAs, which are always trusted here.
            ca_file: ca_file.filter(|path| path != Path::new("system")),
            password,
        })
    }

    /// How messages name it.
    pub(super) fn name(&self) -> String {
        format!("the desk at {}", self.url)
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Server").field(&self.url).finish()
    }
}

/// A certificate is checked against the host, so an address that stands alone serves as one.
fn fill_in_hosts(config: &mut Config) {
    if !config.get_hosts().is_empty() {
        return;
    }
    let addresses = config.get_hostaddrs().to_vec();
    if addresses.is_empty() {
        config.host_path(DEFAULT_SOCKET_DIR);
    }
    for address in addresses {
        config.host(address.to_string());
    }
}

fn choose_transport(
    config: &Config,
    ssl_mode: Option<&str>,
    ca_file: Option<&Path>,
) -> Result<Transport, String> {
    let hosts = config.get_hosts();
    let addresses = config.get_hostaddrs();
    let is_local =
        hosts.iter().all(is_on_this_machine) && addresses.iter().all(IpAddr::is_loopback);
    let wants_tls = match ssl_mode {
        Some("require" | "verify-ca" | "verify-full") => true,
        Some(mode @ ("disable" | "allow" | "prefer")) if !is_local => {
            return Err(format!(
                "sslmode={mode} is only for loopback or a socket; elsewhere TLS is required, so leave it out"
            ));
        }
        Some("disable" | "allow" | "prefer") | None => !is_local || ca_file.is_some(),
        Some(_) => {
            return Err(
                "the URL's sslmode is not one that libpq knows, such as verify-full".into(),
            );
        }
    };
    // PostgreSQL offers no TLS on a socket.
    if addresses.is_empty() && hosts.iter().all(|host| matches!(host, Host::Unix(_))) {
        Ok(Transport::Socket)
    } else if wants_tls {
        Ok(Transport::VerifiedTls)
    } else {
        Ok(Transport::PlainLoopback)
    }
}

fn is_on_this_machine(host: &Host) -> bool {
    match host {
        Host::Unix(_) => true,
        Host::Tcp(name) => {
            name.eq_ignore_ascii_case("localhost")
                || name
                    .parse()
                    .is_ok_and(|address: IpAddr| address.is_loopback())
        }
    }
}
