//! The abuse contact of an IP address by RDAP (RFC 9082, 9083, 9224).

use std::{net::IpAddr, sync::Arc};

use ipnet::IpNet;
use serde_json::Value;
use ureq::{
    Agent,
    tls::{Certificate, RootCerts, TlsConfig},
};

use super::{Options, cache};

const BOOTSTRAP: &str = "https://data.iana.org/rdap";
const MOST_BYTES: u64 = 4 << 20;

pub fn abuse_contacts(ip: IpAddr, options: &Options) -> Result<Vec<String>, String> {
    let base = match &options.rdap_base {
        Some(base) => base.clone(),
        None => {
            let url = format!("{BOOTSTRAP}/ipv{}.json", if ip.is_ipv4() { 4 } else { 6 });
            let Some(base) = registry(&cache::through(options, &url, || get(&url, options))?, ip)
            else {
                return Ok(Vec::new());
            };
            base
        }
    };
    let url = format!("{}/ip/{ip}", base.trim_end_matches('/'));
    cache::through(options, &url, || {
        get(&url, options).map(|network| abuse_emails(&network))
    })
}

/// The answer, or null for "nothing there".
#[allow(
    deprecated,
    reason = "rustls prefers aws-lc, which would add a second crypto library to the build"
)]
fn get(url: &str, options: &Options) -> Result<Value, String> {
    let roots: Vec<_> = rustls_native_certs::load_native_certs()
        .certs
        .iter()
        .map(|der| Certificate::from_der(der).to_owned())
        .collect();
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(RootCerts::new_with_certs(&roots));
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .timeout_global(Some(options.timeout))
        .https_only(url.starts_with("https:"))
        .max_redirects(5)
        .user_agent(concat!("arfdesk/", env!("CARGO_PKG_VERSION")));
    match Agent::from(config.build())
        .get(url)
        .header("Accept", "application/rdap+json")
        .call()
    {
        Ok(mut answer) => {
            let body = answer
                .body_mut()
                .with_config()
                .limit(MOST_BYTES)
                .read_to_vec()
                .map_err(|error| error.to_string())?;
            serde_json::from_slice(&body)
                .map_err(|error| format!("the answer is not JSON ({error})"))
        }
        Err(ureq::Error::StatusCode(404)) => Ok(Value::Null),
        Err(ureq::Error::StatusCode(429)) => {
            Err("the registry asks for fewer queries (429); try later".into())
        }
        Err(ureq::Error::Timeout(_)) => Err("timed out".into()),
        Err(error) => Err(error.to_string()),
    }
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The base URL for the longest prefix that holds `ip`, HTTPS if there is one.
fn registry(bootstrap: &Value, ip: IpAddr) -> Option<String> {
    let prefixes = items(&bootstrap["services"]).flat_map(|service| {
        items(&service[0])
            .filter_map(move |prefix| Some((prefix.as_str()?.parse::<IpNet>().ok()?, service)))
    });
    let (_, service) = prefixes
        .filter(|(prefix, _)| prefix.contains(&ip))
        .max_by_key(|(prefix, _)| prefix.prefix_len())?;
    items(&service[1])
        .filter_map(Value::as_str)
        .min_by_key(|url| !url.starts_with("https:"))
        .map(str::to_owned)
}

fn abuse_emails(object: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for entity in items(&object["entities"]) {
        if items(&entity["roles"]).any(|role| role == "abuse") {
            let emails = items(&entity["vcardArray"][1]).filter(|property| property[0] == "email");
            found.extend(
                emails
                    .filter_map(|property| property[3].as_str())
                    .map(str::to_owned),
            );
        }
        found.extend(abuse_emails(entity));
    }
    found.truncate(16);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_prefix_picks_the_registry() {
        let bootstrap = serde_json::json!({"services": [
            [["192.0.0.0/8"], ["https://wide.example/"]],
            [["192.0.2.0/24"], ["http://narrow.example/", "https://narrow.example/"]],
        ]});
        assert_eq!(
            registry(&bootstrap, [192, 0, 2, 1].into()).as_deref(),
            Some("https://narrow.example/")
        );
        assert_eq!(registry(&bootstrap, [203, 0, 113, 1].into()), None);
    }
}
