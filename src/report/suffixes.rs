//! The Public Suffix List.
//!
//! The library is 700 KB of code that is compiled into each caller, so this file has its only call.

use psl::{List, Psl, Type};

/// Who hands out the names under a host's public suffix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Issuer {
    Registry,
    /// A company, such as that behind `github.io`.
    SharedService,
    /// The list lacks the suffix, so the last label is taken for it.
    Unlisted,
}

pub struct Suffix<'a> {
    pub issuer: Issuer,
    /// The suffix with one more label, if the host has one.
    pub registered_domain: Option<&'a str>,
}

/// `host` is in lower case.
#[inline(never)]
pub fn of(host: &str) -> Suffix<'_> {
    let suffix = List.suffix(host.as_bytes());
    let issuer = match suffix.and_then(|suffix| suffix.typ()) {
        Some(Type::Icann) => Issuer::Registry,
        Some(Type::Private) => Issuer::SharedService,
        None => Issuer::Unlisted,
    };
    let registered_domain = suffix.and_then(|suffix| {
        let before_suffix = host.get(..host.len().checked_sub(suffix.as_bytes().len())?)?;
        let labels = before_suffix
            .strip_suffix('.')
            .filter(|labels| !labels.is_empty())?;
        let domain = &host[labels.rfind('.').map_or(0, |dot| dot + 1)..];
        Some(domain.strip_suffix('.').unwrap_or(domain))
    });
    Suffix {
        issuer,
        registered_domain,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_registered_domain_is_the_librarys() {
        #[rustfmt::skip]
        let hosts = [
            "", ".", "com", ".com", "a..com", "example.com", "a.b.example.co.uk", "example.com.", "co.uk", "a.github.io",
            "a.b.example", "例え.jp",
        ];
        for host in hosts {
            assert_eq!(of(host).registered_domain, psl::domain_str(host), "{host}");
        }
        let issuers = ["example.com", "a.github.io", "shop.example"].map(|host| of(host).issuer);
        assert_eq!(
            issuers,
            [Issuer::Registry, Issuer::SharedService, Issuer::Unlisted]
        );
    }
}
