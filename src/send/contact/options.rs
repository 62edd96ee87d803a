//! What the config says about finding contacts.

use std::{net::SocketAddr, path::PathBuf, time::Duration};

use ipnet::IpNet;

/// A row of the desk's contacts table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contact {
    pub address: String,
    pub networks: Vec<IpNet>,
    pub domains: Vec<String>,
    /// The feedback types that it takes; empty for all.
    pub types: Vec<String>,
    /// Whether it wants XARF in the place of ARF.
    pub wants_xarf: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub table: Vec<Contact>,
    /// Whether the form looks contacts up without being asked.
    pub automatic: bool,
    /// This is set in the demo, where nothing may leave the machine.
    pub is_network_forbidden: bool,
    /// The DNS server to ask, or `None` for the system's.
    pub resolver: Option<SocketAddr>,
    /// The DNS zone that lists abuse contacts, or empty to skip that look-up.
    pub abusix_zone: String,
    /// The RDAP server to ask. `None` finds the registry through IANA, and empty skips RDAP.
    pub rdap_base: Option<String>,
    /// The time limit for each look-up.
    pub timeout: Duration,
    pub cache_dir: Option<PathBuf>,
}

impl Options {
    pub(super) fn uses_abusix(&self) -> bool {
        !self.abusix_zone.is_empty()
    }

    pub(super) fn uses_rdap(&self) -> bool {
        self.rdap_base.as_deref() != Some("")
    }
}
