//! The regional and national address registries.
//!
//! A look-up gives a registry's own mailbox when it knows no better. A registry hands addresses
//! out and does not run the networks behind them, so it cannot act on a report.

use crate::report::address;

/// The domain of each registry's mailboxes, and its name.
const REGISTRIES: [(&str, &str); 22] = [
    ("iana.org", "IANA"),
    ("afrinic.net", "AFRINIC"),
    ("apnic.net", "APNIC"),
    ("arin.net", "ARIN"),
    ("lacnic.net", "LACNIC"),
    ("ripe.net", "RIPE NCC"),
    ("cnnic.cn", "CNNIC"),
    ("cnnic.net.cn", "CNNIC"),
    ("apjii.or.id", "IDNIC"),
    ("idnic.net", "IDNIC"),
    ("idnic.id", "IDNIC"),
    ("irinn.in", "IRINN"),
    ("nic.ad.jp", "JPNIC"),
    ("nic.or.kr", "KRNIC"),
    ("kisa.or.kr", "KRNIC"),
    ("twnic.net.tw", "TWNIC"),
    ("twnic.tw", "TWNIC"),
    ("vnnic.net.vn", "VNNIC"),
    ("vnnic.vn", "VNNIC"),
    ("nic.br", "NIC.br"),
    ("registro.br", "NIC.br"),
    ("nic.mx", "NIC Mexico"),
];

/// The name of the registry that a mailbox belongs to, if it is a registry's.
pub fn owner_of(mailbox: &str) -> Option<&'static str> {
    let domain = address::domain_of(mailbox);
    REGISTRIES
        .iter()
        .find(|(registry, _)| address::is_within(&domain, registry))
        .map(|(_, name)| *name)
}
