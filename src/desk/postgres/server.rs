//! Which server to connect to, and whether the way there needs TLS.

use std::{
    error::Error,
    fmt,
    net::IpAddr,
    path::{Path, PathBuf},
    sync::Mutex,
    time::Duration,
};

use tokio_postgres::{
    Config,
    config::{Host, SslMode},
};

use super::{conninfo::Conninfo, password::Password};
use crate::tls;

const DEFAULT_PORT: u16 = 5432;
/// These change nothing for a client that has neither Kerberos nor compression, and always speaks UTF-8.
const IGNORED_KEYWORDS: [&str; 7] = [
    "client_encoding",
    "gsslib",
    "krbsrvname",
    "gssdelegation",
    "sslcompression",
    "sslsni",
    "load_balance_hosts",
];
/// Where Debian's and Red Hat's servers have their socket.
const DEFAULT_SOCKET_DIR: &str = "/var/run/postgresql";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Socket,
    PlainLoopback,
    VerifiedTls,
}

/// Which kind of server `target_session_attrs` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Any,
    ReadWrite,
    ReadOnly,
    Primary,
    Standby,
}

pub struct Server {
    /// The connection string without its password.
    pub url: String,
    pub transport: Transport,
    /// One for each host, in the order in which they are tried.
    pub(super) hosts: Vec<Config>,
    /// How long each host may take to let us in.
    pub(super) connect_timeout: Option<Duration>,
    pub(super) role: Role,
    pub(super) ca_file: Option<PathBuf>,
    pub(super) tls_versions: tls::Versions,
    pub(super) password: Password,
}

impl Server {
    pub fn parse(
        text: &str,
        password_command: Option<&str>,
        ca_file: Option<&Path>,
    ) -> Result<Self, String> {
        let mut conninfo = Conninfo::parse(text)?;
        let password = conninfo.values.remove("password");
        let ssl_mode = conninfo.take("sslmode");
        let ca_file = conninfo
            .take("sslrootcert")
            .map(PathBuf::from)
            .or(ca_file.map(Path::to_owned));
        let tls_versions = tls_versions_of(conninfo.take("ssl_min_protocol_version").as_deref())?;
        let role = role_of(conninfo.take("target_session_attrs").as_deref())?;
        let connect_timeout = connect_timeout_of(conninfo.take("connect_timeout").as_deref())?;
        let lists = HostLists {
            names: conninfo.take("host").unwrap_or_default(),
            addresses: conninfo.take("hostaddr").unwrap_or_default(),
            ports: conninfo.take("port").unwrap_or_default(),
        };
        let shared = shared_config(&mut conninfo).map_err(|cause| match password {
            // What is taken for an unknown parameter may be the rest of a password with & in it.
            Some(_) => "the database has a parameter that is not valid".to_owned(),
            None => format!("the database has a parameter that is not valid: {cause}"),
        })?;
        let mut hosts = hosts_of(&shared, &lists)?;
        let transport = choose_transport(&hosts, ssl_mode.as_deref(), ca_file.as_deref())?;
        for host in &mut hosts {
            // PostgreSQL offers no TLS on a socket.
            let has_tls = transport == Transport::VerifiedTls && !is_socket(host);
            host.ssl_mode(if has_tls {
                SslMode::Require
            } else {
                SslMode::Disable
            });
        }
        let password = match (password, password_command) {
            (Some(password), _) => Password::InUrl(password),
            (None, Some(command)) => Password::FromCommand {
                command: command.to_owned(),
                last_run: Mutex::default(),
            },
            (None, None) => Password::None,
        };
        Ok(Self {
            url: conninfo.shown,
            transport,
            hosts,
            connect_timeout,
            role,
            // With this word libpq means the system's CAs, which are always trusted here.
            ca_file: ca_file.filter(|path| path != Path::new("system")),
            tls_versions,
            password,
        })
    }

    #[cfg(test)]
    pub fn endpoints(&self) -> Vec<String> {
        let endpoint = |config: &Config| match &config.get_hosts()[0] {
            Host::Tcp(name) => format!("{name}:{}", config.get_ports()[0]),
            Host::Unix(dir) => format!("{}:{}", dir.display(), config.get_ports()[0]),
        };
        self.hosts.iter().map(endpoint).collect()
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

fn role_of(attributes: Option<&str>) -> Result<Role, String> {
    match attributes {
        // A desk must be written to, so a standby is never preferred.
        None | Some("any" | "prefer-standby") => Ok(Role::Any),
        Some("read-write") => Ok(Role::ReadWrite),
        Some("read-only") => Ok(Role::ReadOnly),
        Some("primary") => Ok(Role::Primary),
        Some("standby") => Ok(Role::Standby),
        Some(_) => Err("target_session_attrs is not one that libpq knows, such as primary".into()),
    }
}

/// Nothing older than TLS 1.2 is spoken here, whatever is allowed.
fn tls_versions_of(oldest: Option<&str>) -> Result<tls::Versions, String> {
    match oldest.map(str::to_ascii_lowercase).as_deref() {
        None | Some("tlsv1" | "tlsv1.1" | "tlsv1.2") => Ok(tls::TLS_1_2_OR_LATER),
        Some("tlsv1.3") => Ok(tls::ONLY_TLS_1_3),
        Some(_) => {
            Err("ssl_min_protocol_version is not one that libpq knows, such as TLSv1.3".into())
        }
    }
}

/// With 0, libpq waits for ever. Here the usual limit holds then, since nothing may freeze.
fn connect_timeout_of(seconds: Option<&str>) -> Result<Option<Duration>, String> {
    let seconds: i32 = seconds
        .unwrap_or("0")
        .parse()
        .map_err(|_| "connect_timeout is not a number of seconds")?;
    Ok((seconds > 0).then(|| Duration::from_secs(seconds.unsigned_abs().into())))
}

/// The settings that all hosts have. What is left of the keywords is for tokio-postgres to read.
fn shared_config(conninfo: &mut Conninfo) -> Result<Config, String> {
    if conninfo.take("gssencmode").as_deref() == Some("require") {
        return Err("arfdesk has no GSSAPI encryption".into());
    }
    let fallback_name = conninfo.take("fallback_application_name");
    let mut pairs = Vec::new();
    for (keyword, value) in &conninfo.values {
        let keyword = if keyword == "keepalives_count" {
            "keepalives_retries"
        } else {
            keyword
        };
        if !value.is_empty() && !IGNORED_KEYWORDS.contains(&keyword) {
            let escaped = value.replace('\\', "\\\\").replace('\'', "\\'");
            pairs.push(format!("{keyword}='{escaped}'"));
        }
    }
    let parsed = pairs.join(" ").parse::<Config>();
    let mut config = parsed.map_err(|error| {
        error
            .source()
            .map_or(error.to_string(), ToString::to_string)
    })?;
    if config.get_application_name().is_none() {
        config.application_name(fallback_name.as_deref().unwrap_or("arfdesk"));
    }
    Ok(config)
}

/// Each list has commas between its items. A single port serves all hosts, and an empty item stands for the default.
struct HostLists {
    names: String,
    addresses: String,
    ports: String,
}

fn hosts_of(shared: &Config, lists: &HostLists) -> Result<Vec<Config>, String> {
    let [names, addresses, ports] = [&lists.names, &lists.addresses, &lists.ports]
        .map(|list| list.split(',').map(str::trim).collect::<Vec<_>>());
    let count = names.len().max(addresses.len());
    let is_unset = |list: &[&str]| list.iter().all(|item| item.is_empty());
    let fits = |list: &[&str]| list.len() == count || is_unset(list);
    if !fits(&names) || !fits(&addresses) || (!fits(&ports) && ports.len() > 1) {
        return Err("the lists of hosts, addresses and ports differ in length".into());
    }
    let mut hosts = Vec::new();
    for index in 0..count {
        let item = |list: &[&'_ str]| {
            list.get(index)
                .filter(|item| !item.is_empty())
                .map(|item| (*item).to_owned())
        };
        let mut host = shared.clone();
        // A certificate is checked against the host, so an address that stands alone serves as one.
        host.host(
            item(&names)
                .or(item(&addresses))
                .as_deref()
                .unwrap_or(DEFAULT_SOCKET_DIR),
        );
        if let Some(address) = item(&addresses) {
            host.hostaddr(address.parse().map_err(|_| "hostaddr is no IP address")?);
        }
        host.port(
            match ports
                .get(index)
                .or(ports.first())
                .filter(|port| !port.is_empty())
            {
                Some(port) => port
                    .parse()
                    .map_err(|_| "the database's port is not valid")?,
                None => DEFAULT_PORT,
            },
        );
        hosts.push(host);
    }
    Ok(hosts)
}

fn is_socket(host: &Config) -> bool {
    host.get_hostaddrs().is_empty() && matches!(host.get_hosts(), [Host::Unix(_)])
}

fn choose_transport(
    hosts: &[Config],
    ssl_mode: Option<&str>,
    ca_file: Option<&Path>,
) -> Result<Transport, String> {
    let is_local = hosts.iter().all(|host| {
        host.get_hosts().iter().all(is_on_this_machine)
            && host.get_hostaddrs().iter().all(IpAddr::is_loopback)
    });
    let wants_tls = match ssl_mode {
        Some("require" | "verify-ca" | "verify-full") => true,
        Some(mode @ ("disable" | "allow" | "prefer")) if !is_local => {
            return Err(format!(
                "sslmode={mode} is only for loopback or a socket; elsewhere TLS is required, so leave it out"
            ));
        }
        Some("disable" | "allow" | "prefer") | None => !is_local || ca_file.is_some(),
        Some(_) => {
            return Err("sslmode is not one that libpq knows, such as verify-full".into());
        }
    };
    if hosts.iter().all(is_socket) {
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
