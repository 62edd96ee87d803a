//! The look-ups that go by DNS: the Abusix contact zone, and the address of a host.

use std::net::IpAddr;

use mail_auth::{
    MessageAuthenticator,
    hickory_resolver::{
        config::{NameServerConfig, ResolverConfig, ResolverOpts},
        proto::rr::{RData, RecordType},
        system_conf::read_system_conf,
    },
};

use super::{cache, options::Options};
use crate::text;

const MOST_CONTACTS: usize = 16;

/// The abuse contacts of `ip` in the Abusix zone, whose TXT records list them with commas between.
pub fn abuse_contacts(ip: IpAddr, options: &Options) -> Result<Vec<String>, String> {
    let zone = options.abusix_zone.trim_matches('.');
    let name = format!("{}.{zone}.", reversed_labels(ip));
    let question = format!("{name} {:?}", options.resolver);
    cache::recall_or_ask(options, &question, || {
        let mut contacts = Vec::new();
        for record in records(&name, RecordType::TXT, options)? {
            if let RData::TXT(txt) = record {
                let listed = txt.txt_data.concat();
                contacts.extend(
                    String::from_utf8_lossy(&listed)
                        .split(',')
                        .map(str::to_owned),
                );
            }
        }
        contacts.truncate(MOST_CONTACTS);
        Ok(contacts)
    })
}

/// The first address of a host, or `None` if it has none. Phishing moves, so this is not cached.
pub fn address_of(host: &str, options: &Options) -> Result<Option<IpAddr>, String> {
    // The final dot keeps the resolver from trying the name under our own search domains.
    let name = format!("{host}.");
    for kind in [RecordType::A, RecordType::AAAA] {
        let found = records(&name, kind, options)?;
        if let Some(ip) = found.iter().find_map(RData::ip_addr) {
            return Ok(Some(ip.to_canonical()));
        }
    }
    Ok(None)
}

/// An address as DNS lists write it: its octets, or for IPv6 its nibbles, the last first.
fn reversed_labels(ip: IpAddr) -> String {
    let mut labels: Vec<String> = match ip {
        IpAddr::V4(v4) => v4.octets().iter().map(u8::to_string).collect(),
        IpAddr::V6(v6) => text::hex(&v6.octets()).chars().map(String::from).collect(),
    };
    labels.reverse();
    labels.join(".")
}

/// The records of a name. A name that does not exist has none, which is no error.
fn records(name: &str, kind: RecordType, options: &Options) -> Result<Vec<RData>, String> {
    with_resolver(options, async |authenticator| {
        match authenticator.resolver().lookup(name, kind).await {
            Ok(lookup) => Ok(lookup
                .answers()
                .iter()
                .map(|record| record.data.clone())
                .collect()),
            Err(error) if error.is_no_records_found() => Ok(Vec::new()),
            Err(error) => Err(error.to_string()),
        }
    })
}

/// Runs one job with a resolver, within the time limit. The resolver is mail-auth's, so that the
/// same settings serve for DKIM keys.
pub fn with_resolver<T>(
    options: &Options,
    job: impl AsyncFnOnce(&MessageAuthenticator) -> Result<T, String>,
) -> Result<T, String> {
    let (servers, mut settings) = resolver_config(options)?;
    settings.timeout = options.timeout;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|error| error.to_string())?;
    runtime.block_on(async {
        let authenticator =
            MessageAuthenticator::new(servers, settings).map_err(|error| error.to_string())?;
        tokio::time::timeout(options.timeout, job(&authenticator))
            .await
            .map_err(|_| "timed out".to_owned())?
    })
}

fn resolver_config(options: &Options) -> Result<(ResolverConfig, ResolverOpts), String> {
    let Some(address) = options.resolver else {
        return read_system_conf()
            .map_err(|error| format!("no system resolver ({error}); set lookup.resolver"));
    };
    let mut server = NameServerConfig::udp_and_tcp(address.ip());
    for connection in &mut server.connections {
        connection.port = address.port();
    }
    let servers = ResolverConfig::from_name_servers(vec![server]);
    Ok((servers, ResolverOpts::default()))
}
