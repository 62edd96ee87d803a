//! What the desk knows about its own mail path.

use ipnet::IpNet;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Relays whose Received lines are internal hops.
    pub relays: Vec<IpNet>,
    /// The desk's and its customers' networks. In prose, an address of these outranks every other cue.
    pub own_networks: Vec<IpNet>,
    /// The authserv-ids whose Authentication-Results are believed (RFC 8601 §4.1).
    pub trusted_servers: Vec<String>,
}

impl Options {
    pub fn trusts(&self, server: &str) -> bool {
        self.trusted_servers
            .iter()
            .any(|trusted| trusted.eq_ignore_ascii_case(server))
    }
}
