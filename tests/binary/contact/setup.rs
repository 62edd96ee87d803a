//! A home whose look-ups go to the test's own servers.

use crate::support::{Home, lookup::Server};

/// An RDAP answer whose abuse contact is nested in another entity.
pub const NETWORK: &str = r#"{"entities": [{
    "roles": ["registrant"],
    "vcardArray": ["vcard", [["email", {}, "text", "owner@isp.example"]]],
    "entities": [{"roles": ["abuse"], "vcardArray": ["vcard", [
        ["fn", {}, "text", "Desk"], ["email", {}, "text", "rdap@isp.example"]]]}]}]}"#;

const CONTACTS: &str = "\
contact,networks,domains,types
wide@isp.example,192.0.2.0/24,,
phish@cert.example,,,fraud
narrow@isp.example,192.0.2.16/28,,
";

pub fn home(dns: &Server, http: &Server, timeout_seconds: u8) -> Home {
    let home = Home::new();
    home.write("contacts.csv", CONTACTS);
    home.configure(&config(dns, http, timeout_seconds));
    home
}

/// The text ends within `[lookup]`, so that a test can add to that table.
pub fn config(dns: &Server, http: &Server, timeout_seconds: u8) -> String {
    format!(
        r#"[desk]
contacts = "~/contacts.csv"
[lookup]
resolver = "127.0.0.1:{}"
rdap_base = "http://127.0.0.1:{}"
abusix_zone = "zone.example"
timeout_seconds = {timeout_seconds}
"#,
        dns.port, http.port
    )
}

pub fn dns(records: &[(&str, &str)]) -> Server {
    let owned = records
        .iter()
        .map(|&(name, value)| (name.into(), value.into()));
    Server::dns(Some(owned.collect()))
}
