//! The way out for look-ups: direct, or through the proxy that the environment names.
//!
//! Whoever sets a proxy does not want to be seen, so a look-up that cannot use it is not made.

use std::net::SocketAddr;

use ureq::{Proxy, ProxyProtocol};

/// The first of these that is set decides.
const PROXY_VARIABLES: [&str; 6] = [
    "ALL_PROXY",
    "all_proxy",
    "HTTPS_PROXY",
    "https_proxy",
    "HTTP_PROXY",
    "http_proxy",
];

pub struct Route {
    pub proxy: Option<Proxy>,
    is_socks: bool,
}

impl Route {
    pub fn from_environment() -> Result<Self, String> {
        Self::from_variables(|name| Some(std::env::var_os(name)?.to_string_lossy().into_owned()))
    }

    /// ureq can read these variables itself, but it goes direct when it cannot parse one.
    fn from_variables(read: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let exceptions = read("NO_PROXY").or_else(|| read("no_proxy"));
        for name in PROXY_VARIABLES {
            let Some(url) = read(name).filter(|url| !url.trim().is_empty()) else {
                continue;
            };
            // The value is not repeated, since it may hold a password.
            return Self::through(url.trim(), &exceptions.unwrap_or_default())
                .map_err(|_| format!("{name} does not name a usable proxy"));
        }
        Ok(Self {
            proxy: None,
            is_socks: false,
        })
    }

    fn through(url: &str, exceptions: &str) -> Result<Self, ureq::Error> {
        let named = Proxy::new(url)?;
        // The proxy resolves host names, also for `socks5://`, so that no DNS query leaves here.
        let mut builder = Proxy::builder(named.protocol())
            .host(named.host())
            .port(named.port())
            .resolve_target(false);
        if let Some(username) = named.username() {
            builder = builder.username(username);
        }
        if let Some(password) = named.password() {
            builder = builder.password(password);
        }
        for exception in exceptions.split(',').map(str::trim) {
            if !exception.is_empty() {
                builder = builder.no_proxy(exception);
            }
        }
        Ok(Self {
            proxy: Some(builder.build()?),
            is_socks: !matches!(named.protocol(), ProxyProtocol::Http | ProxyProtocol::Https),
        })
    }

    /// Our DNS queries do not pass through SOCKS. With such a proxy they go only to a resolver that
    /// the config names on this machine, such as Tor's DNSPort or one end of a tunnel.
    pub fn allows_dns(&self, resolver: Option<SocketAddr>) -> bool {
        !self.is_socks || resolver.is_some_and(|address| address.ip().is_loopback())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(all_proxy: &str) -> Route {
        Route::from_variables(|name| (name == "ALL_PROXY").then(|| all_proxy.to_owned())).unwrap()
    }

    #[test]
    fn with_socks_dns_goes_only_to_a_resolver_named_on_this_machine() {
        let socks = route("socks5://127.0.0.1:9050");
        assert!(!socks.allows_dns(None));
        assert!(!socks.allows_dns("192.0.2.53:53".parse().ok()));
        assert!(socks.allows_dns("127.0.0.1:5353".parse().ok()));
        assert!(!socks.proxy.unwrap().resolve_target());
        assert!(route("http://127.0.0.1:3128").allows_dns(None));
        assert!(route("").allows_dns(None));
    }

    #[test]
    fn the_login_and_an_ipv6_host_reach_the_proxy() {
        let proxy = route("socks5h://desk:p%40ss@[::1]:9050").proxy.unwrap();
        assert_eq!(proxy.username(), Some("desk"));
        assert_eq!(proxy.password(), Some("p@ss"));
        assert_eq!((proxy.host(), proxy.port()), ("[::1]", 9050));
    }
}
