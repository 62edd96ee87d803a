//! EHLO and HELO: the name that we give, and what the server offers in return.

use std::net::IpAddr;

use lettre::transport::smtp::{
    authentication::Mechanism,
    commands::Ehlo,
    extension::{ClientId, Extension, ServerInfo},
    response::{Category, Code, Detail, Response, Severity},
};

use super::{connection::Connection, reply::Reply};
use crate::{report::address, send::outcome::Outage, text};

/// Names with these endings mean nothing beyond the machine or its own network.
const LOCAL_ENDINGS: [&str; 3] = [".local", ".localdomain", ".localhost"];

/// The name to greet with: the configured one, else the machine's if it is a full domain name, else
/// the address of our end of the connection (RFC 5321 §4.1.4).
pub fn own_name(configured: Option<&str>, machine_name: &str, own_address: IpAddr) -> ClientId {
    if let Some(name) = configured {
        return ClientId::Domain(name.to_owned());
    }
    let name = machine_name.to_ascii_lowercase();
    let is_full_name = name.contains('.')
        && name.is_ascii()
        && address::is_domain(&name)
        && name.parse::<IpAddr>().is_err();
    let is_local =
        name.starts_with("localhost.") || LOCAL_ENDINGS.iter().any(|end| name.ends_with(end));
    if is_full_name && !is_local {
        return ClientId::Domain(name);
    }
    match own_address.to_canonical() {
        IpAddr::V4(address) => ClientId::Ipv4(address),
        IpAddr::V6(address) => ClientId::Ipv6(address),
    }
}

/// Says EHLO, or HELO to a server that refuses EHLO (RFC 5321 §3.2).
pub fn greet(connection: &mut Connection, own_name: &ClientId) -> Result<Offers, Outage> {
    let mut reply = connection
        .command(Ehlo::new(own_name.clone()))
        .map_err(|error| Outage::temporary(format!("the connection broke: {error}")))?;
    // If the server hangs up instead, its reply to EHLO is the one that says why.
    if reply.is_permanent_failure()
        && let Ok(reply_to_helo) = connection.command(format!("HELO {own_name}\r\n"))
    {
        reply = reply_to_helo;
        if reply.is_success() {
            // Only a reply to EHLO lists extensions on its further lines.
            reply.lines.truncate(1);
        }
    }
    if !reply.is_success() {
        let words = format!(
            "the server answered our greeting as {own_name} with {reply}; \
             smtp.helo_name sets that name"
        );
        return Err(Outage::new(reply.remedy(), words));
    }
    Ok(Offers::listed_in(reply))
}

/// The extensions that a server named in its reply to the greeting.
pub struct Offers {
    server: ServerInfo,
    /// The largest message that the server takes, in bytes (RFC 1870).
    pub size_limit: Option<usize>,
}

impl Offers {
    fn listed_in(mut reply: Reply) -> Self {
        let size_limit = reply.lines.iter().find_map(|line| size_limit_in(line));
        // lettre reads no extensions from a server that does not give its name.
        if let Some(name) = reply
            .lines
            .first_mut()
            .filter(|name| name.trim().is_empty())
        {
            *name = "unnamed".into();
        }
        let success = Code::new(
            Severity::PositiveCompletion,
            Category::MailSystem,
            Detail::Zero,
        );
        let response = Response::new(success, reply.lines);
        let server = ServerInfo::from_response(&response).unwrap_or_default();
        Self { server, size_limit }
    }

    pub fn server_name(&self) -> &str {
        self.server.name()
    }

    pub fn has(&self, extension: Extension) -> bool {
        self.server.supports_feature(extension)
    }

    /// The first of the wanted mechanisms that the server has.
    pub fn mechanism(&self, wanted: &[Mechanism]) -> Option<Mechanism> {
        self.server.get_auth_mechanism(wanted)
    }
}

fn size_limit_in(line: &str) -> Option<usize> {
    let limit = text::strip_word(line, "SIZE ")?.trim().parse().ok()?;
    // Zero means that there is no limit.
    (limit > 0).then_some(limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_machine_without_a_full_name_greets_with_the_address_of_the_connection() {
        for (machine_name, address, expected) in [
            ("Desk.Isp.Example", "192.0.2.7", "desk.isp.example"),
            ("desk", "192.0.2.7", "[192.0.2.7]"),
            ("desk", "2001:db8::7", "[IPv6:2001:db8::7]"),
            ("desk", "::ffff:192.0.2.7", "[192.0.2.7]"),
            ("localhost.localdomain", "192.0.2.7", "[192.0.2.7]"),
            ("laptop.local", "192.0.2.7", "[192.0.2.7]"),
            ("my desk.example", "192.0.2.7", "[192.0.2.7]"),
            ("192.0.2.9", "192.0.2.7", "[192.0.2.7]"),
        ] {
            let name = own_name(None, machine_name, address.parse().unwrap());
            assert_eq!(name.to_string(), expected, "{machine_name}");
        }
    }
}
